cmake_minimum_required(VERSION 3.22)
project(foundation LANGUAGES C CXX)

find_package(lbrfd 0.1 REQUIRED)

add_library(foundation MODULE foundation.cc)
target_link_libraries(foundation PRIVATE lbrfd::lbrfd)
