#!/bin/sh
# Checks that each way of installing gives a program that solves from outside the checkout:
# make install, the Debian package, a clone of the last commit, and the library in another module.
# It installs into a temporary folder only.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
	echo "FAIL: $1" >&2
	exit 1
}

# quietly shows a command's output only if it fails.
quietly() {
	"$@" >"$work/log" 2>&1 || {
		cat "$work/log" >&2
		fail "$*"
	}
}

# The best pair is sites 1 and 3: the two largest variances are too closely correlated.
printf '%s\n' 5,4,0,0 4,4,0,0 0,0,3,1 0,0,1,2 >matrix.csv

# check_prefix FOLDER checks the program under FOLDER, and that its companions are there.
check_prefix() {
	quietly "$1/bin/mesp-ipopt"
	result=$("$1/bin/mesp-ipopt" solve matrix.csv -s 2 --json | tr -d '[:space:]')
	for want in '"status":"optimal"' '"selected":[1,3]'; do
		case $result in *"$want"*) ;; *) fail "$1: no $want in $result" ;; esac
	done
	for file in "$1"/share/man/man1/mesp-ipopt.1* "$1"/share/bash-completion/completions/mesp-ipopt \
		"$1"/share/zsh/*/_mesp-ipopt "$1"/share/fish/vendor_completions.d/mesp-ipopt.fish; do
		[ -s "$file" ] || fail "$file is missing or empty"
	done
}

check_make_install() {
	quietly make -C "$root" native install DESTDIR="$work/staged here" PREFIX=/opt/mesp
	check_prefix "$work/staged here/opt/mesp"
	quietly make -C "$root" uninstall DESTDIR="$work/staged here" PREFIX=/opt/mesp
	[ -z "$(find "staged here" -type f)" ] || fail "make uninstall left files behind"
}

check_deb() {
	version=$("$root/scripts/version.sh")
	quietly make -C "$root" deb VERSION="$version"
	package=$root/build/mesp-ipopt_${version}_$(dpkg --print-architecture).deb
	depends=$(dpkg-deb --field "$package" Depends)
	for library in ipopt openblas; do
		case $depends in *"$library"*) ;; *) fail "the package does not depend on $library: $depends" ;; esac
	done
	dpkg-deb --extract "$package" unpacked
	check_prefix "$work/unpacked/usr"
	unpacked/usr/bin/mesp-ipopt version | grep -qF "$version" || fail "the program does not report version $version"
}

check_clone() {
	quietly git clone "file://$root" clone
	quietly make -C clone install PREFIX="$work/from-clone"
	rm -rf clone
	check_prefix "$work/from-clone"
}

check_library() {
	mkdir client
	cat >client/main.go <<'EOF'
package main

import (
	"context"
	"log"

	"github.com/mesp-solver/mesp"
	"gonum.org/v1/gonum/mat"
)

func main() {
	p, err := mesp.NewProblem(mat.NewSymDense(3, []float64{5, 4, 0, 4, 4, 0, 0, 0, 3}), 2)
	if err != nil {
		log.Fatal(err)
	}
	r, err := mesp.Solve(context.Background(), p, mesp.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	if r.Status != mesp.StatusOptimal {
		log.Fatalf("the status is %v", r.Status)
	}
}
EOF
	module=github.com/mesp-solver/mesp
	quietly go -C client mod init client
	quietly go -C client mod edit -require "$module@v0.0.0" -replace "$module=$root"
	cp "$root/go.sum" client/ # spares the look-ups of sums that are known
	quietly go -C client run -mod=mod .
}

for way in make_install deb clone library; do
	"check_$way"
	echo "ok: $way"
done
