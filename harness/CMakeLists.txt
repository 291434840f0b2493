find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET gsl yaml-0.1 jansson libserialport)
find_library(slicot_library slicot REQUIRED)

# The pages' style sheet, as a list of bytes for report/page.c.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page.css)
file(READ report/page.css style HEX)
string(REGEX REPLACE "(..)" "0x\\1," style "${style}")
file(CONFIGURE OUTPUT page.css.inc CONTENT "${style}\n")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(hilt_harness STATIC ${sources})
target_include_directories(hilt_harness PUBLIC ${PROJECT_SOURCE_DIR}
                                        PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(hilt_harness PUBLIC _GNU_SOURCE HILT_VERSION="${PROJECT_VERSION}")
target_link_libraries(hilt_harness PUBLIC hilt_protocol hilt_plants PkgConfig::libraries
                                          ${slicot_library} Threads::Threads ${CMAKE_DL_LIBS})
