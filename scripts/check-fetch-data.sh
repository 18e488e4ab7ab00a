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

# The authors' repositories, under their own names. They are written out here, and not taken from the
# list, so that a wrong path in the list finds nothing, or another instance.
matrices=$mirror/marciafampa/On-computing-with-some-convex-relaxations-for-the-maximum-entropy-sampling-problem/HEAD/data
constraints=$mirror/zhongzhuchen/MESP-General-Scaling/78975f24679a2a9298b14d0a2f317570b1acaf36
mkdir -p "$matrices" "$constraints"
for name in linconst63.mat linconstr90.mat linconstr124.mat; do
	echo "another instance" >"$constraints/$name"
done
if [ -n "${MESP_BENCHMARKS-}" ]; then
	for order in 63 90 124 2000; do
		cp "$MESP_BENCHMARKS/matrices/data$order.mat" "$matrices"
	done
	cp "$MESP_BENCHMARKS/matrices/constraints63.mat" "$constraints/random_lincon.mat"
	fetch || fail "data-files.txt does not match the authors' files"
else
	# Without the data, each file holds the name that it is to be saved under.
	for order in 63 90 124 2000; do
		echo "data$order.mat" >"$matrices/data$order.mat"
	done
	echo constraints63.mat >"$constraints/random_lincon.mat"
	grep '^[^#]' "$scripts/data-files.txt" | while read -r name _ path; do
		echo "$name $(echo "$name" | sha256sum | cut -d ' ' -f 1) $path"
	done >"$work/list"
	fetch "$work/list" || fail "data-files.txt does not name the authors' files"
fi
echo "ok: fetch-data.sh"
