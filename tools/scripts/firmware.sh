#!/usr/bin/env bash
# firmware.sh uno|stm32 SCENARIO DIR: builds DIR/firmware.elf, with the scenario's controller.
# firmware.sh sketch FILE.ino DIR: builds any sketch for an Uno, against the Arduino library.
# hilt must be built already. Further arguments go to 'hilt design'.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

[ $# -ge 3 ] || fail "usage: firmware.sh uno|stm32|sketch FILE DIR"
kind=$1 source=$2 out=$(realpath -m "$3")
shift 3
mkdir -p "$out"

# The library comes out of its zip, as the IDE would take it.
build_sketch() {
    mkdir -p "$out/libraries" "$out/objects"
    (cd "$out/libraries" && cmake -E tar xf "$build/Hilt.zip")
    # Debian's avr-gcc 5.4 lacks a macro that the Arduino core needs.
    arduino-builder -compile -quiet -hardware /usr/share/arduino/hardware -tools /usr/bin \
        -hardware /usr/share/arduino-builder -libraries "$out/libraries" -fqbn arduino:avr:uno \
        -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__ -build-path "$out/objects" "$1"
    cp "$out/objects/${1##*/}.elf" "$out/firmware.elf"
    cp "$out/objects/${1##*/}.hex" "$out/firmware.hex"
}

case $kind in
sketch)
    build_sketch "$source"
    ;;
uno)
    cp -r "$root/tools/firmware/uno" "$out/"
    "$build/bin/hilt" design "$source" --header "$out/uno/controller.h" "$@" >/dev/null
    build_sketch "$out/uno/uno.ino"
    ;;
stm32)
    "$build/bin/hilt" design "$source" --header "$out/controller.h" "$@" >/dev/null
    make --silent -C "$root/tools/firmware/stm32f405" BUILD="$out"
    ;;
*) fail "'$kind' is not a kind of firmware; choose uno, stm32 or sketch" ;;
esac
