package search

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// unlikely is the likelihood below which a dive leaves a site out first.
const unlikely = 0.3

// worker processes nodes, one at a time, with buffers of its own.
type worker struct {
	*search
	criterion criterion.Worker
	node      criterion.Node // in progress
	entered   []int8         // its states when it was taken
	implied   []instance.Fixing
	// witnessReflected says that the node has given the witness up for a mirror image.
	witnessReflected bool
}

func newWorker(s *search, id int) *worker {
	c := criterion.Config{Options: s.Options, Pool: s.pool, Classes: s.classes, Threads: s.Threads}
	c.Seed += uint64(id)
	return &worker{
		search:    s,
		criterion: s.objective.NewWorker(c),
		node:      criterion.Node{Top: s.state.Top, Gap: s.state.Gap, Pool: s.pool, Proving: s.writer != nil},
	}
}

// process tightens a node until it is closed or stuck, and then branches.
func (w *worker) process(ctx context.Context, taken *node) *verdict {
	n := w.begin(taken)
	v := &verdict{finished: true}
	progress := criterion.Changed
	for progress == criterion.Changed && v.err == nil {
		progress, v.err = w.tighten(ctx, taken)
		if v.err == nil {
			v.err = n.Fault
		}
	}
	record := proof.Node{Fixed: w.entered, Steps: n.Steps, Ending: proof.Closed}
	if progress != criterion.Closed {
		left := *taken
		left.fixings, left.hint, left.bound = taken.fixings.with(n.Fixings...), n.Hint, n.Bound
		v.abandoned = progress == criterion.Abandoned
		if ctx.Err() != nil || progress != criterion.Stuck {
			record.Ending = proof.Open
			v.finished = ctx.Err() == nil
			v.children = []*node{&left}
		} else {
			v.children = w.branch(left, &record)
		}
	}
	v.discarded = n.Discarded
	if n.Proving {
		v.record = record.Append(nil)
	}
	if w.Witness != nil && v.err == nil {
		v.err = w.followWitness(v)
	}
	return v
}

func (w *worker) begin(taken *node) *criterion.Node {
	n := &w.node
	w.entered = taken.fixings.states(w.entered, w.in.N())
	n.Fixed = append(n.Fixed[:0], w.entered...)
	n.Free = instance.Count(n.Fixed, instance.Free)
	n.Need = w.in.S - instance.Count(n.Fixed, instance.In)
	n.Bound, n.Depth, n.Hint = taken.bound, taken.depth, taken.hint
	n.Fixings, n.Steps = n.Fixings[:0], n.Steps[:0]
	n.Discarded = math.Inf(-1)
	n.Visit++
	w.witnessReflected = false
	return n
}

// tighten tries the steps, the cheapest first, until one changes the node.
func (w *worker) tighten(ctx context.Context, taken *node) (criterion.Progress, error) {
	if w.node.Decided() {
		return w.leaf(), nil
	}
	if progress := w.propagate(); progress != criterion.Stuck {
		return progress, nil
	}
	if progress := w.separate(); progress != criterion.Stuck {
		return progress, nil
	}
	held := w.Witness != nil && w.holdsWitness(w.node.Fixed)
	if progress := w.reflect(taken.way); progress != criterion.Stuck {
		if held && (progress == criterion.Closed || !w.holdsWitness(w.node.Fixed)) {
			w.witnessReflected = true
		}
		return progress, nil
	}
	if w.node.Depth == 0 && w.surveyor != nil {
		if progress := w.surveyor.Survey(ctx, &w.node); progress != criterion.Stuck {
			return progress, nil
		}
	}
	return w.criterion.Tighten(ctx, &w.node)
}

// leaf closes a node that holds one subset, or none.
func (w *worker) leaf() criterion.Progress {
	subset := instance.Sites(nil, w.node.Fixed, instance.In)
	if w.node.Need > 0 {
		subset = instance.Sites(subset, w.node.Fixed, instance.Free)
		slices.Sort(subset)
	}
	w.pool.Offer(subset)
	return w.node.Close(proof.Step{Rule: proof.Enumeration, Bound: math.Inf(-1)}, math.Inf(-1))
}

// propagate fixes what a single row implies.
func (w *worker) propagate() criterion.Progress {
	n, progress := &w.node, criterion.Stuck
	for i := 0; i < len(w.in.B) && !n.Decided(); i++ {
		var satisfiable bool
		w.implied, satisfiable = w.in.Implied(w.implied[:0], i, n.Fixed, n.Free, n.Need)
		if satisfiable && len(w.implied) == 0 {
			continue
		}
		n.Fix(proof.Step{Rule: proof.Rows, Bound: math.Inf(1), Pi: []proof.Price{{Row: i, Value: 1}}}, w.implied)
		if !satisfiable {
			return criterion.Closed
		}
		progress = criterion.Changed
	}
	return progress
}

// separate leaves out the sites that are too close to one that is in.
func (w *worker) separate() criterion.Progress {
	n, rule := &w.node, w.in.Spacing
	if rule == nil {
		return criterion.Stuck
	}
	step, ones := proof.Step{Rule: proof.Spacing, Bound: math.Inf(1)}, instance.Sites(nil, n.Fixed, instance.In)
	if !rule.Allows(ones) {
		return n.Close(step, math.Inf(-1))
	}
	w.implied = w.implied[:0]
	for j, state := range n.Fixed {
		if state == instance.Free && rule.Blocks(j, ones) {
			w.implied = append(w.implied, instance.Fixing{Site: j, State: instance.Out})
		}
	}
	if len(w.implied) == 0 {
		return criterion.Stuck
	}
	n.Fix(step, w.implied)
	return criterion.Changed
}

// branch splits a node on one site. If the site is out, so are those that it can be exchanged with: a
// subset that holds one of them has its mirror image in the other child.
func (w *worker) branch(parent node, record *proof.Node) []*node {
	choice := w.criterion.Branch(&w.node)
	record.Ending, record.Site = proof.Branched, choice.Site
	leftOut := []instance.Fixing{{Site: choice.Site, State: instance.Out}}
	if w.classes != nil {
		for _, j := range w.classes[choice.Site] {
			if j != choice.Site && w.node.Fixed[j] == instance.Free {
				record.Peers = append(record.Peers, j)
				leftOut = append(leftOut, instance.Fixing{Site: j, State: instance.Out})
			}
		}
	}
	parent.depth++
	if w.state.mirrors != nil {
		parent.way = append(slices.Clip(parent.way), int32(choice.Site))
	}
	in, out := parent, parent
	in.fixings = parent.fixings.with(instance.Fixing{Site: choice.Site, State: instance.In})
	in.likelihood = choice.Likelihood
	out.fixings = parent.fixings.with(leftOut...)
	out.likelihood = 1 - choice.Likelihood
	if choice.Likelihood < unlikely {
		return []*node{&in, &out}
	}
	return []*node{&out, &in}
}
