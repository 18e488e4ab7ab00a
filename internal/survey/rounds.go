package survey

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
)

const (
	// narrowGap is the gap up to which a tree on many sites has some hope, and is begun at once.
	narrowGap = 1.5
	// treeSites is the most free sites on which a tree is begun whatever the gap, once the rounds are
	// over. A relaxation on more would hold up a stop for seconds.
	treeSites = 1000
	// lastRound ends the rounds, unless there is a deadline to use up.
	lastRound = 5
	// mostAnnealing is the effort beyond which more runs serve better than longer ones.
	mostAnnealing = 16 * Usual
)

// Rounds surveys the root of a tree, in rounds of growing effort. It implements criterion.Surveyor.
type Rounds struct {
	// Begin returns the survey of what the fixings leave.
	Begin func(fixed []int8) *Survey
	// Branch asks for a tree after two rounds, or else for an end. Skip asks for no survey wherever a tree
	// can be stored.
	Branch, Skip bool

	survey *Survey
	round  int
	over   bool
}

// Survey implements criterion.Surveyor.
func (r *Rounds) Survey(ctx context.Context, n *criterion.Node) criterion.Progress {
	if r.survey == nil {
		r.survey = r.Begin(n.Fixed)
		r.over = r.Skip && !Beyond(r.survey.in, n.Free) || !r.survey.Wanted(ctx)
	}
	if r.over {
		return criterion.Stuck
	}
	s := r.survey
	r.work(ctx, n)
	r.round++
	left, gap := s.Unfixed(n.Cutoff()), s.Bound()-n.Cutoff()
	_, timed := ctx.Deadline()
	last := r.round > lastRound && s.Exhausted()
	promising := gap <= narrowGap || r.round > 1 && (r.Branch || left <= fewSites) || last && left <= treeSites
	if gap <= 0 || promising && !Beyond(s.in, left) && ctx.Err() == nil {
		r.over = true
		if progress := n.Apply(s); progress != criterion.Stuck {
			return progress
		}
		return criterion.Paused
	}
	n.Apply(boundOnly{s})
	if last && !timed || r.Branch && r.round > 1 {
		return criterion.Abandoned
	}
	return criterion.Paused
}

func (r *Rounds) work(ctx context.Context, n *criterion.Node) {
	s := r.survey
	if r.round == 0 {
		s.Greedy(ctx)
		s.Tighten(ctx, Glance, n.Cutoff())
		return
	}
	scale := float64(min(r.round-1, 30))
	s.Anneal(ctx, min(mostAnnealing, Effort(math.Pow(2, scale))))
	s.Tighten(ctx, Effort(math.Pow(4, scale)), n.Cutoff())
}

// Unfixed counts the free sites that the bound does not fix against cutoff.
func (s *Survey) Unfixed(cutoff float64) (count int) {
	out, sites := s.Last()
	for k := range sites {
		if out.IfOne(k) > cutoff && out.IfZero(k) > cutoff {
			count++
		}
	}
	return count
}

// boundOnly is a survey's certificate without its fixings. While the survey goes on, its sites must
// stay free.
type boundOnly struct{ *Survey }

func (b boundOnly) Last() (*bound.Outcome, []int) {
	out, _ := b.Survey.Last()
	out.Reduced = nil
	return out, nil
}
