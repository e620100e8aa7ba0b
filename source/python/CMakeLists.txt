# The package lbrfd, which a build puts in build/python.

# Debian's own Python is the one that has its modules.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(WARNING "The Python module is left out, as it needs pybind11 and Python's headers.")
  return()
endif()

set(LBRFD_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package is installed, within the prefix")
set(package ${PROJECT_BINARY_DIR}/python/lbrfd)

Python_add_library(lbrfd_python MODULE WITH_SOABI conversions.cc module.cc turn.cc)
target_link_libraries(lbrfd_python PRIVATE lbrfd pybind11::headers Eigen3::Eigen nlohmann_json::nlohmann_json)
lbrfd_load_quickly(lbrfd_python)

# A wheel has the library beside the module.
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_PREFIX}/${LBRFD_PYTHON_DIR}/lbrfd ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(lbrfd_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON
  INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_library}" INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB files CONFIGURE_DEPENDS lbrfd/*.py lbrfd/*.pyi lbrfd/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

install(TARGETS lbrfd_python DESTINATION ${LBRFD_PYTHON_DIR}/lbrfd)
install(FILES ${files} DESTINATION ${LBRFD_PYTHON_DIR}/lbrfd)
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set_property(GLOBAL PROPERTY LBRFD_PYTHON_DEPENDS
  ", python3 (>= 3.${Python_VERSION_MINOR}), python3 (<< 3.${next_minor}), python3-numpy")
