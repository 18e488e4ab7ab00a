//go:build unix && cgo

package cli

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// withIpopt runs the program on a stand-in for Ipopt's library.
func withIpopt(t *testing.T, library, line string, paths ...string) outcome {
	p := prepare(t, line, paths...)
	p.Env = append(os.Environ(), "MESP_IPOPT="+library)
	return outcome{status: p.status(), stdout: p.stdout.String(), stderr: p.stderr.String()}
}

func compiled(t *testing.T, source string) string {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("skipped: there is no cc")
	}
	path := temporary(t, "libipopt.so")
	command := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-x", "c", "-o", path, "-")
	command.Stdin = strings.NewReader(source)
	out, err := command.CombinedOutput()
	require.NoError(t, err, string(out))
	return path
}

func TestNewtonTakesOverWhereIpoptDoesNotLoad(t *testing.T) {
	want := ask[fields](t, "bound _ -s 2 --bound fact --solver newton", tiny(t))["upper_bound"]
	for _, library := range []string{temporary(t, "absent.so"), file(t, "damaged.so", "no library")} {
		o := withIpopt(t, library, "bound _ -s 2 --bound fact --kernels openblas --json", tiny(t))
		require.Zero(t, o.status, o.stderr)
		assert.Equal(t, want, decoded[fields](t, o.stdout)["upper_bound"])

		o = withIpopt(t, library, "bound _ -s 2 --solver ipopt", tiny(t))
		assert.Equal(t, exitUsage, o.status)
		assert.Contains(t, o.stderr, library)
	}
	found := decoded[build](t, withIpopt(t, temporary(t, "absent.so"), "version --json").stdout)
	assert.Nil(t, found.Ipopt)
	assert.NotNil(t, found.OpenBLAS)
}

func TestOtherCommandsDoNotStartIpopt(t *testing.T) {
	fatal := compiled(t, "void _exit(int); __attribute__((constructor)) static void start(void) { _exit(99); }")
	for _, line := range []string{"version", "solve _ -s 2", "bound _ -s 2 --solver newton", "bound _ -s 2 --bound spectral", "sweep _ -s 1:2"} {
		o := withIpopt(t, fatal, line, tiny(t))
		assert.Zero(t, o.status, "%s: %s", line, o.stderr)
	}
	assert.Equal(t, 99, withIpopt(t, fatal, "bound _ -s 2", tiny(t)).status)
}

func TestAnExceptionInIpoptFailsTheCommand(t *testing.T) {
	source := "int IpoptSolve(void) { return -100; } void *CreateIpoptProblem(void) { return \"\"; }"
	for name := range strings.FieldsSeq("FreeIpoptProblem SetIntermediateCallback AddIpoptStrOption AddIpoptNumOption AddIpoptIntOption OpenIpoptOutputFile") {
		source += "int " + name + "(void) { return 1; }"
	}
	library, matrix := compiled(t, source), network(t, 30)
	for _, command := range []string{"bound", "fix", "solve"} {
		o := withIpopt(t, library, command+" _ -s 8 --solver ipopt --bound fact", matrix)
		assert.Equal(t, exitFailure, o.status, command)
		assert.Contains(t, o.stderr, "unrecoverable exception", command)
	}
}

func TestAnAbsentLinearSolverIsRefusedAtOnce(t *testing.T) {
	needIpopt(t)
	const option = " --ipopt-option linear_solver=custom"
	job := temporary(t, "job")
	for _, line := range []string{"bound _ -s 2", "solve _ -s 2", "split _ -s 2 --parts 2 --out _", "split _ --sweep -s 1:2 --parts 2 --out _"} {
		refused(t, "CUSTOM not available", line+option, tiny(t), job)
	}
	assert.NoDirExists(t, job)
}

func TestAnOptionFileDoesNotPutTheLogIntoTheJSON(t *testing.T) {
	needIpopt(t)
	options := "option_file_name=" + file(t, "ipopt.opt", "print_level 5\nsb no\n")
	p := prepare(t, "solve _ -s 8 --json --ipopt-option _", network(t, 20), options)
	require.Zero(t, p.status(), p.stderr.String())
	assert.Equal(t, mesp.StatusOptimal, decoded[answer](t, p.stdout.String()).Status)
}
