package entropy

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// swapEvery is how many nodes pass between swap searches from the rounded relaxation.
const swapEvery = 16

// worker implements criterion.Worker.
type worker struct {
	*Restrictor
	config     criterion.Config
	relaxer    *criterion.Relaxer
	heuristics *heuristic.Searcher
	enumerator enumerator
	descent    *descent
	reheater   reheater
}

// NewWorker implements criterion.Criterion.
func (e *Entropy) NewWorker(c criterion.Config) criterion.Worker {
	w := &worker{
		Restrictor: e.NewRestrictor(c.Engine.Kernels),
		config:     c,
		descent:    newDescent(c.Engine.Kernels),
		heuristics: heuristic.New(c.Engine.Kernels, c.Pool, c.Seed),
	}
	w.relaxer = criterion.NewRelaxer(c.Options, e.Bounds(), w)
	return w
}

func (w *worker) Tighten(ctx context.Context, n *criterion.Node) (criterion.Progress, error) {
	// A node whose numerics fail keeps the bound that it has.
	if _, ok := w.Restrict(n.Fixed); !ok {
		return criterion.Stuck, nil
	}
	if !w.config.NoClosedForms && w.Tiny(n) {
		return w.enumerate(n), nil
	}
	if n.Depth == 0 && w.presolve(ctx, n) {
		return criterion.Changed, nil
	}
	w.descent.hadamardGap = w.hadamard(w.relaxer.Engine).Bound - n.Cutoff()
	if progress := n.Apply(w.relaxer.Engine); progress != criterion.Stuck {
		return progress, nil
	}
	if !w.config.NoClosedForms && w.partition(n) == criterion.Closed {
		return criterion.Closed, nil
	}
	if criterion.Stopped(ctx) {
		return criterion.Stuck, nil
	}
	// Whoever names a bound wants to see the tree that it gives. A descent cannot prune by a spacing.
	if w.config.NoClosedForms || w.config.Mix != nil || w.in.Spacing != nil {
		return w.relaxer.Relax(ctx, n, &w.reduced)
	}
	return w.descendOrRelax(ctx, n)
}

// descendOrRelax searches the node depth-first if that is cheaper than relaxing it, or than branching on
// the gap that the relaxation leaves.
func (w *worker) descendOrRelax(ctx context.Context, n *criterion.Node) (criterion.Progress, error) {
	d := w.descent
	d.predict(n, &w.reduced)
	if d.run(d.earlyBudget(n)) == criterion.Closed {
		return criterion.Closed, nil
	}
	free := n.Free
	progress, err := w.relaxer.Relax(ctx, n, &w.reduced)
	if progress != criterion.Stuck || err != nil || criterion.Stopped(ctx) {
		return progress, err
	}
	// Sites may have been fixed, and the first solution found. Neither makes a descent much shorter.
	if n.Free < free && d.predicted <= d.lateBudget(n) || n.Depth == 0 {
		if _, ok := w.Restrict(n.Fixed); !ok || n.Decided() {
			return criterion.Stuck, nil
		}
		d.predict(n, &w.reduced)
	}
	return d.run(d.lateBudget(n)), nil
}

func (w *worker) Branch(n *criterion.Node) criterion.Branching {
	return w.relaxer.Branch(n, w.in.Variances)
}

func (w *worker) Tiny(n *criterion.Node) bool { return enumerable(n.Free, n.Need) }

// presolve finds a first solution, and drops all but one of each set of identical sites. It reports
// whether there were any. Zero rows need no rule of their own: Hadamard's inequality removes them.
func (w *worker) presolve(ctx context.Context, n *criterion.Node) bool {
	if !w.config.NoHeuristics && math.IsInf(n.Bound, 1) {
		w.heuristics.Reset(&w.reduced, nil, 0)
		w.heuristics.Improve(ctx, w.heuristics.Greedy(0), 0)
	}
	// Dropping a copy loses the singular subsets that hold both, which may be the only feasible ones.
	if w.config.Classes == nil || math.IsInf(n.Pool.Threshold(), -1) {
		return false
	}
	step := proof.Step{Rule: proof.Twins, Bound: math.Inf(1)}
	var fixes []instance.Fixing
	for _, j := range w.reduced.Sites {
		class := w.config.Classes[j]
		at := slices.IndexFunc(class, func(i int) bool { return n.Fixed[i] == instance.Free })
		if at >= 0 && class[at] != j && w.in.Row(&w.coupling, j)[class[at]] == w.in.Variances[j] {
			fixes = append(fixes, instance.Fixing{Site: j, State: instance.Out})
			step.Sites = append(step.Sites, class[at])
		}
	}
	if len(fixes) > 0 {
		n.Fix(step, fixes)
	}
	return len(fixes) > 0
}

// Relaxed looks for solutions near the relaxation's. The root gets a tabu search, in step with its gap.
func (w *worker) Relaxed(ctx context.Context, n *criterion.Node, out *bound.Outcome, first bool) {
	h := w.heuristics
	if !w.config.NoHeuristics {
		w.reheater.earned += descentWork * w.descent.takeWork()
		w.reheater.relaxed(ctx, w.Entropy, w.config, n, out)
	}
	switch {
	case w.config.NoHeuristics:
	case n.Depth == 0 && first:
		h.Reset(&w.reduced, out.Reduced, candidates(&w.reduced))
		h.Improve(ctx, h.Round(out.X), 30)
		if gap := out.Bound - n.Cutoff(); gap > 0 {
			h.Explore(ctx, rootEffort(gap, w.config.Threads))
		}
	case n.Visit%swapEvery == 0 || n.Visit < swapEvery || n.Top > 1 && n.Visit%2 == 0:
		h.Reset(&w.reduced, out.Reduced, candidates(&w.reduced))
		h.Improve(ctx, h.Round(out.X), 0)
	}
}

// rootEffort is the tabu search that a root gap is worth: the tree grows fast with the gap.
func rootEffort(gap float64, threads int) heuristic.Effort {
	return heuristic.Effort{Starts: int(min(12, 1+6*gap)), Patience: int(min(300, 40+200*gap)), Threads: threads}
}
