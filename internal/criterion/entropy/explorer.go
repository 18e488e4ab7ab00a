package entropy

import (
	"context"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/survey"
)

// dualGreedyOrder is the order up to which the inverse that dual greedy needs is cheap.
const dualGreedyOrder = 500

// annealedSize is the s up to which annealing takes no longer than the tabu search.
const annealedSize = 400

// candidates is the number of sites, those with the best reduced costs, that swaps choose from.
func candidates(r *instance.Reduced) int { return 3*r.S + 150 }

// explorer implements criterion.Explorer.
type explorer struct {
	*Restrictor
	config     criterion.Config
	fixed      []int8
	heuristics *heuristic.Searcher
}

// NewExplorer implements criterion.Criterion.
func (e *Entropy) NewExplorer(c criterion.Config) criterion.Explorer {
	return &explorer{
		Restrictor: e.NewRestrictor(c.Engine.Kernels),
		config:     c,
		heuristics: heuristic.New(c.Engine.Kernels, c.Pool, c.Seed),
	}
}

func (x *explorer) Restrict(fixed []int8) (*instance.Reduced, bool) {
	x.fixed = append(x.fixed[:0], fixed...)
	return x.Restrictor.Restrict(fixed)
}

func (x *explorer) Ceiling() float64 {
	return x.hadamard(bound.NewEngine(bound.Config{Kernels: x.k})).Bound
}

func (x *explorer) improve(ctx context.Context, methods criterion.Methods, subset []int) {
	if methods&criterion.Swap != 0 {
		x.heuristics.Improve(ctx, subset, 0)
	}
}

func (x *explorer) Construct(ctx context.Context, methods criterion.Methods) {
	x.heuristics.Reset(&x.reduced, nil, 0)
	if methods&criterion.Greedy != 0 {
		x.improve(ctx, methods, x.heuristics.Greedy(0))
	}
	named := methods != criterion.AllMethods
	if methods&criterion.DualGreedy != 0 && (named || x.reduced.N() <= dualGreedyOrder) {
		x.improve(ctx, methods, x.heuristics.DualGreedy())
	}
}

func (x *explorer) Round(ctx context.Context, methods criterion.Methods, out *bound.Outcome) {
	if methods&criterion.Rounding != 0 {
		x.heuristics.Reset(&x.reduced, out.Reduced, candidates(&x.reduced))
		x.improve(ctx, methods, x.heuristics.Round(out.X))
	}
}

func (x *explorer) Explore(ctx context.Context, methods criterion.Methods, merit []float64, e heuristic.Effort) {
	if methods&criterion.Tabu != 0 {
		x.heuristics.Reset(&x.reduced, merit, candidates(&x.reduced))
		e.Threads = x.config.Threads
		x.heuristics.Explore(ctx, e)
	}
	named := methods != criterion.AllMethods
	if methods&criterion.Annealing != 0 && (named || e.Annealing > 0 && x.reduced.S <= annealedSize) {
		fixed := x.fixed
		if merit != nil {
			fixed = withoutPoorSites(fixed, x.reduced.Sites, merit, 2*candidates(&x.reduced), x.config.Pool.Leader().Sites)
		}
		x.NewSurvey(x.config, fixed).Anneal(ctx, survey.Effort(e.Annealing))
	}
}
