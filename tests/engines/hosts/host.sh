#!/bin/bash
# Becomes a host with its own name, network, processes and disk, and without Python. It then runs the
# commands on its standard input, and ends with all its processes when that does.
# Usage: unshare --net --mount --uts --pid --fork host.sh ROOT NAME FOLDER_TO_SEE_READ_ONLY...
set -eu
root=$1
hostname "$2"
shift 2
for folder in /bin /sbin /lib /lib64 /usr /etc "$@"; do
    if [ -L "$folder" ]; then
        cp -P "$folder" "$root$folder"
    elif [ -d "$folder" ]; then
        mkdir -p "$root$folder"
        mount --bind -o ro "$folder" "$root$folder"
    fi
done
for python in "$root"/usr/{,local/}bin/python*; do
    [ -L "$python" ] || [ ! -f "$python" ] || mount --bind /dev/null "$python"
done
mkdir -p "$root"/{dev,proc,tmp}
chmod 1777 "$root/tmp"
mount --rbind /dev "$root/dev"
mount -t proc proc "$root/proc"
mount --bind "$root/hosts" "$root/etc/hosts"
echo ready
exec chroot "$root" env -i -C /tmp PATH=/usr/bin:/bin HOME=/tmp bash
