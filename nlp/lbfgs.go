package nlp

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// ErrUnsupported is LBFGS's answer to a Problem that it cannot take.
var ErrUnsupported = errors.New("the L-BFGS solver takes neither side constraints nor free mixing weights")

// LBFGS solves Problems with a general pure-Go solver, gonum's limited-memory BFGS, for comparison.
// It takes no side constraints or free weights. The box is removed by x = sin²θ, which reaches the
// faces at finite θ, and the equation by an augmented Lagrangian.
type LBFGS struct{ iterate }

// Solve implements Solver.
func (l *LBFGS) Solve(ctx context.Context, p *Problem, s Settings) (*Result, error) {
	if len(p.B) > 0 || p.FreeWeights {
		return nil, ErrUnsupported
	}
	s = s.withDefaults()
	dense := *p
	dense.Start = nil
	if err := l.begin(&dense, s.Sharp, 0); err != nil {
		return nil, err
	}
	tau := l.certify().Last
	theta := make([]float64, p.N)
	for j, x := range l.x {
		theta[j] = math.Asin(math.Sqrt(x))
	}
	done := func() bool { return s.met(&l.best) || l.best.Iterations >= s.MaxIterations || ctx.Err() != nil }
	penalty, threshold, previous := 10/float64(min(p.S, p.N-p.S)), 1e-3, math.Inf(1)
	for round := 0; round < 30 && !done(); round++ {
		problem := l.lagrangian(tau, penalty)
		problem.Status = func() (optimize.Status, error) {
			if done() {
				return optimize.Success, nil
			}
			return optimize.NotTerminated, nil
		}
		// A failed line search still returns the best point, and only the certificate judges it.
		r, _ := optimize.Minimize(problem, theta, &optimize.Settings{GradientThreshold: threshold,
			Converger: optimize.NeverTerminate{}}, &optimize.LBFGS{Store: 30, Linesearcher: new(slopeSearch)})
		if r == nil || !isFinite(r.F) {
			break
		}
		theta, threshold = r.X, threshold/30
		excess := l.place(theta)
		if tau += penalty * excess; math.Abs(excess) > max(previous/4, 1e-9) {
			penalty *= 4
		}
		previous = math.Abs(excess)
	}
	return l.result()
}

// place sets x = sin²θ and returns eᵀx − s.
func (l *LBFGS) place(theta []float64) float64 {
	for j, t := range theta {
		l.x[j] = math.Pow(math.Sin(t), 2)
	}
	return floats.Sum(l.x) - float64(l.p.S)
}

// lagrangian is −f + τ(eᵀx − s) + ½ρ(eᵀx − s)² in θ. Value and gradient share one evaluation.
func (l *LBFGS) lagrangian(tau, penalty float64) optimize.Problem {
	var at []float64
	var excess, value float64
	move := func(theta []float64) float64 {
		if !slices.Equal(theta, at) {
			at, excess, value = append(at[:0], theta...), l.place(theta), math.Inf(1)
			if l.eval(l.x, 0) {
				value = -l.objective() + excess*(tau+penalty*excess/2)
			}
		}
		return value
	}
	return optimize.Problem{Func: move, Grad: func(grad, theta []float64) {
		clear(grad)
		if !isFinite(move(theta)) {
			return
		}
		l.best.Iterations++
		cert := l.certify()
		l.best.Value = l.objective() - cert.Last*excess - penalty*excess*excess
		for j, t := range theta {
			grad[j] = (tau + penalty*excess - l.slope[j]) * math.Sin(2*t)
		}
	}}
}

// slopeSearch is a line search on the approximate Wolfe conditions of Hager and Zhang. gonum's own
// compare values, which stop changing at a gradient of about 1e-7, before the gap is closed.
type slopeSearch struct {
	value, slope    float64 // at the start
	low, step, high float64
	tries           int
}

func (s *slopeSearch) Init(value, slope, step float64) optimize.Operation {
	*s = slopeSearch{value: value, slope: slope, step: step, high: math.Inf(1)}
	return optimize.FuncEvaluation | optimize.GradEvaluation
}

func (s *slopeSearch) Iterate(value, slope float64) (optimize.Operation, float64, error) {
	switch s.tries++; {
	case !(value <= s.value+1e-9 && slope <= -0.9*s.slope):
		s.high = s.step
	case slope < 0.9*s.slope:
		s.low = s.step
	default:
		return optimize.MajorIteration, s.step, nil
	}
	if s.tries > 30 {
		return optimize.NoOperation, s.step, optimize.ErrLinesearcherFailure
	}
	s.step = min(4*s.step, (s.low+s.high)/2)
	return optimize.FuncEvaluation | optimize.GradEvaluation, s.step, nil
}
