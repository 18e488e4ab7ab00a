package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// ScaledFact is the augmented factorization bound as a smooth function of a diagonal scaling, for
// finding a good one. With M = Diag(e^{y/2})·C·Diag(e^{y/2}) and the shift t = (Σ λₐ(M)⁻ᵖ)^(−1/p),
//
//	f(x) = fact(M, t; x) − yᵀx.
type ScaledFact struct {
	*Fact
	y, d         []float64
	scaled, work lapack.Matrix
	spectrum     lapack.Eigen
	t            float64
	shares       []float64 // ∂ log t/∂y
}

// NewScaledFact returns a model that uses the given kernels.
func NewScaledFact(k *lapack.Kernels) *ScaledFact { return &ScaledFact{Fact: NewFact(k)} }

// Reset points the model at c under the scaling y. It returns false if that is not positive definite.
func (m *ScaledFact) Reset(c lapack.Matrix, y []float64, s int, p float64) bool {
	m.y, m.d, m.shares = append(m.y[:0], y...), lapack.Grow(m.d, len(y)), lapack.Grow(m.shares, len(y))
	for j, v := range y {
		m.d[j] = math.Exp(v / 2)
	}
	scaleBothSides(&m.scaled, c, m.d)
	m.work.Copy(m.scaled)
	if !m.spectrum.Decompose(m.k, m.work) || !(m.spectrum.Values[0] > 0) {
		return false
	}
	clear(m.shares)
	least, total := m.spectrum.Values[0], 0.0
	for a, l := range m.spectrum.Values {
		weight := math.Pow(least/l, p)
		total += weight
		addSquares(m.shares, m.work.Row(a), weight)
	}
	floats.Scale(1/total, m.shares)
	m.t = least * math.Pow(total, -1/p)
	m.Fact.Reset(m.scaled, s, m.t)
	return true
}

// Eval returns f(x).
func (m *ScaledFact) Eval(x []float64, tol float64) float64 {
	return m.Fact.Eval(x, tol) - floats.Dot(m.y, x)
}

// Gradient stores a supergradient on set in g.
func (m *ScaledFact) Gradient(set []int, g []float64) {
	m.Fact.Gradient(set, g)
	for k, j := range set {
		g[k] -= m.y[j]
	}
}

// Cut returns the inner model's cut, less y.
func (m *ScaledFact) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	constant, allowance = m.Fact.Cut(sharp, slope)
	floats.Sub(slope, m.y)
	return constant, allowance
}

// ScaleGradient stores ∂f/∂y at x, whose support has at least s sites. With λ and V from X^½(M − tI)X^½, and
// Θ = V·Diag(β)·Vᵀ,
//
//	∂f/∂yⱼ = Σₐ βₐλₐVⱼₐ² + t·xⱼΘⱼⱼ − xⱼ + t(Σ_{a≤s} βₐ − tr XΘ)·∂ log t/∂yⱼ.
func (m *ScaledFact) ScaleGradient(x, g []float64) {
	sites := support(nil, x)
	m.work.Resize(len(sites), len(sites))
	for a, i := range sites {
		for b, j := range sites {
			m.work.Set(a, b, math.Sqrt(x[i]*x[j])*m.scaled.At(i, j))
		}
		m.work.Add(a, a, -m.t*x[i])
	}
	clear(g)
	if !m.spectrum.Decompose(m.k, m.work) {
		return
	}
	lambda := make([]float64, len(sites))
	for a := range lambda {
		lambda[a] = max(0, m.spectrum.Values[len(sites)-1-a])
	}
	_, delta := split(lambda, 0, m.s)
	byShift := 0.0
	for a, l := range lambda {
		beta := 1 / (max(l, delta) + m.t)
		if a < m.s {
			byShift += beta
		}
		for b, v := range m.work.Row(len(sites) - 1 - a) {
			j := sites[b]
			g[j] += beta * v * v * (l + m.t*x[j])
			byShift -= beta * v * v * x[j]
		}
	}
	floats.Sub(g, x)
	floats.AddScaled(g, m.t*byShift, m.shares)
}
