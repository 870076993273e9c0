#!/bin/bash
# Builds the compose stack's images from Debian's packages, with no image registry and no Docker engine.
# Usage: images.sh FOLDER [base|postgres|commbench]...   Finished layers in FOLDER are reused.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
shift
export CONTAINERS_STORAGE_CONF=$folder/storage.conf
cat >"$CONTAINERS_STORAGE_CONF" <<END
[storage]
driver = "overlay"
graphroot = "$folder/storage"
runroot = "$folder/run"
END

build() { buildah build --isolation chroot --layers --format docker --pull-never "$@"; }

base() {
    buildah images --quiet localhost/commbench-base &>/dev/null && return
    local container root
    container=$(buildah from scratch)
    root=$(buildah mount "$container")
    debootstrap --variant=minbase --include=ca-certificates bookworm "$root"
    # Packages come through this machine's mirrors, which may have certificates of their own.
    cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/this-machine.crt"
    buildah config --env PATH=/usr/local/bin:/usr/bin:/usr/sbin --env LANG=C.UTF-8 \
        --env SSL_CERT_FILE=/etc/ssl/this-machine.crt --env PIP_CERT=/etc/ssl/this-machine.crt "$container"
    buildah run --isolation chroot "$container" \
        sh -c 'apt-get install -y --no-install-recommends python3-venv && apt-get clean'
    buildah commit --rm "$container" localhost/commbench-base
}

postgres() { build --tag localhost/commbench-postgres --file "$here/Postgres.containerfile" "$here"; }

commbench() {
    build --tag localhost/commbench --build-arg BASE_IMAGE=localhost/commbench-base \
        --file "$here/../../../docker/Dockerfile" "$here/../../.."
}

(($#)) || set -- base postgres commbench
for image; do "$image"; done
