// Package shared holds what the criteria besides entropy have in common: a worker and an explorer that
// need only a Form, and the regular matrix that two of them rest on.
package shared

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// swapEvery is how many nodes pass between swap searches from the rounded relaxation.
	swapEvery = 32
	// dualGreedyOrder is the order up to which dual greedy is cheap.
	dualGreedyOrder = 100
	// spareCandidates is how many sites, beyond three times s, swaps choose from.
	spareCandidates = 300
)

// Form is a criterion's work on nodes, for one goroutine.
type Form interface {
	// Restrict returns what the fixings leave, which is valid until the next call. Its sites are always
	// set; ok says that the rest is.
	Restrict(fixed []int8) (r *instance.Reduced, ok bool)
	// Diagonal returns the cut of the model proof.Diagonal on the last restriction, or a nil slope if
	// there is none. It is exact where one site is left to choose.
	Diagonal() (constant float64, slope []float64)
}

// Solver implements criterion.Worker and criterion.Explorer.
type Solver struct {
	form       Form
	reduced    *instance.Reduced
	config     criterion.Config
	relaxer    *criterion.Relaxer
	heuristics *heuristic.Rambler
	weights    []float64
}

// NewSolver returns the solver of a criterion.
func NewSolver(of criterion.Criterion, c criterion.Config, form Form, heuristics *heuristic.Rambler) *Solver {
	s := &Solver{form: form, config: c, heuristics: heuristics, weights: of.Instance().Variances}
	s.relaxer = criterion.NewRelaxer(c.Options, of.Bounds(), s)
	return s
}

// Restrict implements criterion.Explorer.
func (s *Solver) Restrict(fixed []int8) (r *instance.Reduced, ok bool) {
	s.reduced, ok = s.form.Restrict(fixed)
	return s.reduced, ok
}

// diagonal has the engine certify the form's cut. It returns nil if there is none.
func (s *Solver) diagonal() *bound.Outcome {
	constant, slope := s.form.Diagonal()
	if slope == nil {
		return nil
	}
	return s.relaxer.Engine.Certify(s.reduced, constant, slope, proof.Piece{Model: proof.Diagonal, Weight: 1})
}

// Tighten implements criterion.Worker.
func (s *Solver) Tighten(ctx context.Context, n *criterion.Node) (criterion.Progress, error) {
	if _, ok := s.Restrict(n.Fixed); !ok {
		return criterion.Stuck, nil
	}
	if n.Depth == 0 && math.IsInf(n.Bound, 1) && !s.config.NoHeuristics {
		s.Construct(ctx, criterion.Greedy|criterion.Swap)
	}
	if s.diagonal() != nil {
		if progress := n.Apply(s.relaxer.Engine); progress != criterion.Stuck {
			return progress, nil
		}
	}
	if ctx.Err() != nil && !math.IsInf(n.Bound, 1) {
		return criterion.Stuck, nil
	}
	return s.relaxer.Relax(ctx, n, s.reduced)
}

// Branch implements criterion.Worker.
func (s *Solver) Branch(n *criterion.Node) criterion.Branching { return s.relaxer.Branch(n, s.weights) }

// Tiny implements criterion.Restriction.
func (*Solver) Tiny(n *criterion.Node) bool { return n.Need == 1 }

// Relaxed looks for solutions near the relaxation's. The root gets a tabu search, in step with its gap.
func (s *Solver) Relaxed(ctx context.Context, n *criterion.Node, out *bound.Outcome, first bool) {
	switch {
	case s.config.NoHeuristics:
	case n.Depth == 0 && first:
		s.Round(ctx, criterion.AllMethods, out)
		if gap := out.Bound - n.Cutoff(); gap > 0 {
			s.heuristics.Explore(ctx, heuristic.Effort{Starts: int(min(16, 2+6*gap)), Patience: int(min(400, 40+200*gap))})
		}
	case n.Visit%swapEvery == 0 || n.Visit < swapEvery || n.Top > 1 && n.Visit%2 == 0:
		s.Round(ctx, criterion.AllMethods, out)
	}
}

// Ceiling implements criterion.Explorer.
func (s *Solver) Ceiling() float64 {
	if out := s.diagonal(); out != nil {
		return out.Bound
	}
	return math.Inf(1)
}

func (s *Solver) focus(merit []float64) {
	s.heuristics.Reset(s.reduced, merit, 3*s.reduced.S+spareCandidates)
}

func (s *Solver) improve(ctx context.Context, methods criterion.Methods, subset []int) {
	if methods&criterion.Swap != 0 {
		s.heuristics.Improve(ctx, subset, 0)
	}
}

// Construct implements criterion.Explorer.
func (s *Solver) Construct(ctx context.Context, methods criterion.Methods) {
	s.focus(nil)
	if methods&criterion.Greedy != 0 {
		s.improve(ctx, methods, s.heuristics.Greedy(0))
	}
	named := methods != criterion.AllMethods
	if methods&criterion.DualGreedy != 0 && (named || s.reduced.N() <= dualGreedyOrder) {
		s.improve(ctx, methods, s.heuristics.DualGreedy(ctx))
	}
}

// Round implements criterion.Explorer.
func (s *Solver) Round(ctx context.Context, methods criterion.Methods, out *bound.Outcome) {
	if methods&criterion.Rounding != 0 {
		s.focus(out.Reduced)
		s.improve(ctx, methods, s.heuristics.Round(out.X))
	}
}

// Explore implements criterion.Explorer.
func (s *Solver) Explore(ctx context.Context, methods criterion.Methods, merit []float64, e heuristic.Effort) {
	if methods&criterion.Tabu != 0 {
		s.focus(merit)
		s.heuristics.Explore(ctx, e)
	}
}
