cmake_minimum_required(VERSION 3.22)
project(release-0.1 LANGUAGES C CXX)

find_package(lbrfd 0.1 REQUIRED)
message(STATUS "Found lbrfd ${lbrfd_VERSION}")

add_executable(client
  client/main.cc client/scheme.cc client/fields.cc client/integrator.cc client/simulation.cc)
target_link_libraries(client PRIVATE lbrfd::lbrfd)

add_library(springs MODULE plugin/springs.cc)
target_link_libraries(springs PRIVATE lbrfd::lbrfd)

add_custom_target(version COMMAND lbrfd::program --version)
