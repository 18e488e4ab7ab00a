package search

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// faulty is a criterion whose workers drop one site without cause, at the first node where it is free.
type faulty struct {
	criterion.Criterion
	site int
}

type faultyWorker struct {
	criterion.Worker
	site int
}

func (f faulty) NewWorker(c criterion.Config) criterion.Worker {
	return faultyWorker{f.Criterion.NewWorker(c), f.site}
}

func (w faultyWorker) Tighten(ctx context.Context, n *criterion.Node) (criterion.Progress, error) {
	if n.Fixed[w.site] != instance.Free {
		return w.Worker.Tighten(ctx, n)
	}
	n.Fix(proof.Step{}, []instance.Fixing{{Site: w.site, State: instance.Out}})
	return criterion.Changed, nil
}

func TestTheWitnessCatchesAWrongFixing(t *testing.T) {
	sound, _ := hard(t, 24, 10)
	cfg := config()
	state, err := Run(t.Context(), sound, Start(sound, 1, gap), cfg)
	require.NoError(t, err)
	cfg.Witness = state.Solutions[0].Sites

	broken := faulty{sound, cfg.Witness[3]}
	_, err = Run(t.Context(), broken, Start(broken, 1, gap), cfg)
	require.ErrorIs(t, err, criterion.ErrFalseBound)
	require.ErrorContains(t, err, "loses the subset")
}

// inflated is a criterion whose values are above its bounds.
type inflated struct{ criterion.Criterion }

func (c inflated) Value(subset []int) float64 { return c.Criterion.Value(subset) + 100 }

func TestABoundBelowAFeasibleValueIsAnError(t *testing.T) {
	sound, _ := hard(t, 24, 10)
	_, err := Run(t.Context(), inflated{sound}, Start(sound, 1, gap), config())
	require.ErrorIs(t, err, criterion.ErrFalseBound)
}
