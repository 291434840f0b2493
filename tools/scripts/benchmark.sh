#!/usr/bin/env bash
# Measures hilt beside its baselines; docs/performance.md explains each row. Arguments name only
# some of: lateness lockstep rate builtin memory campaign analysis.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build benchmark
build_hilt -DCMAKE_BUILD_TYPE=Release
OPENBLAS_NUM_THREADS=1 exec /usr/bin/python3 -B "$root/tools/benchmark/benchmark.py" "$build/bin" "$@"
