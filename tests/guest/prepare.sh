#!/usr/bin/env bash
# prepare.sh DIR: makes DIR/kernel and DIR/initramfs, for a guest with real CAN and serial drivers.
# The kernel is Debian's own, unpacked and not installed.
# shellcheck source=tools/scripts/common.sh
source "$(dirname "$0")/../../tools/scripts/common.sh"

out=$1
[ "$out/initramfs" -nt "$0" ] && [ "$out/initramfs" -nt "$root/tests/guest/init.sh" ] && exit 0
[ "$(uname -m)" = x86_64 ] || fail "the guest runs this machine's programs, so it needs x86-64"
PATH=$PATH:/usr/sbin:/sbin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

download_kernel() {
    apt-get download -qq "$(apt-cache depends linux-image-amd64 | awk '/Depends/ { print $2; exit }')"
}
download_kernel 2>/dev/null || { as_root apt-get update -qq && download_kernel; }
dpkg -x linux-image-*.deb kernel
version=$(basename kernel/lib/modules/*)
depmod -b kernel "$version"

mkdir -p image/{bin,modules} "$out"
cp "$(command -v busybox)" image/bin/
install "$root/tests/guest/init.sh" image/init
modprobe -d kernel -S "$version" --show-depends --all virtio_pci 9pnet_virtio 9p vcan can-raw slcan \
    kvaser_pci sch_tbf uhci-hcd ftdi_sio | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
        cp "$module" image/modules/
        basename "$module" >>image/modules/order
    done
cp kernel/boot/vmlinuz-* "$out/kernel"
(cd image && find . | cpio --quiet -o -H newc) >"$out/initramfs.part"
mv "$out/initramfs.part" "$out/initramfs"
