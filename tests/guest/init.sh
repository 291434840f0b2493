#!/bin/busybox sh
# shellcheck shell=sh
# The guest's first process. It sees the host's files read-only, and one folder that it may write.
# Each line on its console names a script to run; it answers with the exit status.
/bin/busybox --install -s /bin
mkdir -p /proc /host
mount -t proc proc /proc
while read -r module; do insmod "/modules/$module"; done </modules/order

options=trans=virtio,version=9p2000.L,msize=512000
mount -t 9p -o "$options,ro,cache=loose" root /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs dev /host/dev
mkdir -p /host/dev/pts
mount -t devpts devpts /host/dev/pts
mount -t tmpfs run /host/run
# shellcheck disable=SC2154 # the kernel sets it, from its command line
mount -t 9p -o "$options" work "/host$work"

stty -echo
echo "guest: 0"
while read -r script; do
    chroot /host /bin/sh "$script" </host/dev/null
    echo "guest: $?"
done
