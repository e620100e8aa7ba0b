# Each folder is an object library that links only the folders it may use.
function(lbrfd_folder name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cc)
  if(sources)
    add_library(lbrfd_${name} OBJECT ${sources})
    target_include_directories(lbrfd_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include)
    target_link_libraries(lbrfd_${name} PUBLIC ${ARGN})
  endif()
endfunction()

lbrfd_folder(scheme Boost::headers Eigen3::Eigen)
lbrfd_folder(model PkgConfig::GINAC)
lbrfd_folder(input Boost::headers)
lbrfd_folder(report Boost::headers nlohmann_json::nlohmann_json z)
