package cli

import (
	"context"
	"io"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
)

func TestDenseBoundsGetANoteAtLargeOrders(t *testing.T) {
	notes := func(n int, bounds ...string) string {
		c := mat.NewSymDense(n, nil)
		for i := range n {
			c.SetSym(i, i, 1)
		}
		p, err := mesp.NewProblem(c, 2)
		require.NoError(t, err)
		var stderr strings.Builder
		a := newApp(t.Context(), nil, io.Discard, &stderr)
		a.settings.Bounds = bounds
		a.noteDenseBounds(p)
		return stderr.String()
	}
	text := notes(1000, "linx", "fact+Linx-double", "aug-fact-comp")
	assert.Contains(t, text, "note: linx-double works on dense")
	assert.Equal(t, 2, strings.Count(text, "note:"))
	assert.Empty(t, notes(10, "linx-double"))
}

func TestABadIpoptOptionGivesNoResult(t *testing.T) {
	needIpopt(t)
	for _, command := range []string{"solve", "sweep --solve"} {
		refused(t, "bogus", command+" _ -s 8 --solver ipopt --ipopt-option bogus=1 --json", network(t, 30))
	}
}

// watcher is a writer that shows a function what is written.
type watcher func(text string)

func (w watcher) Write(p []byte) (int, error) {
	w(string(p))
	return len(p), nil
}

func TestAnInterruptedBenchDropsItsLastRun(t *testing.T) {
	stop := interruption{syscall.SIGINT}
	ctx, cancel := context.WithCancelCause(t.Context())
	stderr := watcher(func(text string) {
		if strings.Contains(text, `"stage":"bench"`) {
			cancel(stop)
		}
	})
	var stdout strings.Builder
	args := words("bench _ -s 2 --columns newton-gonum --repeats 1000000000 --json --events", tiny(t))
	require.Equal(t, stop.status(), newApp(ctx, args, &stdout, stderr).run())
	assert.Empty(t, decoded[benchResult](t, stdout.String()).Runs)
}
