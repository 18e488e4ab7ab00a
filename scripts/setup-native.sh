#!/bin/sh
# Makes sure of what the native build needs, a C compiler and OpenBLAS, and of Ipopt, which it can do
# without. Libraries that find-native.sh finds are used wherever they came from. Missing ones are
# installed on Debian and Ubuntu, and named elsewhere.
set -eu
scripts=$(dirname "$0")
# shellcheck source=scripts/find-native.sh
. "$scripts/find-native.sh"

lacks() {
	missing="${missing:+$missing, }$1"
	packages="$packages $2"
}

# survey sets missing, for people, and packages, for apt-get.
survey() {
	missing='' packages=''
	have_compiler || lacks "a C compiler" "gcc libc6-dev"
	find_openblas || lacks OpenBLAS libopenblas-dev
	[ -n "${MESP_IPOPT:-$(ipopt_folder)}" ] || lacks Ipopt coinor-libipopt-dev
}

survey
if [ -n "$missing" ] && [ -e /etc/debian_version ]; then
	# shellcheck disable=SC2086 # a list of words
	if "$scripts/apt-install.sh" $packages; then
		survey
	fi
fi
[ -n "$missing" ] || exit 0

cat >&2 <<EOF
The native build lacks: $missing. To get all that it uses:
  Fedora     sudo dnf install gcc openblas-devel coin-or-Ipopt
  Homebrew   brew install openblas ipopt
  conda      conda install -c conda-forge c-compiler openblas ipopt, and activate the environment again
  otherwise  load your cluster's modules, or name the libraries' folders: make LDFLAGS=-L/opt/somewhere/lib
OpenBLAS must include LAPACK, and have 32-bit integers.
EOF
if [ "$missing" = Ipopt ]; then
	echo "Going on without Ipopt. The program will use its Newton engine until Ipopt is installed." >&2
	exit 0
fi
echo "Or run 'make pure', which needs only Go and builds everything but the Ipopt solver." >&2
exit 1
