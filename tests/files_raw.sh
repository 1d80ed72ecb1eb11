#!/usr/bin/env bash
# Plans from the public files in SHARED/data, and has the referee judge each plan against the scenario
# that was converted from that file independently.
# Usage: tests/files_raw.sh KINOWELD SHARED
# REFEREE_PYTHON names an interpreter that already has the referee's requirements.
set -euo pipefail

kinoweld=${1:?usage: $0 KINOWELD SHARED}
shared=${2:?usage: $0 KINOWELD SHARED}
if [ ! -d "$shared/data" ]; then
    echo "skipped: there is no $shared/data"
    exit 0
fi

python=${REFEREE_PYTHON:-}
if [ -z "$python" ]; then
    venv=$(dirname "$0")/../target/referee
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$shared/referee/requirements.txt"
    python=$venv/bin/python
fi

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
failures=0

# judge SCENARIO ARGUMENT...
judge() {
    local scenario=$1
    shift
    printf '%s: ' "$(basename "$scenario" .json)"
    "$kinoweld" plan "$@" --quiet --time-limit 20 --output "$scratch/plan.json" &&
        "$python" "$shared/referee/referee.py" "$scenario" "$scratch/plan.json" ||
        failures=$((failures + 1))
}

# rounded FILE prints what the command makes of a file, to six decimals and without its name.
rounded() {
    "$kinoweld" convert "$1" | "$python" -c \
        'import json, sys; print({**json.load(sys.stdin, parse_float=lambda n: round(float(n), 6)), "name": 0})'
}

# compare SCENARIO RAW
compare() {
    local ours theirs
    theirs=$(rounded "$1")
    ours=$(rounded "$2")
    if [ "$ours" != "$theirs" ]; then
        echo "$2 does not mean the same as $1"
        failures=$((failures + 1))
    fi
    judge "$1" "$2"
}

# field SCENARIO EXPRESSION prints a Python expression of the scenario `s`.
field() {
    "$python" -c "import json, sys; s = json.load(open(sys.argv[1])); print($2)" "$1"
}

for raw in "$shared"/data/tpcap/Case*.csv; do
    name=$(basename "$raw" .csv)
    compare "$shared/scenarios/parking/$(printf 'tpcap-%02d' "${name#Case}").json" "$raw"
done

for raw in "$shared"/data/dynobench/envs/car1_v0/*.yaml; do
    compare "$shared/scenarios/trailers/dynobench-$(basename "$raw" _0.yaml).json" "$raw"
done

for scenario in "$shared"/scenarios/maps/depot-*.json; do
    field "$scenario" "json.dumps(s['vehicle'])" >"$scratch/vehicle.json"
    judge "$scenario" --map "$shared/data/ros-maps/depot.yaml" --vehicle "$scratch/vehicle.json" \
        --start "$(field "$scenario" "'{x},{y},{heading}'.format(**s['start'])")" \
        --goal "$(field "$scenario" "'{x},{y},{heading}'.format(**s['goal'])")"
done

echo "$failures failed"
[ "$failures" -eq 0 ]
