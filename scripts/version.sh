#!/bin/sh
# Prints the version of the checkout, in a form that Debian also accepts: 1.2.0 at the tag v1.2.0,
# and 1.2.0+5.g1a2b3c4 five commits later. Before the first tag it counts from 0.0.0.
set -eu
cd "$(dirname "$0")/.."

if ! [ -e .git ] || ! commit=$(git rev-parse --short HEAD 2>/dev/null); then
	echo 0.0.0
	exit
fi
tag=$(git describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null) || tag=
since=$(git rev-list --count "${tag:+$tag..}HEAD")
release=${tag:-v0.0.0}
if [ "$since" -eq 0 ]; then
	echo "${release#v}"
else
	echo "${release#v}+$since.g$commit"
fi
