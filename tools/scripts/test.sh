#!/usr/bin/env bash
# Builds hilt and runs every test. Any arguments go to CMake, as -DHILT_SANITIZE=address does.
# HILT_BUILD names the build folder, and HILT_CTEST adds flags for CTest, such as '-R unit'.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build uno stm32 guest test
build_hilt -DHILT_TESTS=ON -DHILT_UNO=ON "$@"
read -r -a flags <<<"${HILT_CTEST:-}"
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error "${flags[@]}"
