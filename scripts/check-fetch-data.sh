#!/bin/sh
# Tests fetch-data.sh against a mirror in a temporary folder; nothing is asked of the network.
# Where MESP_BENCHMARKS names the benchmark folder, it also checks the sums in data-files.txt.
set -eu

scripts=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mirror=$work/mirror data="$work/my data"
export MESP_DATA_SOURCE="file://$mirror"

fail() {
	cat "$work/log" >&2
	echo "FAIL: $1" >&2
	exit 1
}
fetch() { "$scripts/fetch-data.sh" "$data" "$@" >"$work/log" 2>&1; }

mkdir -p "$mirror/owner"
echo matrix >"$mirror/owner/upstream.mat"
echo "a.mat $(sha256sum <"$mirror/owner/upstream.mat" | cut -d ' ' -f 1) owner/upstream.mat" >"$work/list"

fetch "$work/list" || fail "a good file was refused"
echo damaged >"$data/a.mat"
fetch "$work/list" || fail "a damaged copy stopped the download"
cmp "$data/a.mat" "$mirror/owner/upstream.mat" || fail "a damaged copy was not replaced"

echo changed >"$mirror/owner/upstream.mat"
fetch "$work/list" || fail "a good copy was fetched again"
rm "$data/a.mat"
! fetch "$work/list" || fail "a wrong sum was accepted"
grep -q SHA-256 "$work/log" || fail "a wrong sum was not named"
rm "$mirror/owner/upstream.mat"
! fetch "$work/list" || fail "a missing file was accepted"
[ -z "$(ls -A "$data")" ] || fail "a failed download left a file behind"

if [ -n "${MESP_BENCHMARKS-}" ]; then
	grep '^[^#]' "$scripts/data-files.txt" | while read -r name _ path; do
		mkdir -p "$(dirname "$mirror/$path")"
		cp "$MESP_BENCHMARKS/matrices/$name" "$mirror/$path"
	done
	fetch || fail "data-files.txt does not match the benchmark files"
fi
echo "ok: fetch-data.sh"
