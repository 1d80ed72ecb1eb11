#!/usr/bin/env bash
# Reads `kinoweld plan --mcap` back with two independent ROS 2 decoders.
# Usage: tests/files_mcap.sh KINOWELD
set -euo pipefail

kinoweld=$(realpath "${1:?usage: $0 KINOWELD}")
cd "$(dirname "$0")/.."
venv=target/mcap-venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check mcap mcap-ros2-support rosbags ruamel.yaml
"$venv/bin/python" tests/files_mcap.py "$kinoweld"
