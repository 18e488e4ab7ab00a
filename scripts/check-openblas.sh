#!/bin/sh
# Runs the tests of package native on Debian's OpenMP and serial builds of OpenBLAS, and checks that the
# build finds an OpenBLAS outside the system's folders. The packages are unpacked into a temporary
# folder, so the system's BLAS stays as it is.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
	echo "FAIL: $1" >&2
	exit 1
}

download() {
	(cd "$work" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download libopenblas0-openmp libopenblas0-serial)
}
if ! download 2>/dev/null; then
	apt-get -qq update || true
	download
fi

CGO_ENABLED=1 go test -c -o "$work/tests" ./native
for build in openmp serial; do
	dpkg-deb --extract "$work/libopenblas0-${build}_"*.deb "$work/$build"
	folder=$(echo "$work/$build"/usr/lib/*/openblas-$build)
	(cd native && LD_LIBRARY_PATH=$folder MESP_TEST_THREADING=$build "$work/tests") || fail "the $build build"
	echo "ok: the $build build"
done

# The serial build now plays an OpenBLAS in a prefix of its own, with no .pc file.
prefix=$work/prefix
mkdir -p "$prefix/opt/openblas" "$work/bin"
mv "$folder" "$prefix/lib"
ln -s libopenblas.so.0 "$prefix/lib/libopenblas.so"
ln -s libblas.so.3 "$prefix/lib/libblas.so"
ln -s "$prefix/lib" "$prefix/opt/openblas/lib"
echo 'char *openblas_get_config(void); int main(void) { return !openblas_get_config(); }' >"$work/main.c"

# links CASE SETTING... checks that with these variables a program is linked to the prefix, ahead of
# any other BLAS.
links() {
	name=$1
	shift
	# shellcheck disable=SC2016 # for the inner shell
	env PKG_CONFIG=false "$@" sh -ec '. scripts/find-native.sh; find_openblas
		eval "$compiler -o $0/main $0/main.c -Wl,--no-as-needed $link_flags -lopenblas"' "$work" || fail "$name: no link"
	ldd "$work/main" | grep -m 1 blas | grep -q "libopenblas.* => $prefix/" || fail "$name: another BLAS comes first"
	echo "ok: $name"
}
links conda CONDA_PREFIX="$prefix"
links "flags that name another BLAS" LDFLAGS="-L$prefix/lib -lblas"
links "flags that name OpenBLAS" CGO_LDFLAGS="-L$prefix/lib -lopenblas"
links "a module" LIBRARY_PATH="$prefix/lib"

# Homebrew's is found only if the linker has none of its own, which this compiler pretends.
printf '#!/bin/sh\necho %s\n' "$prefix" >"$work/bin/brew"
printf '#!/bin/sh\ncase "$*" in *-L*) exec cc "$@" ;; esac\nexit 1\n' >"$work/bin/bare-cc"
chmod +x "$work/bin/"*
links Homebrew PATH="$work/bin:$PATH" CC=bare-cc
