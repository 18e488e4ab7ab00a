package search

import (
	"context"
	"errors"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
)

const (
	// patience is the duality gap, as a share of the distance to the cutoff, at which a node that
	// cannot be pruned stops.
	patience = 0.15
	// refix is the share of the sites that must have been fixed for a node to be solved again.
	refix = 0.06
	// nodeIterations ends a solve that is not converging; branching will help more.
	nodeIterations = 60
	// swapEvery is how many nodes pass between swap searches from the rounded relaxation.
	swapEvery = 16
)

// relaxation is what branching needs of the last solve.
type relaxation struct {
	solves      int // at this node
	sites       []int
	x, priority []float64
}

// relax solves the node's relaxation, uses its certificate, and looks whether another would do better.
func (w *worker) relax(ctx context.Context) (progress, error) {
	out, err := w.solveAny(ctx)
	if out == nil {
		return stuck, err
	}
	if out.Bound > w.cutoff() {
		w.warm = w.engine.Warm()
		w.last = relaxation{w.last.solves + 1, append(w.last.sites[:0], w.reduced.Sites...),
			append(w.last.x[:0], out.X...), w.engine.Priorities(w.last.priority[:0])}
		w.round(ctx, out)
	}
	before, reached := w.free, min(out.Bound, max(out.Value, w.cutoff()))
	switch p := w.apply(out); {
	case p == closed:
		return closed, nil
	case p == changed && (float64(before-w.free) >= refix*float64(before) || w.node.depth == 0):
		return changed, nil
	case p == changed && (w.need <= 0 || w.need >= w.free || enumerable(w.free, w.need)):
		return changed, nil
	}
	return w.audit(ctx, reached)
}

// solve returns nil where the numerics fail, and an error only if trying again is pointless.
func (w *worker) solve(ctx context.Context, mix bound.Mix, cutoff, patience float64) (*bound.Outcome, error) {
	s := nlp.Settings{Sharp: true, UseCutoff: true, Cutoff: cutoff, Patience: patience,
		MaxIterations: nodeIterations, Tolerance: max(1e-9, min(1e-4, w.state.Gap/10))}
	if math.IsInf(cutoff, -1) {
		s.UseCutoff, s.Tolerance = false, 1e-2
	}
	out, err := w.engine.Solve(ctx, &w.reduced, bound.Task{Mix: mix, Warm: w.warm, Settings: s})
	if _, bad := errors.AsType[*native.OptionError](err); bad {
		return nil, err
	}
	return out, nil
}

// solveAny solves the bound that the node has inherited, or failing that another.
func (w *worker) solveAny(ctx context.Context) (*bound.Outcome, error) {
	if w.Mix != nil {
		return w.solve(ctx, w.Mix, w.cutoff(), patience)
	}
	if w.arm == noArm {
		w.arm = firstArm(w.free, w.need)
	}
	for tried := range len(arms) {
		arm := (w.arm + tried) % len(arms)
		if tried > 0 && (!w.affordable(arm) || ctx.Err() != nil) {
			continue
		}
		if out, err := w.solve(ctx, arms[arm], w.cutoff(), patience); out != nil || err != nil {
			w.arm = arm
			return out, err
		}
	}
	return nil, nil
}

// round looks for solutions near the relaxation's. The root gets a tabu search, in step with its gap.
func (w *worker) round(ctx context.Context, out *bound.Outcome) {
	h := w.heuristics
	switch {
	case w.NoHeuristics || out.X == nil:
	case w.node.depth == 0 && w.last.solves == 1:
		h.Reset(&w.reduced, out.Reduced, candidates(&w.reduced))
		h.Improve(ctx, h.Round(out.X), 30)
		if gap := out.Bound - w.cutoff(); gap > 0 {
			h.Explore(ctx, rootEffort(gap))
		}
	case w.visits%swapEvery == 0 || w.visits < swapEvery || w.state.Top > 1 && w.visits%2 == 0:
		h.Reset(&w.reduced, out.Reduced, candidates(&w.reduced))
		h.Improve(ctx, h.Round(out.X), 0)
	}
}
