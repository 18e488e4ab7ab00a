// Package rootnode works on a problem without branching: it bounds, runs heuristics, and fixes sites.
package rootnode

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/search"
)

// rescueNodes is the size of the search that looks for a feasible subset when heuristics find none.
const rescueNodes = 500

// Root is the work so far.
type Root struct {
	Pool    *search.Pool
	Engine  *bound.Engine
	Fixed   []int8
	Reduced *instance.Reduced // what Fixed leaves
	Methods criterion.Methods
	Upper   float64 // on the optimum; −Inf if there is no feasible subset

	objective criterion.Criterion
	explorer  criterion.Explorer
	seed      uint64
	singular  bool      // the rescue met a feasible subset that is singular
	merit     []float64 // the reduced costs of the lowest bound on Reduced
	lowest    float64
}

// New returns the root of a problem.
func New(objective criterion.Criterion, engine *bound.Engine, seed uint64, threads int) (*Root, error) {
	r := &Root{
		Pool:      search.NewPool(objective, 1),
		Engine:    engine,
		Fixed:     slices.Clone(objective.Instance().Fixed),
		Methods:   criterion.AllMethods,
		Upper:     math.Inf(1),
		objective: objective,
		seed:      seed,
	}
	options := criterion.Options{Engine: engine.Config, Seed: seed}
	r.explorer = objective.NewExplorer(criterion.Config{Options: options, Pool: r.Pool, Threads: threads})
	return r, r.reduce()
}

// Decided reports that the fixings leave a single subset, and so nothing to bound.
func (r *Root) Decided() bool { return r.Reduced.S == 0 || r.Reduced.S == r.Reduced.N() }

func (r *Root) reduce() error {
	var ok bool
	r.Reduced, ok = r.explorer.Restrict(r.Fixed)
	r.merit, r.lowest = nil, math.Inf(1)
	switch {
	case r.Decided():
		only := make([]int, r.Reduced.S)
		for k := range only {
			only[k] = k
		}
		r.Pool.Offer(r.Reduced.Lift(only))
		r.Upper = r.Pool.Best()
	case !ok:
		return instance.Errorf("the sites that are fixed are too nearly dependent to condition on")
	default:
		r.Upper = min(r.Upper, r.explorer.Ceiling())
	}
	return nil
}

// Construct runs the heuristics that need no relaxation.
func (r *Root) Construct(ctx context.Context) {
	if !r.Decided() {
		r.explorer.Construct(ctx, r.Methods)
	}
}

// Bound solves a relaxation of Reduced, which must not be Decided, and lowers Upper.
func (r *Root) Bound(ctx context.Context, t bound.Task) (*bound.Outcome, error) {
	out, err := r.Engine.Solve(ctx, r.Reduced, t)
	if err == nil {
		r.Upper = min(r.Upper, out.Bound)
	}
	return out, err
}

// Round looks for subsets near the point of a relaxation.
func (r *Root) Round(ctx context.Context, out *bound.Outcome) {
	if out.X == nil || out.Infeasible {
		return
	}
	if out.Bound < r.lowest {
		r.merit, r.lowest = slices.Clone(out.Reduced), out.Bound
	}
	r.explorer.Round(ctx, r.Methods, out)
}

// Explore searches widely, unless the best subset is within gap of Upper.
func (r *Root) Explore(ctx context.Context, e heuristic.Effort, gap float64) {
	if !r.Decided() && r.Upper-r.Pool.Best() > gap {
		r.explorer.Explore(ctx, r.Methods, r.merit, e)
	}
}

// Rescue runs a short search if there is no feasible subset yet, and returns its nodes.
func (r *Root) Rescue(ctx context.Context, gap float64) (nodes int64, err error) {
	if !math.IsInf(r.Pool.Best(), -1) || math.IsInf(r.Upper, -1) {
		return 0, nil
	}
	c := search.Config{Threads: 1, NodeLimit: rescueNodes, Branch: true}
	c.Engine.Kernels, c.Seed = r.Engine.Kernels, r.seed
	state, err := search.Run(ctx, r.objective, search.Start(r.objective, 1, gap), c)
	if err != nil {
		return 0, err
	}
	for _, solution := range state.Solutions {
		r.Pool.Offer(solution.Sites)
	}
	r.Upper = min(r.Upper, state.Rest())
	r.singular = state.Singular
	return state.Nodes, nil
}

// Singular reports whether a subset was feasible, but singular.
func (r *Root) Singular() bool { return r.singular || r.Pool.Singular() }

// Check returns an internal error if any bound so far is below the best subset.
func (r *Root) Check() error { return criterion.CheckBound(r.Upper, r.Pool.Leader()) }
