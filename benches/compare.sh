#!/usr/bin/env bash
# Installs OMPL (Debian), builds both sides, and compares them in one run.
# usage: benches/compare.sh CARS RIGS [SEEDS], where CARS and RIGS are folders of scenarios.
set -euo pipefail
[ $# -ge 2 ] || { echo "usage: $0 CARS RIGS [SEEDS]" >&2; exit 2; }
cars=$(realpath "$1") rigs=$(realpath "$2")
cd "$(dirname "$0")/.."

packages=(g++ libompl-dev libeigen3-dev nlohmann-json3-dev python3-venv)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update -qq
  $as_root apt-get install -y -qq "${packages[@]}"
fi
out=target/compare
python3 -m venv "$out/venv"
"$out/venv/bin/pip" install -q matplotlib
includes=(/usr/include/ompl-*)
g++ -std=c++17 -O3 -march=native -isystem "${includes[0]}" -isystem /usr/include/eigen3 \
  benches/ompl/driver.cpp -o "$out/driver" -lompl
cargo build --release
# These planners of OMPL's use one core, so kinoweld gets no second one either.
core=$(python3 -c 'import os; print(min(os.sched_getaffinity(0)))')
taskset --cpu-list "$core" "$out/venv/bin/python" benches/compare.py \
  target/release/kinoweld "$out/driver" "$cars" "$rigs" "${3:-21}" "$out"
