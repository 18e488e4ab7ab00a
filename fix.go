package mesp

import (
	"context"
	"time"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/rootnode"
)

// FixOptions are the options of Fix.
type FixOptions struct {
	Engine
	// Bounds defaults to the paper's pair, fact and linx. Gamma and Alpha are as in BoundOptions.
	Bounds []string
	Gamma  float64
	Alpha  []float64
	// Round receives each round as it ends.
	Round func(Round)
}

// Round is the state after a round of fixing.
type Round struct {
	N, S                   int // of what is left; both 0 once a single subset is
	LowerBound, UpperBound float64
}

// FixResult is the outcome of iterated fixing. No optimal subset is lost by its fixings.
type FixResult struct {
	Result
	Rounds []Round
	// These include the sites that the problem itself fixes.
	FixedToZero, FixedToOne []int
	// Reduced is the problem that is left, or nil if there is no choice left. It is also nil if no
	// smaller problem is equivalent, and ReducedError then says why.
	Reduced      *Derived
	ReducedError error
}

// Fix fixes variables by the bounds' certificates, runs the heuristics again on what is left, and
// repeats until nothing changes.
func Fix(ctx context.Context, p *Problem, o FixOptions) (*FixResult, error) {
	started := time.Now()
	config, err := o.resolve(preferredSolver(o.Bounds))
	if err != nil {
		return nil, err
	}
	wide, err := p.surveyFor(ctx, &o.Engine, config, o.Bounds, criterion.AllMethods, p.N() > instance.LargeOrder)
	if err != nil {
		return nil, err
	} else if wide != nil {
		return wide.fix(ctx, o, started)
	}
	return fixExactly(ctx, p, o, nil, started)
}

// fixExactly is Fix with the exact bounds. It starts from a known subset, which may be nil.
func fixExactly(ctx context.Context, p *Problem, o FixOptions, known []int, started time.Time) (*FixResult, error) {
	config, err := o.resolve(Ipopt)
	if err != nil {
		return nil, err
	}
	list, err := p.checkedTasks(o.Bounds, p.objective.Bounds().ForFixing(), o.Gamma, o.Alpha)
	if err != nil {
		return nil, err
	}
	defer o.useThreads(p.N())()
	root, err := rootnode.New(p.objective, bound.NewEngine(config), o.Seed, o.Threads)
	if err != nil {
		return nil, public(err)
	}
	root.Pool.Offer(known)
	out := new(FixResult)
	for changed := true; changed && !root.Decided(); changed = changed && ctx.Err() == nil {
		if changed, err = root.Fix(ctx, list, fullEffort); err != nil {
			return nil, public(err)
		}
		round := Round{LowerBound: root.Pool.Best(), UpperBound: max(root.Pool.Best(), root.Upper)}
		if !root.Decided() {
			round.N, round.S = root.Reduced.N(), root.Reduced.S
		}
		out.Rounds = append(out.Rounds, round)
		if o.Round != nil {
			o.Round(round)
		}
	}
	out.setFixings(p, root)
	r, err := rootResult(ctx, p, root, started)
	if err != nil {
		return nil, err
	}
	out.Result = *r
	return out, nil
}

func (f *FixResult) setFixings(p *Problem, root *rootnode.Root) {
	if root.Decided() {
		state := instance.In
		if root.Reduced.S == 0 {
			state = instance.Out
		}
		for _, j := range root.Reduced.Sites {
			root.Fixed[j] = state
		}
	} else {
		f.Reduced, f.ReducedError = p.remainder(root.Engine.Kernels, root.Fixed)
	}
	f.FixedToZero = p.firstCopies(instance.Sites(nil, root.Fixed, instance.Out))
	f.FixedToOne = p.rowsOf(instance.Sites(nil, root.Fixed, instance.In))
}
