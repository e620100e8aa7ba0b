configure_file(../include/lbrfd/version.h.in ${PROJECT_BINARY_DIR}/include/lbrfd/version.h)
set(include_dirs ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include)

add_library(lbrfd SHARED)
add_library(lbrfd::lbrfd ALIAS lbrfd)
set_target_properties(lbrfd PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION})
target_include_directories(lbrfd PUBLIC "$<BUILD_INTERFACE:${include_dirs}>")
target_compile_features(lbrfd PUBLIC cxx_std_17)
target_link_libraries(lbrfd PUBLIC lbrfd::deal_ii)

# A user's Eigen, compiled for other instructions, must not take the place of ours.
target_link_options(lbrfd PRIVATE LINKER:-Bsymbolic-functions)

# Each folder is an object library, with the folders and the libraries that it uses. It takes in the
# subfolders that are none themselves.
function(lbrfd_folder folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  get_directory_property(earlier BUILDSYSTEM_TARGETS)
  list(TRANSFORM earlier REPLACE "^lbrfd_" "")
  list(JOIN earlier "|" earlier)
  list(FILTER sources EXCLUDE REGEX "/${folder}/(${earlier})/")
  add_library(lbrfd_${name} OBJECT ${sources})
  target_include_directories(lbrfd_${name} PUBLIC ${include_dirs})
  target_link_libraries(lbrfd_${name} PUBLIC ${ARGN})
  target_link_libraries(lbrfd PRIVATE $<BUILD_INTERFACE:lbrfd_${name}>)
  if(LBRFD_UNITY)
    set_target_properties(lbrfd_${name} PROPERTIES UNITY_BUILD ON)
  endif()
endfunction()

# A benchmark puts CHOLMOD in the place of this file.
set_source_files_properties(algebra/cholesky/multifrontal.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

lbrfd_folder(scheme Boost::headers Eigen3::Eigen)
lbrfd_folder(model PkgConfig::GINAC)
include(model/flags.cmake)
lbrfd_folder(algebra lbrfd::deal_ii lbrfd::suitesparse PkgConfig::ARPACK Boost::headers
  Eigen3::Eigen)
lbrfd_folder(time lbrfd_algebra lbrfd_scheme)
lbrfd_folder(mesh/gmsh Boost::headers ICU::uc)
lbrfd_folder(mesh lbrfd_algebra lbrfd_gmsh)
lbrfd_folder(data/formats Boost::headers ICU::uc PNG::PNG TIFF::TIFF pugixml::pugixml ZLIB::ZLIB)
lbrfd_folder(data lbrfd_formats Eigen3::Eigen)
lbrfd_folder(space lbrfd_mesh)
lbrfd_folder(equations lbrfd_space)
lbrfd_folder(solvers lbrfd_equations)
lbrfd_folder(output/report lbrfd_scheme nlohmann_json::nlohmann_json PNG::PNG ZLIB::ZLIB)
lbrfd_folder(output lbrfd_equations lbrfd_time lbrfd_report)
lbrfd_folder(driver/input Boost::headers)
lbrfd_folder(driver lbrfd_output lbrfd_solvers lbrfd_input Boost::program_options ${CMAKE_DL_LIBS})

# `lbrfd examples` finds them from the library's place, where it is built and where it is installed.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/prm ${CMAKE_CURRENT_BINARY_DIR}/lbrfd-examples SYMBOLIC)
file(RELATIVE_PATH to_examples ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_DATADIR}/lbrfd/prm)
set_source_files_properties(driver/examples.cc PROPERTIES
  COMPILE_DEFINITIONS LBRFD_LIBRARY_TO_EXAMPLES="${to_examples}")

# Parsing these takes longer than compiling most of our files.
target_precompile_headers(lbrfd_algebra PRIVATE
  <deal.II/lac/la_parallel_block_vector.h> <deal.II/lac/la_parallel_vector.h> <Eigen/Core>)
foreach(name time mesh space equations solvers output driver)
  target_precompile_headers(lbrfd_${name} REUSE_FROM lbrfd_algebra)
endforeach()

add_executable(lbrfd_program main.cc)
add_executable(lbrfd::program ALIAS lbrfd_program)
target_link_libraries(lbrfd_program PRIVATE lbrfd)
include(cmake/load_order.cmake)
lbrfd_load_quickly(lbrfd_program)
set_target_properties(lbrfd_program PROPERTIES
  OUTPUT_NAME lbrfd EXPORT_NAME program RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(LBRFD_PYTHON_MODULE)
  add_subdirectory(python)
endif()
