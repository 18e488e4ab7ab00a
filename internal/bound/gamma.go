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

// searchesGamma reports whether γ is found by an outer search, and not together with x.
func (e *Engine) searchesGamma(t Task) bool {
	return e.Paper && t.Gamma == 0 && t.Mix.Has(Linx) && t.Point == nil
}

// searchGamma is the paper's one-dimensional search: the bound is convex in w = log γ, and a
// safeguarded secant method finds the zero of linx's derivative, at one solve a step.
func (e *Engine) searchGamma(ctx context.Context, t Task) (*nlp.Result, error) {
	best, iterations := &nlp.Result{Certificate: nlp.Certificate{Bound: math.Inf(1)}}, 0
	low, high := math.Inf(-1), math.Inf(1)
	w, lastW, lastSlope := math.Log(e.gamma()), 0.0, 0.0
	for i := 0; i == 0 || i < gammaSolves && ctx.Err() == nil; i++ {
		e.linx.SetGamma(math.Exp(w), false)
		result, err := e.run(ctx, t.Mix, t.Settings)
		if i > 0 && errors.Is(err, nlp.ErrUndefined) {
			break
		} else if err != nil {
			return nil, err
		}
		if iterations += result.Iterations; result.Bound < best.Bound {
			best = cloned(result)
		}
		slope, curvature := e.linx.GammaDerivatives(result.X)
		if secant := (slope - lastSlope) / (w - lastW); i > 0 && secant > 0 {
			curvature = secant
		}
		if !(slope*slope/curvature/2 > gammaGain) || result.Infeasible {
			break
		}
		if lastW, lastSlope = w, slope; slope > 0 {
			high = w
		} else {
			low = w
		}
		if w -= min(gammaReach, max(-gammaReach, slope/curvature)); w <= low || w >= high {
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
