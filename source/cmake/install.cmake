# What `cmake --install` and CPack deliver.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lbrfd)

# The public interface: lbrfd.h and the headers that it reaches.
foreach(header
    lbrfd.h exceptions.h algebra/vectors.h model/field.h model/pointwise_field.h
    scheme/scheme.h scheme/stability.h space/term.h
    time/integrator.h time/ode_system.h time/time_settings.h
    driver/extension.h driver/plugin.h driver/simulation.h)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES include/lbrfd/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lbrfd/${folder})
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/include/lbrfd/version.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lbrfd)

file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(lbrfd_program PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
set_target_properties(lbrfd lbrfd_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lbrfd lbrfd_program EXPORT lbrfdTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT lbrfdTargets NAMESPACE lbrfd:: DESTINATION ${package_dir})

configure_file(source/cmake/lbrfdConfig.cmake.in package/lbrfdConfig.cmake @ONLY)
write_basic_package_version_file(package/lbrfdConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES source/cmake/deal_ii.cmake
  ${PROJECT_BINARY_DIR}/package/lbrfdConfig.cmake ${PROJECT_BINARY_DIR}/package/lbrfdConfigVersion.cmake
  DESTINATION ${package_dir})

install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/lbrfd)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The lbrfd developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  get_property(for_python GLOBAL PROPERTY LBRFD_PYTHON_DEPENDS)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread${for_python}")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdeal.ii-dev, openmpi-bin, python3-matplotlib")
  include(CPack)
endif()
