# What 'cmake --install' and the .deb carry.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/hilt)
set(shared ${CMAKE_INSTALL_DATADIR}/hilt)
set(cmake_files ${CMAKE_INSTALL_LIBDIR}/cmake/hilt)

add_library(hilt_plant INTERFACE)
set_target_properties(hilt_plant PROPERTIES EXPORT_NAME plant)
install(TARGETS hilt hilt-board hilt_protocol hilt_plant EXPORT hilt INCLUDES DESTINATION ${headers})
install(EXPORT hilt NAMESPACE hilt:: FILE hilt-config.cmake DESTINATION ${cmake_files})
write_basic_package_version_file(hilt-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/hilt-config-version.cmake DESTINATION ${cmake_files})

# The .pc file finds the prefix from its own place, so that the tree can be moved.
file(RELATIVE_PATH up_to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(${here}/hilt.pc.in hilt.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/hilt.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY protocol/ DESTINATION ${headers} FILES_MATCHING PATTERN *.h)
install(FILES plants/hilt_plant.h DESTINATION ${headers})
install(DIRECTORY scenarios protocol DESTINATION ${shared})
install(FILES ${here}/scenario.schema.json ${here}/70-hilt.rules ${PROJECT_BINARY_DIR}/Hilt.zip
        DESTINATION ${shared})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${here}/hilt.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${here}/completion.bash RENAME hilt
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hilt project")
set(CPACK_PACKAGE_DESCRIPTION
    "Simulates a plant in real time, closes the loop through a controller on serial or CAN,
and turns scenario files into pass or fail reports.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
