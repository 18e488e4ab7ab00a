package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
)

// Methods is a set of heuristics.
type Methods uint8

// The heuristics. Swap improves what the first three construct.
const (
	Greedy Methods = 1 << iota
	DualGreedy
	Rounding
	Swap
	Tabu
	AllMethods = Greedy | DualGreedy | Rounding | Swap | Tabu
)

const (
	// dualGreedyOrder is the order up to which the inverse that dual greedy needs is cheap.
	dualGreedyOrder = 500
	// rescueNodes is the size of the search that looks for a feasible subset when heuristics find none.
	rescueNodes = 500
)

// Root works on an instance without branching: it bounds, runs heuristics, and fixes sites.
type Root struct {
	Pool    *Pool
	Engine  *bound.Engine
	Reduced instance.Reduced
	Fixed   []int8
	Methods Methods
	Upper   float64 // on the optimum; −Inf if there is no feasible subset

	in         *instance.Instance
	seed       uint64
	heuristics *heuristic.Searcher
	merit      []float64 // the reduced costs of the lowest bound on Reduced
	lowest     float64
}

// NewRoot returns the root of in.
func NewRoot(in *instance.Instance, engine *bound.Engine, seed uint64) (*Root, error) {
	r := &Root{Pool: NewPool(in, 1), Engine: engine, Fixed: slices.Clone(in.Fixed), Methods: AllMethods, Upper: math.Inf(1), in: in, seed: seed}
	r.heuristics = heuristic.New(engine.Kernels, r.Pool, seed)
	return r, r.reduce()
}

// Decided reports that the fixings leave a single subset, and so nothing to bound.
func (r *Root) Decided() bool { return r.Reduced.S == 0 || r.Reduced.S == r.Reduced.N() }

func (r *Root) reduce() error {
	ok := r.in.Reduce(r.Engine.Kernels, r.Fixed, &r.Reduced)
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
		r.Upper = min(r.Upper, r.Engine.Diagonal(&r.Reduced).Bound)
	}
	return nil
}

func (r *Root) improve(ctx context.Context, subset []int) {
	if r.Methods&Swap != 0 {
		r.heuristics.Improve(ctx, subset, 0)
	}
}

// Construct runs the heuristics that need no relaxation.
func (r *Root) Construct(ctx context.Context) {
	if r.Decided() {
		return
	}
	r.heuristics.Reset(&r.Reduced, nil, 0)
	if r.Methods&Greedy != 0 {
		r.improve(ctx, r.heuristics.Greedy(0))
	}
	if r.Methods&DualGreedy != 0 && (r.Reduced.N() <= dualGreedyOrder || r.Methods != AllMethods) {
		r.improve(ctx, r.heuristics.DualGreedy())
	}
}

// Bound solves a relaxation of Reduced, which must not be Decided, and lowers Upper.
func (r *Root) Bound(ctx context.Context, t bound.Task) (*bound.Outcome, error) {
	out, err := r.Engine.Solve(ctx, &r.Reduced, t)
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
	if r.Methods&Rounding != 0 {
		r.heuristics.Reset(&r.Reduced, out.Reduced, candidates(&r.Reduced))
		r.improve(ctx, r.heuristics.Round(out.X))
	}
}

// Explore runs the tabu search, unless the best subset is within gap of Upper.
func (r *Root) Explore(ctx context.Context, e heuristic.Effort, gap float64) {
	if r.Methods&Tabu != 0 && !r.Decided() && r.Upper-r.Pool.Best() > gap {
		r.heuristics.Reset(&r.Reduced, r.merit, candidates(&r.Reduced))
		r.heuristics.Explore(ctx, e)
	}
}

// Rescue runs a short search if there is no feasible subset yet, and returns its nodes.
func (r *Root) Rescue(ctx context.Context, gap float64) (nodes int64, err error) {
	if !math.IsInf(r.Pool.Best(), -1) || math.IsInf(r.Upper, -1) {
		return 0, nil
	}
	c := Config{Engine: bound.Config{Kernels: r.Engine.Kernels}, Threads: 1, Seed: r.seed, NodeLimit: rescueNodes}
	state, err := Run(ctx, r.in, Start(r.in, 1, gap), c)
	if err != nil {
		return 0, err
	}
	r.Pool, r.Upper = state.pool(r.in), min(r.Upper, state.Rest())
	r.heuristics = heuristic.New(r.Engine.Kernels, r.Pool, r.seed)
	return state.Nodes, nil
}

// OnlySingular reports that there are feasible subsets, but none with a finite value.
func (r *Root) OnlySingular() bool { return r.Pool.singular.Load() && math.IsInf(r.Upper, -1) }

// Declined reports whether err only says that a bound could not be computed reliably.
func Declined(err error) bool {
	_, failed := errors.AsType[*native.StatusError](err)
	return failed || errors.Is(err, nlp.ErrUndefined) || errors.Is(err, bound.ErrSingular)
}
