#!/bin/sh
# Usage: build-bundled.sh FOLDER
# Builds the program for the Python or R package into FOLDER, and says on which kernels.
# A build on OpenBLAS gets a pure-Go one beside it, for machines that lack the library.
set -eu

folder=${1:?usage: build-bundled.sh FOLDER}
scripts=$(dirname "$0")
sh "$scripts/check-go.sh"
suffix=$(go env GOEXE)
mkdir -p "$folder"
rm -f "$folder/mesp-ipopt$suffix" "$folder/mesp-ipopt-pure$suffix"

sh "$scripts/build.sh" --pure "$folder/mesp-ipopt-pure$suffix"
if [ "${CGO_ENABLED-}" != 0 ] && sh "$scripts/build.sh" --native "$folder/mesp-ipopt$suffix"; then
	echo "mesp: built on OpenBLAS, and in pure Go for machines without it."
else
	echo "mesp: built in pure Go, which is slower than on OpenBLAS and has no Ipopt."
fi
cp "$scripts/../LICENSE" "$folder/LICENSE"
