find_package(PkgConfig REQUIRED)
pkg_check_modules(criterion REQUIRED IMPORTED_TARGET criterion)
# Debian's own Python, which sees the packages from apt, whatever else comes first on the PATH.
find_program(HILT_PYTHON python3 HINTS /usr/bin REQUIRED)

foreach(folder base control judge link loop protocol scenario)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(test-${folder} support.c ${sources})
  target_link_libraries(test-${folder} PRIVATE hilt_harness PkgConfig::criterion)
  add_test(NAME unit/${folder} COMMAND test-${folder} --jobs 1 --timeout 120)
endforeach()

target_compile_definitions(test-loop PRIVATE HILT_BOARD="$<TARGET_FILE:hilt-board>")

file(GLOB suites CONFIGURE_DEPENDS cli/test_*.py)
foreach(suite ${suites})
  get_filename_component(name ${suite} NAME_WE)
  string(REPLACE "test_" "cli/" name ${name})
  add_test(NAME ${name} COMMAND ${HILT_PYTHON} -B -m pytest -q -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT
    "HILT_BUILD=${PROJECT_BINARY_DIR};HILT_SANITIZE=${HILT_SANITIZE};OPENBLAS_NUM_THREADS=1")
endforeach()
# Emulators need a core for the guest and one for the host to keep even a gentle rate.
set_tests_properties(cli/guest cli/firmware PROPERTIES RUN_SERIAL ON)
