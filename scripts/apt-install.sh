#!/bin/sh
# Usage: apt-install.sh PACKAGE...
# Installs those of the Debian packages that are missing, as root or through sudo.
set -eu

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
	echo "This step needs Debian or Ubuntu, for the packages $*." >&2
	exit 1
fi

missing=
for package; do
	dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
		missing="$missing $package"
done
[ -n "$missing" ] || exit 0

give_up() {
	printf '%s As root, run:\n  apt-get update && apt-get install%s\n' "$1" "$missing" >&2
	exit 1
}

sudo=
if [ "$(id -u)" -ne 0 ]; then
	command -v sudo >/dev/null || give_up "Packages are missing, and there is no sudo to install them."
	sudo=sudo
fi

apt_get() {
	$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "$@"
}

echo "Installing missing packages with ${sudo:+sudo }apt-get:$missing"
# One unreachable source fails the update, though the others may hold all that is needed.
apt_get update || echo "apt-get update failed; trying the package lists that are there." >&2
# shellcheck disable=SC2086 # a list of words
apt_get install --yes --no-install-recommends $missing >/dev/null || give_up "The installation failed."
