#!/bin/sh
# Makes sure of what the native build needs: a C compiler, pkg-config, Ipopt, OpenBLAS and LAPACKE.
# Libraries that pkg-config finds are used wherever they came from. Missing ones are installed
# on Debian and Ubuntu, and named elsewhere.
set -eu

compiler=${CC:-$(go env CC)}
pkg_config=${PKG_CONFIG:-pkg-config}

lacks() {
	missing="${missing:+$missing, }$1"
	packages="$packages $2"
}

# survey sets missing, for people, and packages, for apt-get.
survey() {
	missing='' packages=''
	echo '#include <stdlib.h>' | $compiler -E - >/dev/null 2>&1 || lacks "a C compiler" "gcc libc6-dev"
	command -v "$pkg_config" >/dev/null || lacks pkg-config pkg-config
	"$pkg_config" --exists ipopt 2>/dev/null || lacks Ipopt coinor-libipopt-dev
	"$pkg_config" --exists openblas 2>/dev/null || lacks OpenBLAS libopenblas-dev
	"$pkg_config" --exists lapacke 2>/dev/null || lacks LAPACKE liblapacke-dev
}

survey
if [ -n "$missing" ] && [ -e /etc/debian_version ]; then
	# shellcheck disable=SC2086 # a list of words
	if "$(dirname "$0")/apt-install.sh" $packages; then
		survey
	fi
fi
[ -n "$missing" ] || exit 0

cat >&2 <<EOF
The native build lacks: $missing.
Install each, with its headers, from your package manager or your cluster's modules, until
  $pkg_config --libs ipopt openblas lapacke
succeeds; PKG_CONFIG_PATH names further folders of .pc files.
Or run 'make pure', which needs only Go and builds everything but the Ipopt solver.
EOF
exit 1
