#!/usr/bin/env bash
# Reads `kinoweld plan --geojson --dxf` back with Shapely and ezdxf.
# Usage: tests/files_swept.sh KINOWELD
set -euo pipefail

kinoweld=$(realpath "${1:?usage: $0 KINOWELD}")
cd "$(dirname "$0")/.."
venv=target/swept-venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check ezdxf shapely
"$venv/bin/python" tests/files_swept.py "$kinoweld"
