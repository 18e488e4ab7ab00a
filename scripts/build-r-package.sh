#!/bin/sh
# Usage: build-r-package.sh FOLDER
# Writes the R package into FOLDER, with the program inside, so that it installs without Go.
set -eu

mkdir -p "${1:?usage: build-r-package.sh FOLDER}"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
if ! command -v R >/dev/null; then
	echo "R is not installed, or not on PATH. On Debian, the package is r-base-core." >&2
	exit 1
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cp -R bindings/r "$work/mesp"
mkdir "$work/mesp/tools"
sh scripts/build-bundled.sh "$work/bin"
tar -czf "$work/mesp/tools/programs.tar.gz" -C "$work/bin" .

# R's versions are numbers alone, so 1.2.0+5.g1a2b3c4 becomes 1.2.0.5.
version=$(echo "${VERSION:-$(sh scripts/version.sh)}" | sed 's/\.g[0-9a-f]*$//; s/+/./')
sed "s/^Version: .*/Version: $version/" bindings/r/DESCRIPTION >"$work/mesp/DESCRIPTION"
cd "$folder"
R CMD build --no-resave-data "$work/mesp"
