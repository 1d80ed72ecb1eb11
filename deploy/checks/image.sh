#!/usr/bin/env bash
# Builds the Dockerfile with buildah and plans through the image. Needs root, but no engine or image registry:
# the base images are stand-ins, made from Debian's packages and this machine's Rust toolchain.
# shellcheck source=deploy/checks/common.sh
source "$(dirname "$0")/common.sh"
need_packages buildah debootstrap curl jq

store=$(mktemp -d)
server=
trap '[[ -z $server ]] || kill "$server" 2>/dev/null; rm -rf "$store"' EXIT
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker # The OCI format has no health check.
buildah=(buildah --storage-driver vfs --root "$store/root" --runroot "$store/run")

# Prints the folder of a minimal Debian, which is kept for the next run.
debian() {
    local root=$work/debian-$1 mirror
    shift
    if [[ ! -d $root ]]; then
        apt-get update -qq >&2
        # shellcheck disable=SC2016 # apt expands it.
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
        rm -rf "$root.part"
        debootstrap --variant=minbase "$@" "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" "$root.part" "$mirror" >"$root.log"
        rm -rf "$root.part"/var/cache/apt/archives/*.deb
        mv "$root.part" "$root"
    fi
    echo "$root"
}

# Makes an image from pairs of a source and its place.
stand_in() {
    local name=$1 container
    shift
    container=$("${buildah[@]}" from scratch)
    while (($#)); do
        "${buildah[@]}" copy -q "$container" "$1" "$2"
        shift 2
    done
    "${buildah[@]}" config --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
    "${buildah[@]}" commit -q --rm "$container" "$name" >/dev/null
}

shopt -s inherit_errexit
runtime_root=$(debian runtime)
build_root=$(debian build --include=gcc,libc6-dev)
toolchain=$(rustc --print sysroot)
# With the crates inside the stand-in, the build itself needs no network.
cargo vendor -q --locked "$store/vendor"
printf '[source.crates-io]\nreplace-with = "vendor"\n[source.vendor]\ndirectory = "/vendor"\n' >"$store/config.toml"
stand_in runtime-base "$runtime_root" /
stand_in build-base "$build_root" / "$toolchain/bin" /usr/local/bin "$toolchain/lib" /usr/local/lib \
    "$store/vendor" /vendor "$store/config.toml" /.cargo/config.toml

"${buildah[@]}" build --pull-never -t kinoweld \
    --build-arg BUILD_IMAGE=localhost/build-base --build-arg RUNTIME_IMAGE=localhost/runtime-base .

# Prints the words of a command in the image's configuration, one a line.
configured() { "${buildah[@]}" inspect --type image kinoweld | jq -r ".Docker.config | $1 | .[]"; }
mapfile -t start < <(configured '.Entrypoint + .Cmd')
mapfile -t health_check < <(configured '.Healthcheck.Test[1:]')
container=$("${buildah[@]}" from --pull-never kinoweld)
inside() { "${buildah[@]}" run --env "KINOWELD_LISTEN=$address" "$container" -- "$@"; }

address=127.0.0.1:0
user=$(inside id -u)
[[ $user != 0 ]]
# The shell becomes the server, and so tells its process id.
# shellcheck disable=SC2016
inside sh -c 'echo $$ && exec "$@"' sh "${start[@]}" >"$store/pid" 2>"$store/log" &
runner=$!
for _ in $(seq 300); do
    grep -q listening "$store/log" && break
    sleep 0.1
done
server=$(<"$store/pid")
address=$(grep listening "$store/log" | jq -r .address)

inside "${health_check[@]}"
curl -fsS --noproxy '*' "http://$address/v1/plan" --data-binary @scenarios/parallel-parking.json | jq -ce .summary
kill -TERM "$server"
wait "$runner"
server=
if inside "${health_check[@]}" 2>/dev/null; then
    echo "the health check passes with no server" >&2
    exit 1
fi
echo "The image planned as user $user, passed its health check and exited 0 on SIGTERM."
