package mesp

import (
	"context"
	"time"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/rootnode"
)

// Method names a heuristic.
type Method string

// The heuristics. Swap improves what the first three construct; Tabu makes its own starts,
// and Annealing melts the best subset so far.
const (
	Greedy     Method = "greedy"
	DualGreedy Method = "dual-greedy"
	Rounding   Method = "rounding"
	Swap       Method = "swap"
	Tabu       Method = "tabu"
	Annealing  Method = "annealing"
)

// fullEffort is the default tabu search and annealing.
var fullEffort = heuristic.Effort{Starts: 16, Patience: 400, Annealing: 1}

// HeuristicOptions are the options of Heuristic.
type HeuristicOptions struct {
	Engine
	// Methods defaults to all, less dual greedy above 500 sites. Among many sites of like variance
	// it is greedy and annealing, and the bound is LowRank.
	Methods []Method
	// Starts is the number of tabu searches. The default is 16.
	Starts int
	// Bounds certify the gap, and are rounded. The default is the strongest that are cheap.
	Bounds []string
}

// Heuristic finds a good subset fast, and certifies its gap.
//
// If the heuristics find no feasible subset, a search of a few hundred nodes follows. If that too
// finds none and proves nothing, the status is StatusNodeLimit.
func Heuristic(ctx context.Context, p *Problem, o HeuristicOptions) (*Result, error) {
	started := time.Now()
	config, err := o.resolve(Newton)
	if err != nil {
		return nil, err
	}
	chosen, err := methods(o.Methods)
	if err != nil {
		return nil, err
	}
	wide, err := p.surveyFor(ctx, &o.Engine, config, o.Bounds, chosen, true)
	if err != nil {
		return nil, err
	} else if wide != nil {
		return wide.heuristic(ctx, chosen, len(o.Bounds) > 0, started)
	}
	defer o.useThreads(p.N())()
	root, err := rootnode.New(p.objective, bound.NewEngine(config), o.Seed, o.Threads)
	if err != nil {
		return nil, public(err)
	}
	root.Methods = chosen
	strongest := p.objective.Bounds().Strongest(root.Reduced.N(), root.Reduced.S, o.Paper)
	list, err := p.checkedTasks(o.Bounds, strongest, 0, nil)
	if err != nil {
		return nil, err
	}
	root.Construct(ctx)
	for _, t := range list {
		if root.Decided() || ctx.Err() != nil || root.Upper-root.Pool.Best() <= defaultGap {
			break
		}
		t.Tolerance = defaultGap / 10
		if out, err := root.Bound(ctx, t); err == nil {
			root.Round(ctx, out)
		} else if !bound.Declined(err) {
			return nil, public(err)
		}
	}
	effort := fullEffort
	if o.Starts > 0 {
		effort.Starts = o.Starts
	}
	root.Explore(ctx, effort, defaultGap)
	nodes, err := root.Rescue(ctx, defaultGap)
	if err != nil {
		return nil, public(err)
	}
	r, err := rootResult(ctx, p, root, started)
	if err == nil {
		r.Nodes = nodes
	}
	return r, err
}

func methods(names []Method) (set criterion.Methods, err error) {
	for _, name := range names {
		at, err := choice("heuristic", name, string(Greedy), string(DualGreedy), string(Rounding), string(Swap), string(Tabu), string(Annealing))
		if err != nil {
			return 0, err
		}
		set |= 1 << at >> 1
	}
	switch set {
	case 0:
		return criterion.AllMethods, nil
	case criterion.Swap:
		return criterion.Greedy | criterion.Swap, nil
	}
	return set, nil
}
