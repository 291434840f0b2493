#!/usr/bin/env bash
# Builds hilt, and runs the ball and beam in real time against the reference board on a pty.
# Any arguments go to 'hilt run'.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build
build_hilt -DCMAKE_BUILD_TYPE=Release

scenario=$(realpath --relative-base=. "$root/scenarios/ball-beam.yaml")
ports=$(mktemp -d)
"$build/bin/hilt-board" "$scenario" --pty "$ports/board" &
board=$!
trap 'kill "$board" 2>/dev/null || true; wait; rm -rf "$ports"' EXIT
await_file "$ports/board" "$board"
"$build/bin/hilt" run "$scenario" --board "serial:$ports/board" "$@"
