file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(hilt_plants STATIC ${sources})
target_compile_definitions(hilt_plants PRIVATE _GNU_SOURCE)
target_link_libraries(hilt_plants PUBLIC m)
