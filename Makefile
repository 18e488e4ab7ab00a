# `make native && ./mesp-ipopt` builds the program and runs its example. `make help` lists the targets.

PREFIX  ?= /usr/local
VERSION ?= $(shell scripts/version.sh)
# The benchmarks compare with COMMIT, built from history, and read their instances from MESP_BENCHMARKS.
COMMIT ?= a9864ed
BASELINE ?= build/baseline-$(shell git rev-parse --short "$(COMMIT)" 2>/dev/null)/mesp-ipopt
MESP_BENCHMARKS ?= ../shared/benchmarks
PYTHON ?= python3

SOURCES = go.mod go.sum $(shell find . -name '*.go' ! -name '*_test.go' -o -name '*.[ch]' -o -path './internal/*.html')

.PHONY: native pure test test-pure lint published bench-hard bench-criteria bench-large install uninstall deb wheel r-package data paper clean help go libraries
.NOTPARALLEL:

native: libraries ## build ./mesp-ipopt on Ipopt and OpenBLAS, installing them if they are missing
	VERSION="$(VERSION)" scripts/build.sh --native mesp-ipopt

pure: ## build ./mesp-ipopt in Go alone, without Ipopt
	VERSION="$(VERSION)" scripts/build.sh --pure mesp-ipopt

test: libraries ## test the native build
	scripts/go-native.sh test ./...

test-pure: go ## test the pure-Go build
	CGO_ENABLED=0 go test ./...

lint: libraries ## run gofmt and golangci-lint on both builds
	@scripts/lint.sh

published: libraries ## reproduce every row of the paper's published results (slow)
	MESP_ALL_ROWS=1 scripts/go-native.sh test -timeout 0 -run Published .

bench-hard: native $(BASELINE) ## time the search against COMMIT (an hour; PART=few,many,paper,threads,check,open picks some)
	go run ./scripts/hard $(if $(PART),-parts "$(PART)") "$(MESP_BENCHMARKS)" ./mesp-ipopt "$(BASELINE)"

bench-large: native $(BASELINE) ## measure designs on large grids against their targets (needs NumPy)
	$(PYTHON) scripts/bench-large.py ./mesp-ipopt $(BASELINE)

build/baseline-%/mesp-ipopt:
	git cat-file -e "$*^{commit}"
	mkdir -p $(@D) && git archive "$*" | tar -x -C $(@D) && $(MAKE) -C $(@D) native

# PART is a regular expression over information, targets, known, designs, quadratic and rows, with a second one
# after a slash: PART='designs/normal_50'. MESP_NODE_LIMIT=N replaces the time limits.
bench-criteria: libraries ## measure the other criteria against their targets (up to 30 minutes; PART= picks some)
	scripts/go-native.sh test -timeout 0 -run '^$$' -benchtime 1x -bench 'Criteria/$(PART)' .

# An up-to-date program is installed as it is, so `make pure install` installs the pure build
# and `sudo make install` needs no Go.
install: mesp-ipopt ## install the program, its man page and completions under DESTDIR and PREFIX
	@scripts/install.sh "$(DESTDIR)$(PREFIX)"

uninstall: ## remove what install put there
	@scripts/install.sh --remove "$(DESTDIR)$(PREFIX)"

deb: native ## build a Debian package in build/
	@scripts/build-deb.sh "$(VERSION)" build

wheel: ## build the Python package in build/, with the program inside
	@VERSION="$(VERSION)" scripts/build-wheel.sh build

r-package: ## build the R package in build/, with the program inside
	@VERSION="$(VERSION)" scripts/build-r-package.sh build

data: ## download the paper's matrices into data/
	@scripts/fetch-data.sh data

paper: libraries data ## regenerate the paper's tables and figures in results/
	scripts/go-native.sh run ./scripts/paper -data data -out results

clean: ## remove the program and build/; data/ and results/ stay
	rm -rf mesp-ipopt mesp-ipopt.exe build

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' Makefile

mesp-ipopt: $(SOURCES)
	@$(MAKE) --no-print-directory native

go:
	@scripts/check-go.sh

libraries: go
	@scripts/setup-native.sh
