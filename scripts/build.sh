#!/bin/sh
# Usage: build.sh [--native | --pure] PROGRAM
# Builds the program into the file PROGRAM: on OpenBLAS where that is found, and otherwise in pure Go.
# It installs nothing. VERSION overrides the version of the checkout.
set -eu

kind=either
case ${1-} in --native | --pure)
	kind=${1#--}
	shift
	;;
esac
program=${1:?usage: build.sh [--native | --pure] PROGRAM}
case $program in /* | ?:*) ;; *) program=$PWD/$program ;; esac
cd "$(dirname "$0")/.."
sh scripts/check-go.sh
VERSION=${VERSION:-$(sh scripts/version.sh)}
export VERSION

if [ "$kind" != pure ]; then
	sh scripts/go-native.sh build -o "$program" ./cmd/mesp-ipopt && exit
	[ "$kind" = either ] || exit 1
	echo "Building in pure Go instead, which is slower and has no Ipopt." >&2
fi
CGO_ENABLED=0 go build -ldflags "-X 'github.com/mesp-solver/mesp/internal/cli.version=$VERSION'" -o "$program" ./cmd/mesp-ipopt
