package search

import (
	"context"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
)

// arms are the bounds that the search chooses from. A node inherits its parent's; audits of the
// others, which grow rarer while they lose, let a subtree change.
var arms = [...]bound.Mix{{bound.Fact}, {bound.AugFact}, {bound.AugFactComp}, {bound.LinxDouble}}

const (
	noArm = iota - 1
	factArm
	augFactArm
	complementArm
	linxArm
)

const (
	// denseOrder is the order up to which a bound that works on all the sites is always affordable.
	denseOrder = 200
	// longestWait bounds the nodes between two audits of a bound.
	longestWait = 4096
)

// margin is the share of the gap that a rival must close to take over.
var margin = tune("MARGIN", 0.05)

func armName(arm int) string {
	if arm == noArm {
		return "none"
	}
	return arms[arm].String()
}

func armNamed(name string) int {
	return slices.IndexFunc(arms[:], func(m bound.Mix) bool { return m.String() == name })
}

// firstArm is the bound that is cheapest to try on need of free sites.
func firstArm(free, need int) int {
	switch {
	case free <= denseOrder:
		return augFactArm
	case 2*need > free:
		return complementArm
	}
	return factArm
}

// affordable reports whether an arm costs at most a small multiple of the cheapest.
func (w *worker) affordable(arm int) bool {
	return arm == factArm || w.free <= max(denseOrder, 3*min(w.need, w.free-w.need))
}

// chooser schedules the audits. It counts nodes and not seconds, so that a run can be repeated.
type chooser struct {
	due, wait [len(arms)]int
	visit     int             // the node that tried is about
	tried     [len(arms)]bool // there
}

// audit tries the rivals that are due against the bound that the node has reached. A rival stops as
// soon as it is known to win or to lose.
func (w *worker) audit(ctx context.Context, reached float64) (progress, error) {
	c := &w.chooser
	if c.visit != w.visits {
		c.visit, c.tried = w.visits, [len(arms)]bool{}
	}
	gap := reached - w.cutoff()
	if w.Mix != nil || !(gap < 1e300) {
		return stuck, nil
	}
	c.tried[w.arm] = true
	// fact is never above aug-fact, so it is no rival.
	for arm := augFactArm; arm < len(arms) && ctx.Err() == nil; arm++ {
		if c.tried[arm] || w.visits < c.due[arm] || !w.affordable(arm) {
			continue
		}
		if c.tried[arm] = true; w.reduced.N() > w.free && !w.in.Reduce(w.Engine.Kernels, w.fixed, &w.reduced) {
			break
		}
		out, err := w.solve(ctx, arms[arm], reached-margin*gap, 3)
		if err != nil {
			return stuck, err
		}
		if out != nil && out.Bound <= reached-margin*gap {
			w.arm, w.warm, c.wait[arm] = arm, w.engine.Warm(), c.wait[arm]/4
			if w.apply(out) == closed {
				return closed, nil
			}
			return changed, nil
		}
		c.wait[arm] = min(longestWait, 2+2*c.wait[arm])
		c.due[arm] = w.visits + c.wait[arm]
	}
	return stuck, nil
}
