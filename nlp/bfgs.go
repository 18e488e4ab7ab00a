package nlp

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// denseBFGSLimit is the order above which factorising a dense matrix in every iteration costs Ipopt
// more than its own limited-memory BFGS does.
const denseBFGSLimit = 400

// bfgs keeps a dense BFGS estimate of −Σ wᵢ∇²fᵢ, as Knitro does in the paper.
type bfgs struct {
	b, gradients lapack.Matrix
	x            []float64
	scaled       bool
}

// update takes in the pieces' gradients at a new point, with Powell's damping, and returns the estimate.
func (q *bfgs) update(x []float64, gradients lapack.Matrix, weights []float64) lapack.Matrix {
	n := len(x)
	if q.x == nil {
		q.b = lapack.NewMatrix(n, n)
		for i := range n {
			q.b.Set(i, i, 1)
		}
	} else {
		s, y := floats.SubTo(make([]float64, n), x, q.x), make([]float64, n)
		for i, w := range weights {
			floats.AddScaled(y, w, q.gradients.Row(i))
			floats.AddScaled(y, -w, gradients.Row(i))
		}
		q.secant(s, y)
	}
	q.x = slices.Clone(x)
	q.gradients.Copy(gradients)
	return q.b
}

func (q *bfgs) secant(s, y []float64) {
	sy := floats.Dot(s, y)
	if !(sy > 0) {
		return
	}
	if !q.scaled {
		floats.Scale(sy/floats.Dot(s, s), q.b.Data)
		q.scaled = true
	}
	bs := make([]float64, len(s))
	for i := range bs {
		bs[i] = floats.Dot(q.b.Row(i), s)
	}
	sbs := floats.Dot(s, bs)
	if !(sbs > 0) {
		return
	}
	if sy < 0.2*sbs {
		theta := 0.8 * sbs / (sbs - sy)
		floats.Scale(theta, y)
		floats.AddScaled(y, 1-theta, bs)
		sy = floats.Dot(s, y)
	}
	for i := range bs {
		floats.AddScaled(q.b.Row(i), y[i]/sy, y)
		floats.AddScaled(q.b.Row(i), -bs[i]/sbs, bs)
	}
}
