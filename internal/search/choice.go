package search

import (
	"context"
	"math"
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
	// A rival that lost narrowly waits at most closeWait nodes for its next audit. The wait grows with
	// the square of the defeat, up to longestWait.
	closeWait, longestWait = 32, 4096
	// margin is the share of the gap that a rival must close to take over.
	margin = 0.05
	// rivalPatience gives up on a rival early, since it only has to show whether it wins.
	rivalPatience = 3
)

// handicaps weigh the gaps of the arms. A tree grows about exponentially with its gap, but more slowly
// under the factorization bounds, which tighten as sites are fixed.
var handicaps = [len(arms)]float64{1, 1, 1, 1.6}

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
	order := max(denseOrder, 3*min(w.need, w.free-w.need))
	if arm != linxArm {
		order *= 2
	}
	return arm == factArm || w.free <= order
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
	if w.Mix != nil || !(gap > 0 && gap < 1e300) {
		return stuck, nil
	}
	c.tried[w.arm] = true
	// fact is never below aug-fact, so it is no rival.
	for arm := augFactArm; arm < len(arms) && ctx.Err() == nil; arm++ {
		if c.tried[arm] || w.visits < c.due[arm] || !w.affordable(arm) {
			continue
		}
		if c.tried[arm] = true; w.reduced.N() > w.free && !w.in.Reduce(w.Engine.Kernels, w.fixed, &w.reduced) {
			break
		}
		target := w.cutoff() + (1-margin)*gap*handicaps[w.arm]/handicaps[arm]
		out, err := w.solve(ctx, arms[arm], target, rivalPatience)
		if err != nil {
			return stuck, err
		}
		if out != nil && out.Bound <= target {
			w.arm, w.warm, c.wait[arm] = arm, w.engine.Warm(), c.wait[arm]/4
			if w.apply(out) == closed {
				return closed, nil
			}
			return changed, nil
		}
		longest := float64(longestWait)
		if out != nil && out.Value > w.cutoff() {
			longest = min(longest, closeWait*math.Pow((out.Value-w.cutoff())/(target-w.cutoff()), 2))
		}
		c.wait[arm] = min(int(longest), 2+2*c.wait[arm])
		c.due[arm] = w.visits + c.wait[arm]
	}
	return stuck, nil
}
