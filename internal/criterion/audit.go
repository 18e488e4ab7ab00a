package criterion

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
)

const (
	// A rival that lost narrowly waits at most closeWait nodes for its next audit. The wait grows with
	// the square of the defeat, up to longestWait.
	closeWait, longestWait = 32, 4096
	// The wait doubles with each defeat, and starts at 1/firstWait of its limit.
	firstWait = 8
	// takeover is the share of the gap that a rival must close to take over.
	takeover = 0.05
	// rivalPatience gives up on a rival early, since it only has to show whether it wins.
	rivalPatience = 3
)

// schedule says when a bound is audited. It counts nodes and not seconds, so that a run can be repeated.
type schedule struct {
	tried     int // the last visit at which it was solved
	due, wait int
}

// postpone follows a lost audit, in which the rival's gap was defeat times what it needed.
func (s *schedule) postpone(visit int, defeat float64) {
	longest := min(longestWait, closeWait*defeat*defeat)
	s.wait = min(int(longest), 2+2*s.wait+int(longest/firstWait))
	s.due = visit + s.wait
}

// audit tries the rivals that are due against the bound that the node has reached. A rival stops as
// soon as it is known to win or to lose.
func (r *Relaxer) audit(ctx context.Context, n *Node, reached float64) (Progress, error) {
	gap := reached - n.Cutoff()
	if r.given != nil || !(gap > 0 && gap < 1e300) {
		return Stuck, nil
	}
	holder := r.choice(n)
	r.schedules[holder].tried = n.Visit
	for choice, rival := range r.choices {
		schedule := &r.schedules[choice]
		if !challenges(rival, r.choices[holder]) || schedule.tried == n.Visit || n.Visit < schedule.due || !rival.AffordableAtNode(n.Free, n.Need) {
			continue
		}
		schedule.tried = n.Visit
		if Stopped(ctx) || !r.refresh(n) {
			break
		}
		target := n.Cutoff() + rival.Unweigh((1-takeover)*r.choices[holder].Weigh(gap))
		out, err := r.solve(ctx, n, r.mix(choice), target, rivalPatience)
		if err != nil {
			return Stuck, err
		}
		if out != nil && out.Bound <= target {
			n.Hint = Hint{Bound: rival.Name, Warm: r.Engine.Warm()}
			schedule.wait /= 4
			return max(Changed, n.Apply(r.Engine)), nil
		}
		defeat := math.Inf(1)
		if out != nil && out.Value > n.Cutoff() {
			defeat = (out.Value - n.Cutoff()) / (target - n.Cutoff())
		}
		schedule.postpone(n.Visit, defeat)
	}
	return Stuck, nil
}

// challenges reports whether a bound is worth auditing against another. One that needs rounds to settle is
// costly to try, so it waits until a cheaper bound on its own side, direct or complementary, has won.
func challenges(rival, holder *bound.Kind) bool {
	return !rival.Dominated && (rival.Rounds == 0 || rival.Complementary == holder.Complementary)
}

// refresh restricts the node again if sites have been fixed since its matrix was built.
func (r *Relaxer) refresh(n *Node) (ok bool) {
	if r.reduced.N() == n.Free {
		return true
	}
	r.reduced, ok = r.restriction.Restrict(n.Fixed)
	return ok
}
