#!/usr/bin/env bash
# Makes a Python environment with ROS 2 from wheels, and builds into it the interfaces that have no wheel.
# Usage: ros/tests/environment.sh FOLDER
set -euo pipefail
venv=$(realpath -m "${1:?usage: $0 FOLDER}")
cd "$(dirname "$0")"

made_from=$(find environment.sh requirements.txt interfaces -type f | sort | xargs cat | sha256sum)
[[ $(cat "$venv/made-from" 2>/dev/null) != "$made_from" ]] || exit 0
python3 -m venv "$venv"
PATH=$venv/bin:$PATH
pip install --quiet --disable-pip-version-check -r requirements.txt

# The wheels' CMake files name the Python of the machine that built them.
python_headers=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
numpy_headers=$(python -c 'import numpy; print(numpy.get_include())')
find "$venv/share" -name '*.cmake' -exec sed -i -E \
    -e "s|/opt/python/[^;\"]*/numpy/_core/include|$numpy_headers|g" \
    -e "s|/opt/python/[^;\"]*/include/python[0-9.]*|$python_headers|g" {} +

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
export AMENT_PREFIX_PATH=$venv
for folder in interfaces/*/; do
    package=$(basename "$folder")
    cp -R "$folder" "$work/$package"
    cp interfaces/CMakeLists.txt "$work/$package"
    sed "s/PACKAGE/$package/" interfaces/package.xml >"$work/$package/package.xml"
    {
        cmake -S "$work/$package" -B "$work/$package/build" -G Ninja -Wno-dev -DPACKAGE="$package" -DBUILD_TESTING=OFF \
            -DCMAKE_PREFIX_PATH="$venv" -DCMAKE_INSTALL_PREFIX="$venv" -DPython3_EXECUTABLE="$venv/bin/python" &&
            cmake --build "$work/$package/build" --target install
    } >"$work/log" 2>&1 || {
        tail -n 40 "$work/log" >&2
        exit 1
    }
done
echo "$made_from" >"$venv/made-from"
