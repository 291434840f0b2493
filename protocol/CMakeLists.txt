# Firmware can use this folder by itself: add_subdirectory(protocol), then link hilt_protocol.
add_library(hilt_protocol STATIC hilt_board.c hilt_can.c hilt_can_frame.c hilt_frame.c
                                 hilt_message.c hilt_serial.c)
add_library(hilt::protocol ALIAS hilt_protocol)
set_target_properties(hilt_protocol PROPERTIES C_STANDARD 99 EXPORT_NAME protocol)
target_include_directories(hilt_protocol PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
