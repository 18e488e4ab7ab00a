package mesp

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/search"
	"github.com/mesp-solver/mesp/internal/survey"
)

// LowRank names the bound on entropy that needs no n×n matrix, and tightens with time. It is the only
// one for a source of more than 4096 free sites. It cannot be mixed, or listed beside others.
const LowRank = "low-rank"

// wide is the work without a tree on a problem with too many plausible sites for exact relaxations.
type wide struct {
	*survey.Survey
	problem *Problem
	pool    *search.Pool
}

// beyondTree reports that the problem has a choice to make among more sites than may be stored.
func (p *Problem) beyondTree() bool {
	return p.Criterion() == CriterionEntropy && survey.Beyond(p.in, instance.Count(p.in.Fixed, instance.Free))
}

// surveyFor returns the survey that the problem and the request call for, or nil. With optional, that
// includes problems on which exact relaxations are possible, but slow.
func (p *Problem) surveyFor(ctx context.Context, e *Engine, c bound.Config, bounds []string, methods criterion.Methods, optional bool) (*wide, error) {
	objective, ok := p.objective.(*entropy.Entropy)
	if !ok && methods != criterion.AllMethods && methods&criterion.Annealing != 0 {
		return nil, inputErrorf("the heuristic %s is only for the criterion %s; use %s", Annealing, CriterionEntropy, Tabu)
	} else if !ok {
		return nil, nil
	}
	const treeless = criterion.Greedy | criterion.Swap | criterion.Annealing
	named := slices.Contains(bounds, LowRank)
	otherBounds := len(bounds) > 0 && !named || e.Paper
	otherMethods := methods != criterion.AllMethods && methods&^treeless != 0
	free, need := instance.Count(p.in.Fixed, instance.Free), p.S()-instance.Count(p.in.Fixed, instance.In)
	switch required := named || p.beyondTree(); {
	case named && len(bounds) > 1:
		return nil, inputErrorf("the %s bound cannot be listed beside others", LowRank)
	case (need == 0 || need == free) && !required:
		return nil, nil
	case required && otherBounds:
		return nil, inputErrorf("only the %s bound works without the whole matrix, and the paper's set-up does not have it; "+
			"the others take a source of up to %d sites that are not excluded", LowRank, instance.LargeOrder)
	case required && otherMethods:
		return nil, inputErrorf("only the heuristics %s, %s and %s go with the %s bound; "+
			"the others take a source of up to %d sites that are not excluded", Greedy, Swap, Annealing, LowRank, instance.LargeOrder)
	case !required && (!optional || otherBounds || otherMethods):
		return nil, nil
	}
	w := &wide{problem: p, pool: search.NewPool(objective, 1)}
	if need == 0 || need == free {
		only := instance.Sites(nil, p.in.Fixed, instance.In)
		if need > 0 {
			only = slices.Sorted(slices.Values(instance.Sites(only, p.in.Fixed, instance.Free)))
		}
		w.pool.Offer(only)
		return w, nil
	}
	options := criterion.Options{Engine: c, Seed: e.Seed}
	w.Survey = objective.NewSurvey(criterion.Config{Options: options, Pool: w.pool, Threads: e.Threads}, p.in.Fixed)
	if !named && !w.Wanted(ctx) {
		return nil, nil
	}
	return w, nil
}

// decided reports that the fixed sites leave a single subset.
func (w *wide) decided() bool { return w.Survey == nil }

func (w *wide) upper() float64 {
	if w.decided() {
		return w.pool.Best()
	}
	return w.Bound()
}

func (w *wide) tighten(ctx context.Context, e survey.Effort) {
	w.Tighten(ctx, e, criterion.Cutoff(w.pool.Best(), defaultGap))
}

// explore runs the methods, and bounds their gap. A glance at the bound comes first, so that a run that
// is cut short has one. That is all unless there is annealing to wait for anyway, or thorough is set.
func (w *wide) explore(ctx context.Context, methods criterion.Methods, thorough bool) {
	if w.decided() {
		return
	}
	w.Greedy(ctx)
	w.tighten(ctx, survey.Glance)
	switch {
	case w.Bound()-w.pool.Best() <= defaultGap || math.IsInf(w.Bound(), -1):
		return
	case methods&criterion.Annealing != 0:
		w.Anneal(ctx, survey.Usual)
		thorough = true
	case methods&criterion.Swap != 0:
		w.Swap(ctx)
	}
	if thorough {
		w.tighten(ctx, survey.Usual)
	}
}

func (w *wide) heuristic(ctx context.Context, methods criterion.Methods, thorough bool, started time.Time) (*Result, error) {
	w.explore(ctx, methods, thorough)
	return w.result(ctx, started)
}

func (w *wide) result(ctx context.Context, started time.Time) (*Result, error) {
	return treelessResult(ctx, w.problem, w.pool, w.upper(), w.pool.Singular(), started)
}

func (w *wide) bound(ctx context.Context, o *BoundOptions, patient bool) (*BoundResult, error) {
	switch {
	case w.decided():
		return nil, errNothingToBound
	case o.Gamma != 0 || o.Alpha != nil || o.Point != nil || o.Dual:
		return nil, inputErrorf("the %s bound takes no gamma, alpha or point, and has no dual matrix", LowRank)
	}
	if o.LowerBound == nil && !o.NoHeuristic {
		w.Greedy(ctx)
	}
	started, effort := time.Now(), survey.Usual
	w.tighten(ctx, survey.Glance)
	w.tighten(ctx, effort)
	for patient && ctx.Err() == nil && !w.Exhausted() && w.Bound()-w.pool.Best() > defaultGap {
		effort *= 3
		w.tighten(ctx, effort)
	}
	v := BoundValue{Name: LowRank, UpperBound: w.Bound(), DualityGap: math.NaN(), X: w.Point()}
	v.Iterations, v.Elapsed = w.Steps, time.Since(started)
	if err := criterion.CheckBound(v.UpperBound, w.pool.Leader()); err != nil {
		return nil, err
	}
	r := &BoundResult{N: w.problem.N(), S: w.problem.S()}
	if err := r.setLower(o, w.pool, v.UpperBound); err != nil {
		return nil, err
	}
	out, sites := w.Last()
	v.setFixings(&out.Certificate, sites, r.LowerBound)
	r.Bounds = []BoundValue{v}
	step := w.Step()
	step.Bound = v.UpperBound
	return r, r.prove(o.Proof, w.problem, w.pool, []proof.Step{step})
}

// fix is a round of fixing by the low-rank bound. If that leaves few enough sites, the exact bounds go on.
func (w *wide) fix(ctx context.Context, o FixOptions, started time.Time) (*FixResult, error) {
	w.explore(ctx, criterion.AllMethods, true)
	r, err := w.result(ctx, started)
	if err != nil {
		return nil, err
	}
	var fixed BoundValue
	if w.decided() {
		fixed.FixedToOne = r.Selected
	} else {
		out, sites := w.Last()
		fixed.setFixings(&out.Certificate, sites, r.LowerBound)
	}
	left, err := w.problem.WithFixed(fixed.FixedToOne, fixed.FixedToZero)
	if err != nil {
		return nil, err
	}
	round := Round{LowerBound: r.LowerBound, UpperBound: r.UpperBound}
	free, need := instance.Count(left.in.Fixed, instance.Free), left.S()-instance.Count(left.in.Fixed, instance.In)
	if need > 0 && need < free {
		round.N, round.S = free, need
	}
	if o.Round != nil {
		o.Round(round)
	}
	out := &FixResult{Result: *r}
	switch {
	case round.N == 0:
		out.FixedToOne = r.Selected
		for j := range left.N() {
			if _, chosen := slices.BinarySearch(r.Selected, j); !chosen {
				out.FixedToZero = append(out.FixedToZero, j)
			}
		}
	case len(o.Bounds) == 0 && !bound.Costly(free/2) && ctx.Err() == nil:
		if out, err = fixExactly(ctx, left, o, r.Selected, started); err != nil {
			return nil, err
		}
	default:
		out.FixedToOne, out.FixedToZero = left.Fixed()
		if free > instance.LargeOrder {
			out.ReducedError = inputErrorf("%d sites are left, which are too many for a matrix", free)
		} else {
			out.Reduced, out.ReducedError = left.Reduce()
		}
	}
	out.Rounds = slices.Insert(out.Rounds, 0, round)
	return out, nil
}
