package nlp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// ipoptStallLimit ends a solve with exact Hessians whose gap has not shrunk in this many iterations.
const ipoptStallLimit = 25

// program presents a Problem on a working set to Ipopt. With free weights it has one more variable
// z, and reads max{z : z ≤ fᵢ(x)}. Value, gradient and Hessian at a point share one evaluation.
type program struct {
	ctx      context.Context
	o        *Ipopt
	settings Settings
	sub      Polytope // the polytope on the working set

	at             []float64 // where the pieces stand
	defined        bool
	differentiated bool
	last           []float64 // the last point with derivatives, which is Ipopt's iterate
	gradients      lapack.Matrix
	gradient       []float64
	hessian        lapack.Matrix
	bfgs           bfgs
	certifier      Certifier
	nextPricing    float64
	iterations     int
	record         float64 // the least gap on the working set
	stalled        int     // iterations since
}

func newProgram(ctx context.Context, o *Ipopt, s Settings) *program {
	size := len(o.set)
	g := &program{ctx: ctx, o: o, settings: s, sub: Polytope{N: size, S: o.p.S, B: o.p.B},
		gradients: lapack.NewMatrix(len(o.p.Pieces), size), gradient: make([]float64, size), nextPricing: 0.1, record: math.Inf(1)}
	g.sub.A.Gather(o.p.A, nil, o.set)
	return g
}

func (g *program) place(v []float64) {
	clear(g.o.x)
	for k, j := range g.o.set {
		g.o.x[j] = min(1, max(0, v[k]))
	}
}

func (g *program) move(v []float64) bool {
	if v = v[:g.sub.N]; !slices.Equal(v, g.at) {
		g.at = append(g.at[:0], v...)
		g.place(v)
		g.defined, g.differentiated = g.o.eval(g.o.x, 0), false
	}
	return g.defined
}

func (g *program) differentiate(v []float64) bool {
	if !g.move(v) {
		return false
	}
	if !g.differentiated {
		clear(g.gradient)
		for i, f := range g.o.p.Pieces {
			if g.o.used(i) {
				f.Gradient(g.o.set, g.gradients.Row(i))
				floats.AddScaled(g.gradient, g.o.alpha[i], g.gradients.Row(i))
			}
		}
		g.differentiated, g.last = true, append(g.last[:0], g.at...)
	}
	return true
}

func (g *program) Values(v, c []float64) (float64, bool) {
	if !g.move(v) {
		return 0, false
	}
	size := g.sub.N
	c[0] = floats.Sum(v[:size])
	for i := range g.sub.B {
		c[1+i] = floats.Dot(g.sub.A.Row(i), v[:size])
	}
	if !g.o.p.FreeWeights {
		return -g.o.objective(), true
	}
	for i, value := range g.o.values {
		c[1+len(g.sub.B)+i] = v[size] - value
	}
	return -v[size], true
}

func (g *program) Derivatives(v, grad, jac []float64) bool {
	if !g.differentiate(v) {
		return false
	}
	size := g.sub.N
	clear(grad)
	clear(jac)
	floats.AddConst(1, jac[:size])
	for i := range g.sub.B {
		copy(jac[(1+i)*len(v):], g.sub.A.Row(i))
	}
	if !g.o.p.FreeWeights {
		floats.ScaleTo(grad, -1, g.gradient)
		return true
	}
	grad[size] = -1
	for i := range g.o.values {
		row := jac[(1+len(g.sub.B)+i)*len(v):]
		floats.ScaleTo(row[:size], -1, g.gradients.Row(i))
		row[size] = 1
	}
	return true
}

func (g *program) Hessian(v []float64, sigma float64, lambda, packed []float64) bool {
	if !g.differentiate(v) {
		return false
	}
	size := g.sub.N
	weights := floats.ScaleTo(make([]float64, len(g.o.alpha)), sigma, g.o.alpha)
	if g.o.p.FreeWeights {
		for i := range weights {
			weights[i] = max(0, lambda[1+len(g.sub.B)+i])
		}
		g.o.setWeights(weights)
	}
	if g.o.BFGS {
		g.hessian = g.bfgs.update(g.at, g.gradients, weights)
	} else {
		g.hessian.Resize(size, size)
		clear(g.hessian.Data)
		for i, f := range g.o.p.Pieces {
			if weights[i] > 0 {
				f.Hessian(g.o.set, weights[i], g.hessian)
			}
		}
	}
	clear(packed)
	for i := range size {
		copy(packed[i*(i+1)/2:], g.hessian.Row(i)[:i+1])
	}
	return true
}

// Proceed stops Ipopt as soon as the certificate is good enough, or pricing shows that the working
// set is too small. Ipopt's own status is never trusted.
func (g *program) Proceed() bool {
	o, s := g.o, g.settings
	if g.iterations++; g.ctx.Err() != nil || o.best.Iterations+g.iterations > s.MaxIterations {
		return false
	}
	if !g.differentiated || g.sub.N <= g.sub.S {
		return true
	}
	inner := g.certifier.Certify(&g.sub, -floats.Dot(g.gradient, g.at), 0, g.gradient)
	gap := math.Abs(inner.Bound - inner.Allowance)
	if g.stalled++; gap < 0.9*g.record {
		g.record, g.stalled = gap, 0
	}
	if g.stalled > ipoptStallLimit && !o.BFGS {
		return false
	}
	if gap > max(g.nextPricing, s.Tolerance) && !s.UseCutoff {
		return true
	}
	g.nextPricing = gap / 30
	if o.certify(); s.met(&o.best) {
		return false
	}
	outside := o.bound - floats.Dot(o.alpha, o.values) - gap
	return g.sub.N == o.p.N || o.p.FreeWeights || outside < 3*gap+s.Tolerance
}
