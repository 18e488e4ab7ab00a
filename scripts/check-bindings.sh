#!/bin/sh
# Checks the Python and R packages: lints them, installs each from a clone of the last commit and from
# the file that make writes, and runs their tests outside the checkout, without Go. It also runs the
# MATLAB example under Octave. With --install, it only installs the Debian packages that all this needs.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/apt-install.sh" git python3-build python3-setuptools python3-wheel python3-venv python3-pip \
	python3-pytest python3-sklearn python3-pandas mypy flake8 \
	r-base-core r-cran-jsonlite r-cran-processx r-cran-testthat r-cran-lintr r-cran-gstat octave
[ "${1-}" != --install ] || exit 0

export PYTHON=/usr/bin/python3 # the one that Debian's packages serve
export PYTHONDONTWRITEBYTECODE=1 LC_ALL=C.UTF-8
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
	echo "FAIL: $1" >&2
	exit 1
}

# A go that fails hides the real one.
mkdir no-go
ln -s /bin/false no-go/go
without_go() { env PATH="$work/no-go:$PATH" "$@"; }

# example LANGUAGE PAGE prints the code of that language in a page of the manual.
example() { awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside' "$root/$2"; }

# run_examples LANGUAGE COMMAND... runs those of the README and the manual, beside the example files.
run_examples() {
	language=$1
	shift
	for page in README.md docs/calling.md; do
		example "$language" "$page" >"example.$language"
		[ -s "example.$language" ] || fail "$page has no example in $language"
		without_go "$@" "example.$language" >/dev/null
	done
}

# install_python FOLDER PACKAGE [WRAPPER] installs into a new environment.
install_python() {
	"$PYTHON" -m venv --system-site-packages --without-pip "$1"
	"${3:-env}" "$1/bin/python" -m pip install --quiet --no-index --no-build-isolation --no-deps --no-cache-dir "$2"
}

check_python() {
	(cd "$root/bindings/python" && "$PYTHON" -m flake8 && "$PYTHON" -m mypy --strict --cache-dir /dev/null src setup.py)
	install_python from-wheel "$work"/files/mesp-*.whl without_go
	cp -R "$root/bindings/python/tests" python-tests
	without_go from-wheel/bin/python -m pytest -q -p no:cacheprovider python-tests
	run_examples python from-clone/bin/python
	# Where the build on OpenBLAS does not start, the other one serves.
	find from-wheel -name mesp-ipopt -exec cp /bin/false {} \;
	from-wheel/bin/python -c 'import mesp
assert mesp.version().kernels == "pure Go" and mesp.solve([[1, 0], [0, 2]], 1).selected == [1]'
}

check_r() {
	R_LIBS=$work/r-library Rscript -e 'found <- lintr::lint_dir(commandArgs(TRUE))' \
		-e 'print(found); quit(status = length(found) > 0)' "$root/bindings/r"
	# The empty list of repositories keeps the check off the network.
	echo 'options(repos = c(CRAN = paste0("file://", getwd(), "/no-packages")))' >offline.Rprofile
	mkdir -p no-packages/src/contrib
	touch no-packages/src/contrib/PACKAGES
	if ! without_go R_PROFILE_USER="$work/offline.Rprofile" R CMD check --no-manual files/mesp_*.tar.gz ||
		grep -q '^Status:.*WARNING' mesp.Rcheck/00check.log; then
		cat mesp.Rcheck/tests/*.fail >&2 || true
		fail "R CMD check"
	fi
	run_examples r R_LIBS="$work/r-library" Rscript
}

check_octave() {
	example matlab docs/calling.md >calling.m
	PATH=$work/r-library/mesp/bin:$PATH octave-cli --no-init-file --no-history --quiet calling.m | grep -x optimal ||
		fail "the MATLAB example"
}

"$root/scripts/build-wheel.sh" files >build.log 2>&1 || fail "make wheel: $(cat build.log)"
"$root/scripts/build-r-package.sh" files

# A repository of its own, since the checkout may be shallow, and pip's partial clone of one may never end.
git -c init.defaultBranch=main init --quiet clone
git -C "$root" archive HEAD | tar -x -C clone
git -C clone add --all
git -C clone -c user.name=check -c user.email=check commit --quiet --message "The last commit"
install_python from-clone "git+file://$work/clone#subdirectory=bindings/python"
mkdir r-library
R CMD INSTALL --library=r-library clone/bindings/r
rm -rf clone

cp -R "$root/examples" .
check_python >python.log 2>&1 &
python_checks=$!
check_r >r.log 2>&1 &
status=0
wait $! || status=$?
wait "$python_checks" || status=$?
cat python.log r.log
[ "$status" -eq 0 ] || fail "the checks above"
check_octave
echo "The Python and R packages install and pass their tests."
