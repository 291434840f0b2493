add_library(hilt_cli STATIC cli/flags.c cli/process.c cli/pty.c)
target_link_libraries(hilt_cli PUBLIC hilt_harness)

file(GLOB sources CONFIGURE_DEPENDS hilt/*.c)
add_executable(hilt ${sources})
target_link_libraries(hilt PRIVATE hilt_cli)

add_executable(hilt-board board/can.c board/main.c board/stream.c)
target_link_libraries(hilt-board PRIVATE hilt_cli)
