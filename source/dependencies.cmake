# Finds the libraries and wraps each in a target.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} lacks ${feature}. Rebuild it with -DDEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

# deal_ii_setup_target() would append deal.II's own -g and -O flags, which double the build time.
if((CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_TARGET_DEBUG) OR NOT DEAL_II_TARGET_RELEASE)
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()
include(${DEAL_II_TARGET_CONFIG})
add_library(lbrfd::deal_ii INTERFACE IMPORTED GLOBAL)
target_include_directories(lbrfd::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(lbrfd::deal_ii INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
target_link_libraries(lbrfd::deal_ii INTERFACE ${DEAL_II_TARGET_${flavour}})
target_link_options(lbrfd::deal_ii INTERFACE LINKER:--as-needed)

find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac)

find_path(SUITESPARSE_INCLUDE_DIR suitesparse/cholmod.h REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
add_library(lbrfd::suitesparse INTERFACE IMPORTED)
target_include_directories(lbrfd::suitesparse INTERFACE ${SUITESPARSE_INCLUDE_DIR})
target_link_libraries(lbrfd::suitesparse INTERFACE ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY})
