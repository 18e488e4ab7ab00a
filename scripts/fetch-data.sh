#!/bin/sh
# Usage: fetch-data.sh FOLDER [LIST]
# Downloads the files in LIST (by default data-files.txt) into FOLDER and checks their SHA-256.
# A file that is already there and right is not fetched again. MESP_DATA_SOURCE names a mirror:
# any URL that curl reads, file:// included, under which the listed paths are found.
set -eu

folder=${1:?usage: fetch-data.sh FOLDER [LIST]}
list=${2:-$(dirname "$0")/data-files.txt}
source=${MESP_DATA_SOURCE:-https://raw.githubusercontent.com}

sha256() {
	if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi <"$1" | cut -d ' ' -f 1
}

# fetch NAME SUM URL leaves the file in the folder only if its sum is right.
fetch() {
	if ! command -v curl >/dev/null; then
		echo "$1: curl is not installed. Install it, or save $3 as $folder/$1." >&2
		return 1
	fi
	if ! curl --fail --silent --show-error --location --retry 2 --connect-timeout 30 --output "$partial" "$3"; then
		echo "$1: could not download $3" >&2
		return 1
	fi
	found=$(sha256 "$partial")
	if [ "$found" != "$2" ]; then
		echo "$1: $3 has SHA-256 $found, not $2; it was not kept." >&2
		return 1
	fi
	mv "$partial" "$folder/$1" && echo "$folder/$1: downloaded and checked"
}

mkdir -p "$folder"
partial=$folder/.partial.$$
trap 'rm -f "$partial"' EXIT
trap 'exit 1' INT TERM

status=0
while read -r name sum path; do
	case $name in '' | '#'*) continue ;; esac
	if [ -f "$folder/$name" ] && [ "$(sha256 "$folder/$name")" = "$sum" ]; then
		echo "$folder/$name: checked"
	else
		fetch "$name" "$sum" "${source%/}/$path" || status=1
	fi
done <"$list"
exit $status
