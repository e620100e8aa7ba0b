cmake_minimum_required(VERSION 3.22)
project(step-plate LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(lbrfd 0.1 REQUIRED)

add_executable(step-plate step-plate.cc)
target_link_libraries(step-plate PRIVATE lbrfd::lbrfd)

add_executable(springs springs/springs.cc)
target_link_libraries(springs PRIVATE lbrfd::lbrfd)
