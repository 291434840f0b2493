#!/usr/bin/env bash
# Runs each libFuzzer target under ASan and UBSan. With no arguments it is a short seeded run;
# otherwise they go to libFuzzer, as -max_total_time=600 does. HILT_FUZZ names only some targets.
HILT_BUILD=${HILT_BUILD:-$(cd "$(dirname "$0")/../.." && pwd)/build-fuzz}
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build fuzz
build_hilt -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=RelWithDebInfo -DHILT_FUZZERS=ON \
    -DHILT_SANITIZE=address,undefined,float-cast-overflow
[ $# -gt 0 ] || set -- -seed=1 -runs=20000
cd "$root/scenarios/can" # where the seeds' DBC file is
for target in ${HILT_FUZZ:-frame can text csv dbc scenario}; do
    corpus=$build/corpus/$target
    mkdir -p "$corpus"
    [ ! -d "$root/tests/fuzz/seeds/$target" ] || cp "$root/tests/fuzz/seeds/$target"/* "$corpus"
    [ "$target" != dbc ] || cp servo.dbc "$corpus"
    [ "$target" != scenario ] || find .. -name '*.yaml' -exec cp --backup=numbered -t "$corpus" {} +
    if ! "$build/bin/fuzz-$target" -max_len=4096 -timeout=20 -artifact_prefix="$build/" "$@" "$corpus" \
        2>"$build/$target.log"; then
        tail -n 60 "$build/$target.log" >&2
        exit 1
    fi
    echo "fuzz-$target: $(tail -n 1 "$build/$target.log")"
done
