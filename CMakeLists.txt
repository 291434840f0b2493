cmake_minimum_required(VERSION 3.20)
project(hilt VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Hardware-in-the-loop tests for controller boards")

option(HILT_TESTS "Build the tests, which need the packages in tools/scripts/packages.txt" OFF)
option(HILT_UNO "Build the emulated Arduino Uno, which needs simavr" OFF)
option(HILT_FUZZERS "Build the libFuzzer targets, which need Clang" OFF)
option(HILT_WERROR "Treat warnings as errors" OFF)
set(HILT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
# The tick's loops have a few elements each, and -O3's vector code for them is slower.
set(CMAKE_C_FLAGS_RELEASE -O2)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
include(GNUInstallDirs)

# Without fused multiply-adds, a lockstep trace is the same on every kind of CPU.
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wvla
                    -ffp-contract=off $<$<BOOL:${HILT_WERROR}>:-Werror>)
if(HILT_SANITIZE)
  add_compile_options(-fsanitize=${HILT_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${HILT_SANITIZE})
endif()
if(HILT_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

add_subdirectory(protocol)
add_subdirectory(plants)
add_subdirectory(harness)
add_subdirectory(tools)
include(tools/package/package.cmake)
if(HILT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(HILT_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
