//go:build cgo

package native

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// standIn has Ipopt's C interface, in the types of 3.14. It ignores signals as it loads, and each solve
// ends in an exception.
const standIn = `
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
const char banner[] = "This is Ipopt version 3.99.1, running with linear solver %s.\n";
static FILE *journal;
__attribute__((constructor)) static void start(void) { signal(SIGSEGV, SIG_DFL); }
void *CreateIpoptProblem(void) { return &journal; }
void FreeIpoptProblem(void) { fclose(journal); }
bool SetIntermediateCallback(void) { return true; }
bool AddIpoptStrOption(void) { return true; }
bool AddIpoptNumOption(void) { return true; }
bool AddIpoptIntOption(void) { return true; }
bool OpenIpoptOutputFile(void *p, char *path) { return journal = fopen(path, "w"); }
int IpoptSolve(void *p, double *x) {
	if (x) fputs("Exception of type: FATAL_ERROR_IN_LINEAR_SOLVER in file \"a.cpp\" at line 7:\n Exception message: no pivot\n", journal);
	return -100;
}
`

func TestNothingButASolveLoadsIpopt(t *testing.T) {
	if !isChild(t) {
		fatal := standIn + "void abort(void); __attribute__((constructor)) static void fail(void) { abort(); }"
		runChild(t, ipoptVariable+"="+filepath.Dir(library(t, "libipopt.so.3", fatal)))
		return
	}
	assert.Equal(t, "3.99.1", IpoptVersion())
	assert.Equal(t, "libipopt.so.3", filepath.Base(FindLibraries().Ipopt))
	assert.True(t, Potrf(1, []float64{4}, 1))
}

func TestIpoptStartsWithAHomeAndATemporaryFolder(t *testing.T) {
	if !isChild(t) {
		fussy := standIn + `
#include <stdlib.h>
#include <unistd.h>
__attribute__((constructor)) static void mpi(void) { if (!*getenv("HOME") || access(getenv("TMPDIR"), W_OK)) abort(); }`
		runChild(t, ipoptVariable+"="+library(t, "ipopt.so", fussy), "HOME=", "TMPDIR=/absent")
		return
	}
	require.NoError(t, CheckIpopt(nil))
	assert.Equal(t, []string{"", "/absent"}, []string{os.Getenv("HOME"), os.Getenv("TMPDIR")})
}

func TestAnUnusableIpoptSaysWhy(t *testing.T) {
	if isChild(t) {
		_, err := SolveIpopt(task(&bowl{}))
		require.ErrorIs(t, err, ErrUnavailable)
		assert.ErrorContains(t, err, os.Getenv("WANT"))
		assert.Equal(t, err, CheckIpopt(nil))
		return
	}
	for want, path := range map[string]string{
		"was not found":    t.TempDir(),
		"C interface":      library(t, "other.so", "int other;"),
		"double precision": library(t, "single.so", standIn+"void _ZN5Ipopt10IpBlasCopyEiPKfiPfi(void) {}"),
		"cannot be used":   "load_test.go",
	} {
		runChild(t, ipoptVariable+"="+path, "WANT="+want)
	}
}

func TestAnExceptionInIpoptIsAnError(t *testing.T) {
	if !isChild(t) {
		runChild(t, ipoptVariable+"="+library(t, "ipopt.so", standIn))
		return
	}
	_, err := SolveIpopt(task(&bowl{}))
	require.EqualError(t, err, "Ipopt failed with status -100 (unrecoverable exception): FATAL_ERROR_IN_LINEAR_SOLVER: no pivot")
	var failed *StatusError
	assert.ErrorAs(t, CheckIpopt([]Option{{"tol", "1"}}), &failed, "the option is not to blame")

	var nowhere *bowl
	assert.Panics(t, func() { nowhere.calls++ }, "Go has its signal handlers back")
}
