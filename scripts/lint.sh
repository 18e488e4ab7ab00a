#!/bin/sh
# Runs gofmt and golangci-lint on all Go code, tests included, with and without cgo.
# With --install, only makes sure that the pinned golangci-lint is there.
set -eu
cd "$(dirname "$0")/.."

version=2.12.2
folder=$(go env GOBIN)
PATH=${folder:-$(go env GOPATH | cut -d : -f 1)/bin}:$PATH

if [ "$(golangci-lint version --short 2>/dev/null)" != "$version" ]; then
	echo "Installing golangci-lint $version with go install"
	go install -ldflags '-s -w' "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$version"
fi
[ "${1-}" != --install ] || exit 0

# The cache keeps each finding under its absolute path, and looks there for a nolint comment. So a
# checkout that shared it would be given another's findings, even after that one is removed.
export GOLANGCI_LINT_CACHE="$PWD/build/lint-cache"

unformatted=$(gofmt -l .)
if [ -n "$unformatted" ]; then
	printf 'These files need gofmt -w:\n%s\n' "$unformatted" >&2
	exit 1
fi
for cgo in 1 0; do
	echo "golangci-lint, CGO_ENABLED=$cgo"
	CGO_ENABLED=$cgo golangci-lint run --allow-serial-runners ./...
done
