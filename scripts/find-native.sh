# shellcheck shell=sh
# Sourced by the scripts that build with cgo. It looks for the libraries, and installs nothing.
# The user's CC, CGO_LDFLAGS, LDFLAGS, PKG_CONFIG and PKG_CONFIG_PATH are followed.

compiler=${CC:-$(go env CC)}
user_flags="${CGO_LDFLAGS-} ${LDFLAGS-}"

have_compiler() {
	echo '#include <stdlib.h>' | $compiler -E - >/dev/null 2>&1
}

# flag_folders prints the folders of the user's -L flags.
flag_folders() {
	for flag in $user_flags; do
		case $flag in -L/*) printf '%s\n' "${flag#-L}" ;; esac
	done
}

package_folder() {
	"${PKG_CONFIG:-pkg-config}" --variable=libdir "$1" 2>/dev/null || true
}

# chosen_folders NAME prints the folders in which the user has asked for a library to be sought.
chosen_folders() {
	flag_folders
	[ -z "${PKG_CONFIG_PATH-}" ] || PKG_CONFIG_LIBDIR='' package_folder "$1"
	[ -z "${CONDA_PREFIX-}" ] || printf '%s\n' "$CONDA_PREFIX/lib"
	printf '%s\n' "${LIBRARY_PATH-}:${LD_LIBRARY_PATH-}" | tr : '\n' | grep ^/ || true
}

# other_folders NAME prints those where it may be installed out of the linker's sight.
other_folders() {
	package_folder "$1"
	! command -v brew >/dev/null || printf '%s\n' "$(brew --prefix)/opt/$1/lib"
	printf '%s\n' /opt/OpenBLAS/lib /usr/local/lib /usr/local/lib64
}

# first_holding NAME prints the first of the folders on standard input that holds the library.
first_holding() {
	while IFS= read -r folder; do
		for file in "$folder/lib$1".so* "$folder/lib$1".*dylib "$folder/lib$1".a; do
			if [ -f "$file" ]; then
				printf '%s\n' "$folder"
				return
			fi
		done
	done
}

ipopt_folder() {
	{
		chosen_folders ipopt
		other_folders ipopt
		printf '%s\n' /usr/lib/*-linux-gnu /usr/lib64 /usr/lib
	} | first_holding ipopt
}

# runs_on_openblas FLAG... succeeds if the flags link an OpenBLAS that has LAPACK and 32-bit integers.
runs_on_openblas() (
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	cat >"$work/try.c" <<'END'
#include <string.h>
char *openblas_get_config(void);
void cblas_dgemm(void), dsyevd_(void);
void (*volatile needed[])(void) = {cblas_dgemm, dsyevd_};
int main(void) { return !needed[0] || strstr(openblas_get_config(), "USE64BITINT") != NULL; }
END
	$compiler -o "$work/try" "$work/try.c" "$@" && "$work/try"
) >/dev/null 2>&1

# try_openblas FOLDER sets link_flags and build_tags, and tries them. OpenBLAS goes ahead of any other
# BLAS among the user's flags, unless they name it themselves. An empty folder leaves it to the linker.
try_openblas() {
	case " $user_flags" in
	*" -lopenblas"* | *"libopenblas"*) link_flags=$user_flags build_tags=ownblas ;;
	*" -l"*) link_flags="-lopenblas $user_flags" build_tags= ;;
	*) link_flags=$user_flags build_tags= ;;
	esac
	for folder in $(flag_folders); do
		link_flags="$link_flags -Wl,-rpath,$folder"
	done
	last=-lopenblas
	[ -z "$build_tags" ] || last=
	# shellcheck disable=SC2086 # lists of words
	runs_on_openblas ${1:+"-L$1" "-Wl,-rpath,$1"} $link_flags $last || return 1
	link_flags="${1:+"'-L$1' '-Wl,-rpath,$1' "}$link_flags"
}

# find_openblas succeeds if a program can be linked to OpenBLAS, with link_flags and build_tags.
find_openblas() {
	chosen=$(chosen_folders openblas | first_holding openblas)
	{ [ -n "$chosen" ] && try_openblas "$chosen"; } ||
		try_openblas '' ||
		try_openblas "$(other_folders openblas | first_holding openblas)"
}
