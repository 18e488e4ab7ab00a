#!/bin/sh
# Fails if a program written against the released Go API may no longer compile, with or without cgo.
# It needs the release's commit, which it fetches if the clone is shallow.
set -eu
cd "$(dirname "$0")/.."

release=a9864edbe4b3a6f1a88a56a08783e9a685852abf
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
module=$(go list -m)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

GOBIN=$work go install "$apidiff"
git cat-file -e "$release^{commit}" 2>/dev/null || git fetch --quiet origin "$release"
mkdir "$work/release"
git archive "$release" | tar -x -C "$work/release"

for cgo in 1 0; do
	export CGO_ENABLED=$cgo
	(cd "$work/release" && "$work/apidiff" -m -w "$work/api" "$module")
	"$work/apidiff" -m -incompatible "$work/api" "$module" >"$work/report" 2>"$work/log" || {
		cat "$work/log" >&2
		exit 1
	}
	# apidiff exits with 0 whatever it finds.
	if [ -s "$work/report" ]; then
		echo "With CGO_ENABLED=$cgo, these changes break programs written against $release:" >&2
		cat "$work/report" >&2
		exit 1
	fi
done
echo "The Go API is compatible with $release."
