#!/usr/bin/env bash
# Checks the format of all C, and runs the linters on the C, the scripts and the Python.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build uno stm32 test lint
build_hilt -DHILT_TESTS=ON -DHILT_UNO=ON
cd "$root"

files() {
    git ls-files --cached --others --exclude-standard "$@"
}

files '*.c' '*.h' '*.ino' | xargs clang-format --dry-run --Werror
files '*.sh' '*.bash' .ci/run | xargs shellcheck --external-sources
files '*.py' | xargs /usr/bin/python3 -m flake8
files 'tools/*.py' | xargs /usr/bin/python3 -m mypy --strict --ignore-missing-imports \
    --cache-dir "$build/mypy"

# Files that the host's build does not compile need their own flags.
tidy() {
    xargs -P "$(nproc)" -I '{}' clang-tidy --quiet '{}' "$@" 2> >(grep -v 'warnings\? generated' >&2)
}
"$build/bin/hilt" design scenarios/dc-servo.yaml --header "$build/controller.h" >/dev/null
files '*.c' ':!tools/firmware/stm32f405' ':!tests/fuzz' ':!docs' | tidy -p "$build"
files 'tests/fuzz/*.c' 'docs/*.c' | tidy -- -std=c11 -D_GNU_SOURCE -I. -Iplants
files 'tools/firmware/stm32f405/*.c' | tidy -- --target=armv7em-none-eabi -ffreestanding -Iprotocol \
    -isystem "$build"
echo "The linters found nothing."
