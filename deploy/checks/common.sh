# shellcheck shell=bash
# Sourced by the scripts beside it. Moves to the repository's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
work=$PWD/target/deploy-checks
mkdir -p "$work"

# Installs the Debian packages that are missing.
need_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed' ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -y -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null
    fi
}

# Installs Python packages in an environment of the checks' own, and puts it on the path.
need_python_packages() {
    [[ -x $work/venv/bin/pip ]] || python3 -m venv "$work/venv"
    "$work/venv/bin/pip" install -q --disable-pip-version-check "$@"
    PATH=$work/venv/bin:$PATH
}

# Builds the release binary, unless KINOWELD names one.
need_binary() {
    if [[ -z ${KINOWELD:-} ]]; then
        cargo build -q --release --locked
        export KINOWELD=${CARGO_TARGET_DIR:-$PWD/target}/release/kinoweld
    fi
}
