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
lbrfd_tests(input lbrfd_input lbrfd_formats)
lbrfd_tests(formats lbrfd_formats)
lbrfd_tests(report lbrfd_report lbrfd_scheme)
lbrfd_tests(gmsh lbrfd_gmsh)
lbrfd_tests(library lbrfd Eigen3::Eigen)

# The examples and the fuzz targets have builds of their own.
if(LBRFD_LINT)
  file(GLOB examples ../doc/*/*.cc)
  file(GLOB further_examples ../doc/*/*/*.cc)
  file(GLOB fuzz_targets fuzz/*.cc)
  add_library(others OBJECT ${examples} ${further_examples} ${fuzz_targets})
  target_link_libraries(others PRIVATE lbrfd)
  set_source_files_properties(${further_examples} ${fuzz_targets} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

# For tests/benchmarks/run. The first is the program with CHOLMOD in place of our factorisation.
add_executable(lbrfd_with_cholmod EXCLUDE_FROM_ALL benchmarks/cholmod.cc ../source/main.cc)
target_include_directories(lbrfd_with_cholmod PRIVATE $<TARGET_PROPERTY:lbrfd,INTERFACE_INCLUDE_DIRECTORIES>)
get_property(folders DIRECTORY ../source PROPERTY BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM folders lbrfd lbrfd_program)
foreach(folder ${folders})
  get_target_property(libraries ${folder} LINK_LIBRARIES)
  list(REMOVE_ITEM libraries ${folders})
  target_link_libraries(lbrfd_with_cholmod PRIVATE ${libraries})
  target_sources(lbrfd_with_cholmod PRIVATE "$<FILTER:$<TARGET_OBJECTS:${folder}>,EXCLUDE,multifrontal>")
endforeach()
add_executable(kernels EXCLUDE_FROM_ALL benchmarks/kernels.cc)
target_link_libraries(kernels PRIVATE lbrfd Eigen3::Eigen)
add_executable(dendrite EXCLUDE_FROM_ALL benchmarks/dendrite.cc)
target_compile_options(dendrite PRIVATE -O3 -ffast-math)

add_library(faults MODULE runs/faults.cc)
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS})

# The program, run as a user runs it. Debian's own Python is the one that has its modules.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin REQUIRED)
set(pytest ${Python_EXECUTABLE} -B -m pytest -q)
set(environment LBRFD=$<TARGET_FILE:lbrfd_program> LBRFD_BUILD=${PROJECT_BINARY_DIR} OMP_NUM_THREADS=1)
file(GLOB scripts CONFIGURE_DEPENDS runs/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  string(REPLACE test_ runs. name ${name})
  add_test(NAME ${name} COMMAND ${pytest} -m "not full" ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800 COST 100)
endforeach()
set_tests_properties(runs.parallel PROPERTIES PROCESSORS 2)

# The long runs: ctest -C full -L full
foreach(name accuracy estimate paper known_answers gradient_flows materials mesh_adaptation microstructure plates walls
    package manual python_examples)
  add_test(NAME full.${name} CONFIGURATIONS full
    COMMAND ${pytest} -m full ${CMAKE_CURRENT_SOURCE_DIR}/runs/test_${name}.py)
  set_tests_properties(full.${name} PROPERTIES ENVIRONMENT "${environment}" LABELS full TIMEOUT 3600)
endforeach()
