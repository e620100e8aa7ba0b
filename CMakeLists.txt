cmake_minimum_required(VERSION 3.22)
project(lbrfd VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Fourth-order parabolic equations on deal.II")

option(LBRFD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(LBRFD_PYTHON_MODULE "Build the Python module" ${PROJECT_IS_TOP_LEVEL})
option(LBRFD_NATIVE "Tune to this processor; turn off for binaries that move" ON)
option(LBRFD_UNITY "Compile files in groups, which speeds up a first build and slows a small change" ON)
option(LBRFD_WERROR "Treat compiler warnings as errors" OFF)
option(LBRFD_LINT "Describe all sources to clang-tidy, with one unit for each folder" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's debug library" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER
    ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${LBRFD_WERROR}>:-Werror>)

include(GNUInstallDirs)
include(source/cmake/dependencies.cmake)

include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native HAS_MARCH_NATIVE)
check_cxx_compiler_flag(-mno-avx512f HAS_NO_AVX512)
if(LBRFD_NATIVE AND HAS_MARCH_NATIVE)
  add_compile_options(-march=native)
  # The kernels are laid out for 256 bits, and GCC 12.2 warns falsely in its AVX-512 intrinsics.
  # But the headers of a deal.II that was built with AVX-512 insist on it.
  if(HAS_NO_AVX512 AND LBRFD_DEAL_II_VECTOR_BITS LESS 512)
    add_compile_options(-mno-avx512f)
  endif()
endif()
add_compile_options(-fopenmp-simd)

if(LBRFD_LINT)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

add_subdirectory(source)
include(source/cmake/install.cmake)

if(LBRFD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
