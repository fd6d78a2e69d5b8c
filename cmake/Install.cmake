include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/dissipa)
set(share_dir ${CMAKE_INSTALL_DATADIR}/dissipa)

install(TARGETS dissipa)
install(TARGETS dissipa_library dissipa_options EXPORT dissipaTargets
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/dissipa TYPE INCLUDE)
install(CODE "
  set(source_dir [[${PROJECT_SOURCE_DIR}]])
  set(staging_dir [[${PROJECT_BINARY_DIR}/released_headers]])
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
  get_filename_component(include_dir [[${CMAKE_INSTALL_INCLUDEDIR}]] ABSOLUTE BASE_DIR \"\${prefix}\")")
install(SCRIPT cmake/ReleasedHeaders.cmake)
install(DIRECTORY inputs cluster examples DESTINATION ${share_dir} USE_SOURCE_PERMISSIONS)
install(PROGRAMS tools/check-machine DESTINATION ${CMAKE_INSTALL_BINDIR}
  RENAME dissipa-check-machine)
install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE TYPE DOC)

install(EXPORT dissipaTargets NAMESPACE dissipa:: DESTINATION ${package_dir})
configure_file(cmake/dissipaConfig.cmake.in dissipaConfig.cmake @ONLY)
write_basic_package_version_file(dissipaConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/Dependencies.cmake cmake/Kernels.cmake
  ${PROJECT_BINARY_DIR}/dissipaConfig.cmake ${PROJECT_BINARY_DIR}/dissipaConfigVersion.cmake
  DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dissipa project")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "mpi-default-bin, python3")
# What find_package(dissipa) looks for.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libboost-program-options-dev, libfmt-dev, \
libhdf5-openmpi-dev, libtrilinos-kokkos-dev, nlohmann-json3-dev, zlib1g-dev")
include(CPack)
