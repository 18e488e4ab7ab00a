package search

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// worker processes nodes, one at a time, with buffers of its own.
type worker struct {
	*search
	engine     *bound.Engine
	heuristics *heuristic.Searcher
	reduced    instance.Reduced
	enumerator enumerator
	chooser    chooser
	visits     int // nodes processed

	// The node in progress.
	node      *node
	fixed     []int8
	free      int // sites
	need      int // of those, to be chosen
	bound     float64
	discarded float64
	arm       int
	warm      *bound.Warm
	last      relaxation
	record    proof.Node
	fixes     []instance.Fixing
}

func newWorker(s *search, id int) *worker {
	return &worker{search: s, engine: bound.NewEngine(s.Engine),
		heuristics: heuristic.New(s.Engine.Kernels, s.pool, s.Seed+uint64(id))}
}

// progress is what a step did to the node.
type progress uint8

const (
	stuck   progress = iota // nothing worth building the node again for
	changed                 // sites were fixed
	closed
)

// process tightens a node until it is closed or stuck, and then branches.
func (w *worker) process(ctx context.Context, n *node) *verdict {
	w.begin(n)
	outcome, err := changed, error(nil)
	for outcome == changed && err == nil {
		outcome, err = w.tighten(ctx)
	}
	v := &verdict{finished: true, err: err}
	switch {
	case outcome == closed:
		w.record.Ending = proof.Closed
	case ctx.Err() != nil:
		w.record.Ending, v.finished = proof.Open, false
		v.children = []*node{{family: &family{fixed: slices.Clone(w.fixed), arm: w.arm, warm: w.warm}, depth: n.depth, bound: w.bound}}
	default:
		v.children = w.branch()
	}
	if v.discarded = w.discarded; w.writer != nil {
		v.record = w.record.Append(nil)
	}
	return v
}

func (w *worker) begin(n *node) {
	w.node, w.fixed, w.bound, w.discarded = n, n.fixings(w.fixed[:0]), n.bound, math.Inf(-1)
	w.arm, w.warm, w.last.solves = n.arm, n.warm, 0
	w.record = proof.Node{Fixed: append(w.record.Fixed[:0], w.fixed...), Steps: w.record.Steps[:0]}
	w.free, w.need = 0, w.in.S
	for _, f := range w.fixed {
		if f == instance.Free {
			w.free++
		}
		w.need -= int(max(0, f))
	}
	w.visits++
}

// tighten tries the steps, the cheapest first, until one changes the node.
func (w *worker) tighten(ctx context.Context) (progress, error) {
	if w.need <= 0 || w.need >= w.free {
		return w.leaf(), nil
	}
	if p := w.propagate(); p != stuck {
		return p, nil
	}
	// A node whose numerics fail keeps the bound that it has.
	if !w.in.Reduce(w.Engine.Kernels, w.fixed, &w.reduced) {
		return stuck, nil
	}
	if !w.NoClosedForms && enumerable(w.free, w.need) {
		return w.enumerate(), nil
	}
	if w.node.depth == 0 {
		if p := w.presolve(ctx); p != stuck {
			return p, nil
		}
	}
	if p := w.apply(w.engine.Diagonal(&w.reduced)); p != stuck {
		return p, nil
	}
	if !w.NoClosedForms && w.partition() == closed {
		return closed, nil
	}
	select {
	case <-ctx.Done():
		return stuck, nil
	default:
		return w.relax(ctx)
	}
}

// leaf closes a node that holds one subset, or none.
func (w *worker) leaf() progress {
	subset := instance.Sites(nil, w.fixed, instance.In)
	if w.need > 0 {
		subset = instance.Sites(subset, w.fixed, instance.Free)
		slices.Sort(subset)
	}
	w.pool.Offer(subset)
	w.note(proof.Step{Rule: proof.Enumeration, Bound: math.Inf(-1)})
	return closed
}

// propagate fixes what a single row implies.
func (w *worker) propagate() progress {
	outcome := stuck
	for i := 0; i < len(w.in.B) && w.need > 0 && w.need < w.free; i++ {
		var satisfiable bool
		if w.fixes, satisfiable = w.in.Implied(w.fixes[:0], i, w.fixed, w.need); satisfiable && len(w.fixes) == 0 {
			continue
		}
		w.fix(proof.Step{Rule: proof.Rows, Bound: math.Inf(1), Pi: []proof.Price{{Row: i, Value: 1}}})
		if outcome = changed; !satisfiable {
			return closed
		}
	}
	return outcome
}

// apply prunes the node or fixes sites by a certificate, which must be the engine's last.
func (w *worker) apply(out *bound.Outcome) progress {
	cutoff, useful := w.cutoff(), out.Bound < w.bound
	w.fixes, w.bound = w.fixes[:0], min(w.bound, out.Bound)
	for k := 0; k < len(out.Reduced) && out.Bound > cutoff; k++ {
		if one := out.IfOne(k); one <= cutoff {
			w.fixes, w.discarded = append(w.fixes, instance.Fixing{Site: w.reduced.Sites[k], State: instance.Out}), max(w.discarded, one)
		} else if zero := out.IfZero(k); zero <= cutoff {
			w.fixes, w.discarded = append(w.fixes, instance.Fixing{Site: w.reduced.Sites[k], State: instance.In}), max(w.discarded, zero)
		}
	}
	if useful || len(w.fixes) > 0 || out.Bound <= cutoff {
		var step proof.Step
		if w.writer != nil {
			step = w.engine.Step()
		}
		w.fix(step)
	}
	switch {
	case out.Bound <= cutoff:
		w.discarded = max(w.discarded, out.Bound)
		return closed
	case len(w.fixes) > 0:
		return changed
	}
	return stuck
}

// fix carries out w.fixes, and records them with the step that justifies them.
func (w *worker) fix(step proof.Step) {
	for _, f := range w.fixes {
		w.fixed[f.Site], w.free, w.need = f.State, w.free-1, w.need-int(max(0, f.State))
		if w.writer != nil {
			step.Fixes = append(step.Fixes, proof.Fix(f))
		}
	}
	w.note(step)
}

func (w *worker) note(step proof.Step) {
	if w.writer != nil {
		w.record.Steps = append(w.record.Steps, step)
	}
}

// presolve finds a first solution, and drops all but one of each set of identical sites. Zero rows
// need no rule of their own: the diagonal bound removes them.
func (w *worker) presolve(ctx context.Context) progress {
	if !w.NoHeuristics && math.IsInf(w.bound, 1) {
		w.heuristics.Reset(&w.reduced, nil, 0)
		w.heuristics.Improve(ctx, w.heuristics.Greedy(0), 0)
	}
	// Dropping a copy loses the singular subsets that hold both, which may be the only feasible ones.
	if w.classes == nil || math.IsInf(w.pool.Threshold(), -1) {
		return stuck
	}
	step := proof.Step{Rule: proof.Twins, Bound: math.Inf(1)}
	w.fixes = w.fixes[:0]
	for _, j := range w.reduced.Sites {
		class := w.classes[j]
		at := slices.IndexFunc(class, func(i int) bool { return w.fixed[i] == instance.Free })
		if at >= 0 && class[at] != j && w.in.C.At(class[at], j) == w.in.C.At(j, j) {
			w.fixes, step.Sites = append(w.fixes, instance.Fixing{Site: j, State: instance.Out}), append(step.Sites, class[at])
		}
	}
	if len(w.fixes) == 0 {
		return stuck
	}
	w.fix(step)
	return changed
}
