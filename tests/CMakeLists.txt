find_package(GTest REQUIRED)
include(GoogleTest)

# One GoogleTest program for the files in a folder.
function(lbrfd_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
    target_compile_definitions(test_${folder} PRIVATE LBRFD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_compile_options(test_${folder} PRIVATE -O0)
    gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  endif()
endfunction()

lbrfd_tests(scheme lbrfd_scheme)
lbrfd_tests(model lbrfd_model)
lbrfd_tests(input lbrfd_input)
lbrfd_tests(report lbrfd_report lbrfd_scheme)
