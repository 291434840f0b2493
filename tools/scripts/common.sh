# shellcheck shell=bash
# Shared by the scripts in this folder.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${HILT_BUILD:-$root/build}

fail() {
    echo "${0##*/}: $*" >&2
    exit 2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# install_packages JOB...: installs what packages.txt lists for these jobs, where it is missing.
install_packages() {
    local job package missing=()
    command -v dpkg-query >/dev/null || return 0 # elsewhere, install their counterparts yourself
    for job in "$@"; do
        for package in $(sed -n "s/^$job://p" "$root/tools/scripts/packages.txt" | xargs); do
            [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
                missing+=("$package")
        done
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${missing[@]}" >/dev/null
}

# build_hilt [CMAKE FLAG...]: configures and builds, and shows the output only if that fails.
build_hilt() {
    mkdir -p "$build"
    echo "Building in $build" >&2
    if ! { cmake -S "$root" -B "$build" "$@" && cmake --build "$build" --parallel "$(nproc)"; } \
        >"$build/build.log" 2>&1; then
        grep -v -e '^\[ *[0-9]*%\]' "$build/build.log" >&2
        return 1
    fi
}

# await_file PATH PROCESS: waits until PATH exists, for as long as the process lives.
await_file() {
    until [ -e "$1" ]; do
        kill -0 "$2" 2>/dev/null || fail "$1 did not appear"
        sleep 0.05
    done
}
