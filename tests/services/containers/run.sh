#!/bin/bash
# Runs stack.py on the images of images.sh, in namespaces of its own: the containers reach no network,
# and none outlives the test.   Usage: run.sh FOLDER [PYTEST'S ARGUMENTS]
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
export STACK_FOLDER=$(cd "$1" && pwd)
shift
export CONTAINERS_STORAGE_CONF=$STACK_FOLDER/storage.conf CONTAINERS_CONF=$STACK_FOLDER/containers.conf
export DISABLE_HC_SYSTEMD=true
# crun fails on hybrid control groups, and podman's default limits may be above this machine's.
cat >"$CONTAINERS_CONF" <<END
[containers]
default_ulimits = ["nofile=$(ulimit -Hn):$(ulimit -Hn)", "nproc=$(ulimit -Hu | sed 's/unlimited/-1/;s/.*/&:&/')"]
log_driver = "k8s-file"
http_proxy = false
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "none"
[network]
network_backend = "netavark"
network_config_dir = "$STACK_FOLDER/networks"
END
exec unshare --net --mount --pid --fork --kill-child --mount-proc \
    bash -ec 'mount -t tmpfs tmpfs /run; ip link set lo up; "$@"; exit' bash \
    "$here/../../../.venv/bin/pytest" "$here/stack.py" "$@"
