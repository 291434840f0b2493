add_library(hilt_cli STATIC cli/flags.c cli/process.c cli/pty.c)
target_link_libraries(hilt_cli PUBLIC hilt_harness)

file(GLOB sources CONFIGURE_DEPENDS hilt/*.c)
add_executable(hilt ${sources})
target_link_libraries(hilt PRIVATE hilt_cli)

add_executable(hilt-board board/can.c board/main.c board/stream.c)
target_link_libraries(hilt-board PRIVATE hilt_cli)

add_executable(hilt-baseline benchmark/baseline.c)
target_link_libraries(hilt-baseline PRIVATE hilt_harness)

if(HILT_UNO)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(simavr REQUIRED IMPORTED_TARGET simavr)
  add_executable(hilt-uno firmware/uno_emulator.c)
  target_link_libraries(hilt-uno PRIVATE hilt_cli PkgConfig::simavr)
endif()

# protocol/ as an Arduino library, in the layout that the IDE's "Add .ZIP Library" takes.
set(arduino ${CMAKE_CURRENT_SOURCE_DIR}/firmware/arduino)
file(GLOB library_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/protocol/*.[ch] ${arduino}/*.h)
file(GLOB_RECURSE examples CONFIGURE_DEPENDS ${arduino}/examples/*)
configure_file(${arduino}/library.properties.in Hilt/library.properties @ONLY)
add_custom_command(
  OUTPUT ${PROJECT_BINARY_DIR}/Hilt.zip
  COMMAND ${CMAKE_COMMAND} -E make_directory Hilt/src
  COMMAND ${CMAKE_COMMAND} -E copy ${library_sources} Hilt/src
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${arduino}/examples Hilt/examples
  COMMAND ${CMAKE_COMMAND} -E tar cf ${PROJECT_BINARY_DIR}/Hilt.zip --format=zip Hilt
  DEPENDS ${library_sources} ${examples} ${CMAKE_CURRENT_BINARY_DIR}/Hilt/library.properties)
add_custom_target(arduino_library ALL DEPENDS ${PROJECT_BINARY_DIR}/Hilt.zip)
