#!/usr/bin/env bash
# emulate.sh uno|stm32 SCENARIO LINK: builds the reference firmware with the scenario's controller,
# and runs it on an emulated board until Ctrl-C. LINK points to the board's serial port.
# Further arguments go to 'hilt design'. With HILT_BUILD set, hilt is taken from there as it is.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

[[ $# -ge 3 && $1 =~ ^(uno|stm32)$ ]] || fail "usage: emulate.sh uno|stm32 SCENARIO LINK"
kind=$1 scenario=$2 link=$3
shift 3
[ -L "$link" ] || [ ! -e "$link" ] || fail "$link is in the way; choose another path"
rm -f "$link"

if [ -z "${HILT_BUILD:-}" ]; then
    install_packages build "$kind"
    if [ "$kind" = uno ]; then build_hilt -DHILT_UNO=ON; else build_hilt; fi
fi
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null || true; wait; rm -rf "$work" "$link"' EXIT
trap 'exit 0' INT TERM
"$root/tools/scripts/firmware.sh" "$kind" "$scenario" "$work" "$@"

if [ "$kind" = uno ]; then
    "$build/bin/hilt-uno" "$work/firmware.elf" "$link" >/dev/null &
else
    mkfifo "$work/said"
    qemu-system-arm -M netduinoplus2 -display none -monitor none -serial pty \
        -kernel "$work/firmware.elf" >"$work/said" </dev/null &
    ln -s "$(grep -m 1 -o '/dev/pts/[0-9]*' "$work/said")" "$link"
fi
await_file "$link" $!
echo "The emulated board is up. In another terminal, run:"
echo "  $build/bin/hilt run $scenario --board serial:$link --clock lockstep${*:+ $*}"
wait $!
