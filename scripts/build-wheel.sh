#!/bin/sh
# Usage: build-wheel.sh FOLDER
# Writes the Python package into FOLDER, with the program inside, so that it installs without Go.
# It fetches nothing, so it needs a Python that has build, setuptools and wheel; PYTHON names one.
set -eu

mkdir -p "${1:?usage: build-wheel.sh FOLDER}"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")/../bindings/python"
trap 'rm -rf build src/mesp.egg-info' EXIT

for python in ${PYTHON:+"$PYTHON"} python3 /usr/bin/python3; do
	if "$python" -c 'import build.env, setuptools, wheel' 2>/dev/null; then
		"$python" -m build --wheel --no-isolation --outdir "$folder" .
		exit
	fi
done
echo "No Python with build, setuptools and wheel was found." >&2
echo "On Debian, the packages are python3-build, python3-setuptools and python3-wheel." >&2
exit 1
