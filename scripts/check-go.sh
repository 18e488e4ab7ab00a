#!/bin/sh
# Fails, saying what to do, unless the go command can build this module.
set -eu
cd "$(dirname "$0")/.."

needed=$(awk '$1 == "go" { print $2 }' go.mod)
advice="Install Go $needed or later from https://go.dev/dl/ and put its bin folder on PATH."

if ! command -v go >/dev/null; then
	printf 'Go is not installed, or not on PATH.\n%s\n' "$advice" >&2
	exit 1
fi

# Asked from inside the module, a Go that may fetch a newer toolchain answers with that one.
found=$(go version | sed -n 's/^go version [^0-9]*\([0-9][0-9.]*\).*/\1/p')
if [ -z "$found" ]; then
	printf '%s does not run in this module.\n%s\n' "$(command -v go)" "$advice" >&2
	exit 1
fi
oldest=$(printf '%s\n' "$needed" "$found" | sort -t . -k 1,1n -k 2,2n -k 3,3n | head -n 1)
if [ "$oldest" != "$needed" ]; then
	printf 'Go %s (%s) is too old.\n%s\n' "$found" "$(command -v go)" "$advice" >&2
	exit 1
fi
