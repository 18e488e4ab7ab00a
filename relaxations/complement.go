package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Complement is a factorization bound of the complementary problem: the Fact of (C⁻¹, n − s) at
// e − x, plus ldet C.
type Complement struct {
	// Fact is the inner model. Reset points it at the inverse with no shift.
	Fact *Fact

	k             *lapack.Kernels
	half, inverse lapack.Matrix // C⁻¹ = halfᵀ·half
	logDet        float64
	allowance     float64
	y             []float64
}

// NewComplement returns a model that uses the given kernels.
func NewComplement(k *lapack.Kernels) *Complement { return &Complement{Fact: NewFact(k), k: k} }

// Reset points the model at (c, s). It returns false if c is too near to singular to invert.
func (m *Complement) Reset(c lapack.Matrix, s int) bool {
	n := c.Rows
	m.half.Copy(c)
	if !m.k.Cholesky(m.half) {
		return false
	}
	m.logDet = lapack.LogDet(m.half)
	if !m.k.InvertLower(m.half) {
		return false
	}
	m.inverse.Resize(n, n)
	m.k.Syrk(lapack.T, 1, m.half, 0, m.inverse)
	m.inverse.Mirror()
	// The inverse is that of C + E with |Eᵢⱼ| a few u·√(CᵢᵢCⱼⱼ), which moves a log-determinant by
	// about ‖E‖ times the trace of the inverse correlation matrix.
	trace := 0.0
	for j := range n {
		trace += c.At(j, j) * m.inverse.At(j, j)
	}
	m.allowance = 8*lapack.Roundoff*float64(n)*trace + 4*lapack.Roundoff*math.Abs(m.logDet)
	m.Fact.Reset(m.inverse, n-s, 0)
	m.y = lapack.Grow(m.y, n)
	return m.allowance <= maxAllowance
}

// Inverse returns C⁻¹, which is valid until the next Reset.
func (m *Complement) Inverse() lapack.Matrix { return m.inverse }

// LogDet returns ldet C.
func (m *Complement) LogDet() float64 { return m.logDet }

// Rounding estimates the relative error of the inverse's eigenvalues.
func (m *Complement) Rounding() float64 { return m.allowance }

// Eval returns f(x).
func (m *Complement) Eval(x []float64, tol float64) float64 {
	for j, v := range x {
		m.y[j] = 1 - v
	}
	return m.logDet + m.Fact.Eval(m.y, tol)
}

// Gradient stores a supergradient on set in g.
func (m *Complement) Gradient(set []int, g []float64) {
	m.Fact.price()
	m.Fact.Gradient(set, g)
	floats.Scale(-1, g)
}

// Hessian adds −weight·∇²f to h.
func (m *Complement) Hessian(set []int, weight float64, h lapack.Matrix) {
	m.Fact.Hessian(set, weight, h)
}

// Cut returns the inner model's cut, written in x.
func (m *Complement) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	constant, allowance = m.Fact.Cut(sharp, slope)
	allowance += m.allowance + float64(len(slope))*lapack.Roundoff*floats.Norm(slope, 1)
	constant += m.logDet + floats.Sum(slope)
	floats.Scale(-1, slope)
	return constant, allowance
}
