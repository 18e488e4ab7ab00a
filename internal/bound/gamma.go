package bound

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/nlp"
)

const (
	gammaSolves = 40
	// gammaGain is the estimated fall in the bound that is not worth another solve.
	gammaGain = 1e-8
	// gammaReach bounds one change of log γ.
	gammaReach = 2.0
)

// GammaModel is a Model whose first parameter is a scale γ.
type GammaModel interface {
	FirstGamma() float64
	SetGamma(gamma float64, optimise bool)
	// GammaDerivatives returns those of the function by log γ.
	GammaDerivatives(x []float64) (slope, curvature float64)
}

// searchGamma is the paper's one-dimensional search: the bound is convex in w = log γ, and a
// safeguarded secant method finds the zero of linx's derivative, at one solve a step.
func (e *Engine) searchGamma(ctx context.Context, t Task) (*nlp.Result, error) {
	model := e.mixed[slices.IndexFunc(t.Mix, func(k *Kind) bool { return k.Gamma })].(GammaModel)
	best := &nlp.Result{Certificate: nlp.Certificate{Bound: math.Inf(1)}}
	iterations := 0
	low, high := math.Inf(-1), math.Inf(1)
	w, lastW, lastSlope := math.Log(model.FirstGamma()), 0.0, 0.0
	for i := 0; i == 0 || i < gammaSolves && ctx.Err() == nil; i++ {
		model.SetGamma(math.Exp(w), false)
		result, err := e.run(ctx, t)
		if i > 0 && errors.Is(err, nlp.ErrUndefined) {
			break
		} else if err != nil {
			return nil, err
		}
		iterations += result.Iterations
		if result.Bound < best.Bound {
			best = cloned(result)
		}
		slope, curvature := model.GammaDerivatives(result.X)
		if secant := (slope - lastSlope) / (w - lastW); i > 0 && secant > 0 {
			curvature = secant
		}
		if !(slope*slope/curvature/2 > gammaGain) || result.Infeasible {
			break
		}
		lastW, lastSlope = w, slope
		if slope > 0 {
			high = w
		} else {
			low = w
		}
		w -= min(gammaReach, max(-gammaReach, slope/curvature))
		if w <= low || w >= high {
			w = (low + high) / 2
		}
	}
	best.Iterations = iterations
	return best, nil
}

func cloned(r *nlp.Result) *nlp.Result {
	c := &nlp.Result{X: slices.Clone(r.X), Weights: slices.Clone(r.Weights), Value: r.Value}
	c.Set(&r.Certificate)
	for _, y := range r.Parameters {
		c.Parameters = append(c.Parameters, slices.Clone(y))
	}
	return c
}
