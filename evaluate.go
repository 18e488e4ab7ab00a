package mesp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"
)

// The two statuses that only an Evaluation has. Neither comes with a gap.
const (
	StatusViolated Status = "violated" // the subset breaks a constraint, lacks a kept site or has an excluded one
	StatusSingular Status = "singular" // the subset is feasible, but its value is −Inf
)

// EvaluateOptions are the options of Evaluate.
type EvaluateOptions struct {
	Engine
	// Solve compares the subset with the proven optimum. By default it is compared with what Heuristic
	// finds and certifies, which is far quicker.
	Solve bool
	// Progress follows that search, as in SolveOptions.
	Progress func(Progress)
}

// Evaluation is what a given subset achieves.
type Evaluation struct {
	Selected []int // in rising order
	// Status is StatusOptimal if the subset is proven to be the best, within the default gap of Solve.
	// Otherwise it is StatusFeasible, StatusViolated or StatusSingular.
	Status Status
	Value  float64
	// Gap is the most that a feasible subset of this size can be above Value, or NaN.
	Gap float64
	// Efficiency and Explained are as the methods of Problem give them.
	Efficiency, Explained float64
	// RemainingVariances has an entry for every site, and ConditionalVariances for each of Selected; the
	// latter is nil if the subset is numerically singular.
	RemainingVariances, ConditionalVariances []float64
	// AddsLeast is the chosen site whose loss would lower the value least. AddsMost is the site, of those
	// that are not excluded, that would raise it most; the other constraints are not consulted. Each is
	// −1 if there is none.
	AddsLeast, AddsMost int
	// Best is what the search for the best subset of this size found, and proved. That subset may be worse
	// than the given one.
	Best *Result
	// No feasible subset of this size is above UpperBound.
	UpperBound float64
	Elapsed    time.Duration
}

// Evaluate judges a subset, such as an existing network, against the best of its size. That size takes
// the place of the problem's s. If ctx ends early, the gap is still valid.
func Evaluate(ctx context.Context, p *Problem, subset []int, o EvaluateOptions) (*Evaluation, error) {
	started := time.Now()
	subset = slices.Sorted(slices.Values(subset))
	p, err := p.sizedFor(subset)
	if err != nil {
		return nil, err
	}
	best, err := o.findBest(ctx, p)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{
		Selected:           subset,
		Value:              p.Value(subset),
		RemainingVariances: p.RemainingVariances(subset),
		Best:               best,
	}
	if !math.IsInf(e.Value, -1) {
		e.ConditionalVariances = p.ConditionalVariances(subset)
	}
	if err := e.compare(p.Feasible(subset)); err != nil {
		return nil, err
	}
	e.Efficiency = p.Efficiency(e.Gap)
	e.Explained = p.explained(e.RemainingVariances)
	p.rankSites(e)
	e.Elapsed = time.Since(started)
	return e, nil
}

// sizedFor checks a rising subset, and returns the problem at its size.
func (p *Problem) sizedFor(subset []int) (*Problem, error) {
	if !p.inRange(subset) {
		return nil, inputErrorf("the subset has an index that is not between 0 and %d", p.N()-1)
	}
	if err := p.refuseTargets(subset, "in the subset"); err != nil {
		return nil, err
	}
	for k, most := p.replicates(), p.replicates(); k < len(subset); k++ {
		if subset[k] == subset[k-most] && most == 1 {
			return nil, inputErrorf("the subset has the index %d twice", subset[k])
		} else if subset[k] == subset[k-most] {
			return nil, inputErrorf("the subset runs row %d (counting from 1) more than the %d times that are allowed", subset[k]+1, most)
		}
	}
	if len(subset) == p.S() {
		return p, nil
	}
	return p.WithSize(len(subset))
}

func (o *EvaluateOptions) findBest(ctx context.Context, p *Problem) (*Result, error) {
	if o.Solve {
		return Solve(ctx, p, SolveOptions{Engine: o.Engine, Progress: o.Progress})
	}
	return Heuristic(ctx, p, HeuristicOptions{Engine: o.Engine})
}

// compare sets the upper bound, the gap and the status.
func (e *Evaluation) compare(feasible bool) error {
	e.UpperBound, e.Gap = e.Best.UpperBound, math.NaN()
	switch {
	case !feasible:
		e.Status = StatusViolated
	case math.IsInf(e.Value, -1):
		e.Status = StatusSingular
	case e.Value > e.UpperBound+defaultGap:
		return fmt.Errorf("internal error: the upper bound %v is below the value %v of a feasible subset", e.UpperBound, e.Value)
	default:
		e.UpperBound = max(e.UpperBound, e.Value)
		e.Gap = e.UpperBound - e.Value
		e.Status = StatusFeasible
		if e.Gap <= defaultGap {
			e.Status = StatusOptimal
		}
	}
	return nil
}
