# Finds the libraries and wraps each in a target.

include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

find_package(Boost 1.74 REQUIRED NO_MODULE COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(BLAS REQUIRED)
find_package(ZLIB REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(PNG 1.6 REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(pugixml 1.11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac)
pkg_check_modules(ARPACK REQUIRED IMPORTED_TARGET arpack)

find_path(SUITESPARSE_INCLUDE_DIR suitesparse/cholmod.h REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)
add_library(lbrfd::suitesparse INTERFACE IMPORTED)
target_include_directories(lbrfd::suitesparse INTERFACE ${SUITESPARSE_INCLUDE_DIR})
target_link_libraries(lbrfd::suitesparse INTERFACE ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY} ${BLAS_LIBRARIES})
