package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Information bounds ldet C[S,S] + ldet P[S,S] by the sum of two augmented factorization bounds, each
// on its matrix under a diagonal scaling of its own:
//
//	f(x) = fact(D₁CD₁; x) + fact(D₂PD₂; x) − 2 Σ xⱼ log(d₁ⱼd₂ⱼ).
type Information struct {
	// Terms are the two inner models.
	Terms [2]*Fact

	k       *lapack.Kernels
	shifter Shifter
	scaled  [2]lapack.Matrix
	scales  [2][]float64
	shift   float64
	linear  []float64
	scratch []float64
}

// NewInformation returns a model that uses the given kernels.
func NewInformation(k *lapack.Kernels) *Information {
	return &Information{k: k, Terms: [2]*Fact{NewFact(k), NewFact(k)}}
}

// Reset points the model at two regular matrices. Each scaling is multiplied so that the smallest
// eigenvalue, less the share retreat of it, is 1, which is then the shift.
func (m *Information) Reset(matrices [2]lapack.Matrix, scales [2][]float64, s int, retreat float64) {
	m.linear, m.shift = lapack.Grow(m.linear, matrices[0].Rows), 1
	clear(m.linear)
	for i, c := range matrices {
		m.scales[i] = append(m.scales[i][:0], scales[i]...)
		scaleBothSides(&m.scaled[i], c, m.scales[i])
		if least := m.shifter.Shift(m.k, m.scaled[i]) * (1 - retreat); least > 0 {
			floats.Scale(1/math.Sqrt(least), m.scales[i])
			floats.Scale(1/least, m.scaled[i].Data)
		} else {
			m.shift = 0
		}
		for j, d := range m.scales[i] {
			m.linear[j] -= 2 * math.Log(d)
		}
	}
	for i, term := range m.Terms {
		term.Reset(m.scaled[i], s, m.shift)
	}
}

// scaleBothSides stores Diag(d)·c·Diag(d) in dst.
func scaleBothSides(dst *lapack.Matrix, c lapack.Matrix, d []float64) {
	dst.Resize(c.Rows, c.Cols)
	for i, left := range d {
		from, to := c.Row(i), dst.Row(i)
		for j, right := range d {
			to[j] = left * right * from[j]
		}
	}
}

// Scaling returns the two diagonals in use, and the shift of both scaled matrices.
func (m *Information) Scaling() (scales [2][]float64, shift float64) { return m.scales, m.shift }

// Eval returns f(x).
func (m *Information) Eval(x []float64, tol float64) float64 {
	return m.Terms[0].Eval(x, tol) + m.Terms[1].Eval(x, tol) + floats.Dot(m.linear, x)
}

// Gradient stores a supergradient on set in g.
func (m *Information) Gradient(set []int, g []float64) {
	m.scratch = lapack.Grow(m.scratch, len(set))
	m.Terms[0].Gradient(set, g)
	m.Terms[1].Gradient(set, m.scratch)
	for k, j := range set {
		g[k] += m.scratch[k] + m.linear[j]
	}
}

// Hessian adds −weight·∇²f to h.
func (m *Information) Hessian(set []int, weight float64, h lapack.Matrix) {
	for _, term := range m.Terms {
		term.Hessian(set, weight, h)
	}
}

// Cut returns the sum of the two cuts.
func (m *Information) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	m.scratch = lapack.Grow(m.scratch, len(slope))
	copy(slope, m.linear)
	allowance = 8 * lapack.Roundoff * floats.Norm(m.linear, 1)
	for _, term := range m.Terms {
		c, e := term.Cut(sharp, m.scratch)
		constant, allowance = constant+c, allowance+e
		floats.Add(slope, m.scratch)
	}
	return constant, allowance
}
