#!/bin/sh
# Usage: go-native.sh build|test|run ARGUMENT...
# Runs the go command with cgo, on the OpenBLAS and the Ipopt that find-native.sh finds.
# VERSION is the version that the program will report.
set -eu
# shellcheck source=scripts/find-native.sh
. "$(dirname "$0")/find-native.sh"

if ! find_openblas; then
	echo "OpenBLAS was not found; scripts/setup-native.sh says how to get it." >&2
	exit 1
fi
# Go compiles everything afresh for new flags, so blanks alone are not passed on.
case $link_flags in *[!\ ]*) export CGO_LDFLAGS="$link_flags" ;; esac

module=github.com/mesp-solver/mesp
verb=$1
shift
CGO_ENABLED=1 exec go "$verb" ${build_tags:+-tags "$build_tags"} \
	-ldflags "-X '$module/native.ipoptFolder=$(ipopt_folder)' -X '$module/internal/cli.version=${VERSION-}'" "$@"
