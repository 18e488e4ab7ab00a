// Package survey works on entropy where there are too many plausible sites for a relaxation on all of
// them: it finds subsets by greedy selection and annealing, and bounds them by the low-rank bound.
// Effort is counted and never timed, so a run can be repeated.
package survey

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/anneal"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/lowrank"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/native"
)

// Effort is a multiple of the work that Heuristic does by default.
type Effort float64

// The usual efforts.
const (
	Glance Effort = 1.0 / 32
	Usual  Effort = 1
)

const (
	// usualSweeps is the number of draws that each slot gets from the Usual annealing.
	usualSweeps = 800
	// The Usual bound adds pivots until it has made usualWork operations, or siteWork for each site.
	usualWork = 6e9
	siteWork  = 4e6
	// fewSites is the number of sites up to which exact relaxations are cheap, whatever their variances.
	fewSites = 500
)

// Survey is the work so far on an instance that leaves a choice.
type Survey struct {
	// Steps counts the steps of the bound.
	Steps int

	in      *instance.Instance
	config  lowrank.Config
	pool    criterion.Pool
	free    []int
	greedy  anneal.Construction
	runs    uint64 // of annealing
	bounder *lowrank.Bounder
}

// New returns a survey that offers its subsets to pool.
func New(in *instance.Instance, c lowrank.Config, pool criterion.Pool) *Survey {
	return &Survey{in: in, config: c, pool: pool, free: instance.Sites(nil, in.Fixed, instance.Free)}
}

// Beyond reports that a node of so many free sites is too large to be stored, and so to be relaxed or
// branched on.
func Beyond(in *instance.Instance, free int) bool {
	_, stored := in.Stored()
	return !stored && free > instance.LargeOrder
}

// Wanted reports whether the instance needs a survey. It does if it is Beyond storing, or if many sites
// have more variance than greedy selection leaves to its last one: a relaxation would spread over them.
func (s *Survey) Wanted(ctx context.Context) bool {
	need := s.in.S - (s.in.N() - len(s.free) - instance.Count(s.in.Fixed, instance.Out))
	many := max(fewSites, 3*need+150)
	switch {
	case need <= 0 || need >= len(s.free):
		return false
	case Beyond(s.in, len(s.free)):
		return true
	case len(s.free) <= many:
		return false
	}
	last, plausible := s.construct(ctx).Last, 0
	for _, j := range s.free {
		if s.in.Variances[j] >= last {
			plausible++
		}
	}
	return plausible > max(many, min(len(s.free)/2, 3*fewSites))
}

func (s *Survey) annealing() anneal.Config {
	s.runs++
	return anneal.Config{Kernels: s.config.Kernels, Threads: s.config.Threads, Seed: s.config.Seed<<16 + s.runs}
}

// alone keeps OpenBLAS on one thread until release is called, since goroutines share out the work here.
func alone() (release func()) { return native.UseThreads(1) }

func (s *Survey) construct(ctx context.Context) anneal.Construction {
	if s.greedy.Sites == nil {
		defer alone()()
		s.greedy = anneal.Greedy(ctx, s.in, s.annealing())
	}
	return s.greedy
}

// Greedy offers the subset of greedy selection.
func (s *Survey) Greedy(ctx context.Context) { s.pool.Offer(shortlist.Union(s.construct(ctx).Sites)) }

// leader returns the best subset so far, if it respects the survey's fixings.
func (s *Survey) leader() []int {
	if sites := s.pool.Leader().Sites; s.in.Feasible(sites) {
		return sites
	}
	return nil
}

func (s *Survey) start(ctx context.Context) []int {
	if sites := s.leader(); sites != nil {
		return sites
	}
	return s.construct(ctx).Sites
}

func (s *Survey) offer(found ...anneal.Found) {
	for _, f := range found {
		if f.Subset != nil {
			s.pool.Offer(f.Subset)
		}
	}
}

// Swap improves the best subset by swaps that gain.
func (s *Survey) Swap(ctx context.Context) {
	defer alone()()
	s.offer(anneal.Descend(ctx, s.in, s.annealing(), s.start(ctx)))
}

// Anneal melts the best subset, and cools it again.
func (s *Survey) Anneal(ctx context.Context, e Effort) {
	defer alone()()
	if ctx.Err() == nil {
		s.offer(anneal.Anneal(ctx, s.in, s.annealing(), s.start(ctx), int(usualSweeps*e))...)
	}
}

// Tighten lowers the bound, until its work in all is about e or it is at most enough.
func (s *Survey) Tighten(ctx context.Context, e Effort, enough float64) {
	defer alone()()
	b := s.ready()
	work := float64(e) * min(usualWork, siteWork*float64(len(s.free)))
	step := func(grow bool) {
		if ctx.Err() == nil && b.Best.Bound > enough {
			b.Step(ctx, s.leader(), grow)
			s.Steps++
		}
	}
	for first := true; (first || b.Work < work) && !b.Done() && ctx.Err() == nil && b.Best.Bound > enough; first = false {
		step(true)
	}
	pricings := 3
	if e < Usual {
		pricings = 1
	}
	for ; pricings > 0 && !b.Settled() && !b.Done(); pricings-- {
		step(false)
	}
}

func (s *Survey) ready() *lowrank.Bounder {
	if s.bounder == nil {
		s.bounder = lowrank.New(s.in, s.config)
	}
	return s.bounder
}

// Exhausted reports that the bound can be tightened no further.
func (s *Survey) Exhausted() bool { return s.ready().Done() }

// Bound is the lowest bound so far. It is −Inf if no subset is feasible.
func (s *Survey) Bound() float64 { return s.ready().Best.Bound }

// Point returns the relaxation's last x, over all sites.
func (s *Survey) Point() []float64 {
	x := make([]float64, s.in.N())
	for _, j := range instance.Sites(nil, s.in.Fixed, instance.In) {
		x[j] = 1
	}
	sites, weights := s.ready().Point()
	for k, j := range sites {
		x[j] = weights[k]
	}
	return x
}

// Last implements criterion.Certified, for the lowest bound so far.
func (s *Survey) Last() (out *bound.Outcome, sites []int) {
	best := s.ready().Best
	out = new(bound.Outcome)
	out.Bound, out.Infeasible = best.Bound, best.Infeasible
	out.Reduced, out.Last, out.Next = best.Reduced, best.Last, best.Next
	return out, s.free
}

// Step implements criterion.Certified.
func (s *Survey) Step() proof.Step {
	best := s.ready().Best
	step := proof.Step{Rule: proof.Rows, Bound: math.Inf(1), Pi: best.Prices}
	if best.Infeasible {
		return step
	}
	piece := proof.Piece{Model: proof.LowRank, Weight: 1, Shift: s.config.Ridge, Pivots: best.Pivots}
	for a := range best.Y.Rows {
		piece.Y = append(piece.Y, slices.Clone(best.Y.Row(a)))
	}
	step.Rule, step.Pieces = proof.Cut, []proof.Piece{piece}
	return step
}
