package bound

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

// opposite returns e − x, in the storage of dst.
func opposite(dst, x []float64) []float64 {
	dst = lapack.Grow(dst, len(x))
	for j, v := range x {
		dst[j] = 1 - v
	}
	return dst
}

// flip is the function offset + f(e − x).
type flip struct {
	f                 nlp.Function
	offset, allowance float64
	all               []int
	// cancelled, if set, is the matrix of f, whose diagonal is what cancellation has left of 1.
	cancelled lapack.Matrix
	y, g      []float64
}

func (m *flip) reset(f nlp.Function, n int, offset, allowance float64) {
	m.f, m.offset, m.allowance = f, offset, allowance
	m.g, m.all = lapack.Grow(m.g, n), slices.Grow(m.all[:0], n)
	for j := range n {
		m.all = append(m.all, j)
	}
}

func (m *flip) Eval(x []float64, tol float64) float64 {
	m.y = opposite(m.y, x)
	return m.offset + m.f.Eval(m.y, tol)
}

// Gradient asks for all sites, since set need not hold the support of e − x.
func (m *flip) Gradient(set []int, g []float64) {
	m.f.Gradient(m.all, m.g)
	for k, j := range set {
		g[k] = -m.g[j]
	}
}

func (m *flip) Hessian(set []int, weight float64, h lapack.Matrix) { m.f.Hessian(set, weight, h) }

func (m *flip) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	constant, allowance = m.f.Cut(sharp, slope)
	cancellation := 0.0
	for j, y := range m.y[:m.cancelled.Rows] {
		cancellation += y / m.cancelled.At(j, j)
	}
	allowance *= max(1, cancellation/floats.Sum(m.y))
	allowance += m.allowance + float64(len(slope))*lapack.Roundoff*floats.Norm(slope, 1)
	constant += m.offset + floats.Sum(slope)
	floats.Scale(-1, slope)
	return constant, allowance
}
