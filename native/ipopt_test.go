//go:build cgo

package native

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// bowl minimises (x₀−1)² + (x₁−2)² on x₀ + x₁ = 1, which gives (0, 1).
type bowl struct {
	calls int
	fault func(calls int) float64
}

func (b *bowl) noise() float64 {
	b.calls++
	if b.fault == nil {
		return 0
	}
	return b.fault(b.calls)
}

func (b *bowl) Values(x, c []float64) (float64, bool) {
	c[0] = x[0] + x[1]
	return (x[0]-1)*(x[0]-1) + (x[1]-2)*(x[1]-2) + b.noise(), true
}

func (b *bowl) Derivatives(x, grad, jac []float64) bool {
	grad[0], grad[1], jac[0], jac[1] = 2*(x[0]-1)+b.noise(), 2*(x[1]-2), 1, 1
	return true
}

func (b *bowl) Hessian(_ []float64, sigma float64, _, h []float64) bool {
	h[0], h[1], h[2] = 2*sigma+b.noise(), 0, 2*sigma
	return true
}

func (b *bowl) Proceed() bool { return true }

func task(b *bowl, options ...Option) Task {
	return Task{Program: b, X: []float64{3, 3}, Lower: []float64{-5, -5}, Upper: []float64{5, 5},
		RowLower: []float64{1}, RowUpper: []float64{1}, Options: options}
}

func TestSolveIgnoresStrayOptionFile(t *testing.T) {
	needIpopt(t)
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("ipopt.opt", []byte("max_iter 0\nnonsense 1\n"), 0o600))
	var log bytes.Buffer
	job := task(&bowl{}, Option{"max_iter", "50"}, Option{"mu_init", "1"})
	job.Log = &log
	out, err := SolveIpopt(job)
	require.NoError(t, err)
	assert.Zero(t, out.Status)
	assert.InDeltaSlice(t, []float64{0, 1}, job.X, 1e-7)
	assert.InDelta(t, 2, out.Multipliers[0], 1e-6)
	assert.Contains(t, log.String(), "Optimal Solution Found")
}

func TestBadOptions(t *testing.T) {
	needIpopt(t)
	for _, o := range []Option{{"no_such", "1"}, {"tol", "-1"}, {"mu_strategy", "x"}, {"print_level", "loud"}} {
		_, err := SolveIpopt(task(&bowl{}, o))
		var bad *OptionError
		require.ErrorAs(t, err, &bad)
		assert.Equal(t, o, bad.Option)
		assert.NotEmpty(t, bad.Reason)
		assert.NotContains(t, bad.Reason, "type", "only the complaint about the value's own type counts")
	}
}

func TestBadOptionsThatWouldPrint(t *testing.T) {
	needIpopt(t)
	for _, o := range []Option{{"output_file", "stdout"}, {"mumps_print_level", "3"}} {
		assert.ErrorContains(t, CheckIpopt([]Option{o}), "standard output")
	}
}

func TestBadOptionsThatOnlyASolveFinds(t *testing.T) {
	needIpopt(t)
	absent := Option{"linear_solver", "custom"}
	var log bytes.Buffer
	job := task(&bowl{}, absent)
	job.Log = &log
	_, err := SolveIpopt(job)
	var failed *StatusError
	require.ErrorAs(t, err, &failed)
	assert.Contains(t, failed.Reason, "CUSTOM not available")
	assert.Contains(t, log.String(), "CUSTOM not available")

	var bad *OptionError
	require.ErrorAs(t, CheckIpopt([]Option{{"tol", "1e-3"}, absent, {"max_iter", "9"}}), &bad)
	assert.Equal(t, &OptionError{Option: absent, Reason: failed.Reason}, bad)
	assert.NoError(t, CheckIpopt([]Option{{"tol", "1e-3"}, {"max_iter", "0"}}))
}

func TestOptionFile(t *testing.T) {
	needIpopt(t)
	t.Chdir(t.TempDir())
	named := Option{"option_file_name", "my.opt"}
	with := func(text string) (Outcome, string, error) {
		require.NoError(t, os.WriteFile(named.Value, []byte(text), 0o600))
		var log bytes.Buffer
		job := task(&bowl{}, named, Option{"max_iter", "50"})
		job.Log = &log
		out, err := SolveIpopt(job)
		return out, log.String(), err
	}
	assert.ErrorContains(t, CheckIpopt([]Option{named}), "no such file")

	out, log, err := with("\ufeff# settings\r\nPRINT_LEVEL 6 # loud\r\nsb no\r\ntol 1d-9\r\nmax_iter\t1\r\nmu_strategy \"adaptive\"")
	require.NoError(t, err)
	assert.Equal(t, 1, out.Iterations)
	assert.Contains(t, log, "Beginning Iteration")

	_, _, err = with("no_such 1")
	assert.ErrorContains(t, err, "no_such=1")
	_, _, err = with("tol 1e-9\nmax_iter")
	assert.ErrorContains(t, err, "max_iter, which has no value")
}

func TestASolveNeedsNoTemporaryFolder(t *testing.T) {
	needIpopt(t)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	out, err := SolveIpopt(task(&bowl{}))
	require.NoError(t, err)
	assert.Zero(t, out.Status)
}

func TestFaultsInCallbacks(t *testing.T) {
	needIpopt(t)
	for from := 1; from < 14; from++ {
		_, err := SolveIpopt(task(&bowl{fault: func(calls int) float64 {
			if calls >= from {
				panic("boom")
			}
			return 0
		}}))
		require.ErrorContains(t, err, "boom")

		out, err := SolveIpopt(task(&bowl{fault: func(calls int) float64 {
			if calls >= from {
				return math.NaN()
			}
			return 0
		}}))
		require.NoError(t, err)
		assert.NotZero(t, out.Status)
	}
}

func TestNothingOnStandardOutput(t *testing.T) {
	needIpopt(t)
	out, err := exec.Command(os.Args[0], "-test.run=OptionFile|BadOptions|Faults").Output()
	require.NoError(t, err)
	assert.Equal(t, "PASS\n", string(out))
}
