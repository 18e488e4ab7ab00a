#!/bin/sh
# Usage: build-deb.sh VERSION FOLDER
# Packs ./mesp-ipopt as a Debian package in FOLDER. It depends on the packages of the libraries
# that the program uses, so it suits the release of Debian or Ubuntu on which it was built.
set -eu
umask 022

usage='usage: build-deb.sh VERSION FOLDER'
version=${1:?$usage} out=${2:?$usage}
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/apt-install.sh" dpkg-dev

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/mesp-ipopt # where dpkg-shlibdeps expects a package's files
share=$tree/usr/share

"$root/scripts/install.sh" "$tree/usr" >/dev/null
strip "$tree/usr/bin/mesp-ipopt"
gzip -9n "$share/man/man1/mesp-ipopt.1"
mv "$share/zsh/site-functions" "$share/zsh/vendor-completions"

# licences prints our licence, then those of the Go modules that are compiled into the program.
licences() {
	cat "$root/LICENSE"
	go -C "$root" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/mesp-ipopt |
		sort -u | while read -r module folder; do
		printf '\n\n==== %s ====\n\n' "$module"
		find "$folder" -maxdepth 1 -type f -iname 'licen[cs]e*' -exec cat {} +
	done
}
mkdir -p "$share/doc/mesp-ipopt" "$tree/DEBIAN"
licences >"$share/doc/mesp-ipopt/copyright"
cp -R "$root/docs" "$share/doc/mesp-ipopt/"
mkdir "$share/doc/mesp-ipopt/examples"
cp "$root"/examples/*.csv "$share/doc/mesp-ipopt/examples/"

echo 'Source: mesp-ipopt' >"$work/debian/control"
depends=$(cd "$work" && dpkg-shlibdeps -O --warnings=0 "$tree/usr/bin/mesp-ipopt")
# Ipopt is loaded and not linked, so dpkg-shlibdeps does not see it.
ipopt=$("$tree/usr/bin/mesp-ipopt" version --json | sed -n 's/.*"ipopt_library": *"\([^"]*\)".*/\1/p')
if [ -n "$ipopt" ] && owner=$(dpkg-query --search "*${ipopt#/usr}"); then
	depends="$depends, ${owner%%:*}"
fi
architecture=$(dpkg --print-architecture)
cat >"$tree/DEBIAN/control" <<EOF
Package: mesp-ipopt
Version: $version
Architecture: $architecture
Maintainer: ${DEB_MAINTAINER:-The mesp-ipopt authors}
Installed-Size: $(du -sk "$tree/usr" | cut -f 1)
Depends: ${depends#shlibs:Depends=}
Section: math
Priority: optional
Description: solver for the maximum-entropy sampling problem
 Chooses the s of n correlated sites whose covariance matrix has the largest
 determinant, and certifies how far the choice can be from the best.
EOF

mkdir -p "$out"
package=$out/mesp-ipopt_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$package" >/dev/null
echo "built $package"
