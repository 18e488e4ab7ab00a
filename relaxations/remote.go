package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Remote is the bound of Anstreicher, Fampa, Lee and Williams on ldet C[S,S] − ldet R[S,S], for
// C ⪰ R ≻ 0. With both scaled by a diagonal so that R ⪰ I, and with A = C − I and B = R − I,
//
//	f(x) = ldet(I + XA) − ldet(I + XB)
//
// is concave, and exact at 0/1 points.
type Remote struct {
	k       *lapack.Kernels
	shifter Shifter
	noise   []float64
	scale   []float64
	a, b    resolvent
	s       int
	largest float64 // of the diagonal of A + I

	x, root []float64
	support []int
	value   float64
	g       []float64 // empty until the point is priced
}

// resolvent is ldet(I + XA), whose derivatives are made of P = (I + AX)⁻¹A = A − WᵀW.
type resolvent struct{ matrix, factor, w, columns, p lapack.Matrix }

// NewRemote returns a model that uses the given kernels.
func NewRemote(k *lapack.Kernels) *Remote { return &Remote{k: k} }

// Reset points the model at (c, r, s). It scales r⁻¹ to a constant diagonal, and r to a smallest
// eigenvalue of 1/(1 − retreat). It returns false if r is too near to singular.
func (m *Remote) Reset(c, r lapack.Matrix, s int, retreat float64) bool {
	n, half := c.Rows, &m.b.factor
	half.Copy(r)
	if !m.k.Cholesky(*half) || !m.k.InvertLower(*half) {
		return false
	}
	m.scale, m.noise = lapack.Grow(m.scale, n), lapack.Grow(m.noise, n)
	columnSquares(m.scale, *half, true)
	for j, precision := range m.scale {
		m.scale[j] = math.Sqrt(precision)
	}
	scaleBothSides(&m.b.matrix, r, m.scale)
	least := m.shifter.Shift(m.k, m.b.matrix) * (1 - retreat)
	if !(least > 0) {
		return false
	}
	floats.Scale(1/math.Sqrt(least), m.scale)
	scaleBothSides(&m.a.matrix, c, m.scale)
	scaleBothSides(&m.b.matrix, r, m.scale)
	m.s, m.largest = s, 0
	for j, d := range m.scale {
		m.noise[j] = 1 / (d * d)
		m.largest = max(m.largest, m.a.matrix.At(j, j))
		m.a.matrix.Add(j, j, -1)
		m.b.matrix.Add(j, j, -1)
	}
	return true
}

// Noise returns the diagonal that is below r, and that the scaling turns into I.
func (m *Remote) Noise() []float64 { return m.noise }

// Eval returns f(x).
func (m *Remote) Eval(x []float64, _ float64) float64 {
	m.x, m.support, m.g, m.root = append(m.x[:0], x...), support(m.support[:0], x), m.g[:0], m.root[:0]
	for _, j := range m.support {
		m.root = append(m.root, math.Sqrt(x[j]))
	}
	if len(m.support) == 0 || !m.factorise(&m.a) || !m.factorise(&m.b) {
		return undefined
	}
	m.value = lapack.LogDet(m.a.factor) - lapack.LogDet(m.b.factor)
	return m.value
}

// factorise finds L, with LLᵀ = I + X^½AX^½ on the support.
func (m *Remote) factorise(t *resolvent) bool {
	t.p.Gather(t.matrix, m.support, m.support)
	scaleBothSides(&t.factor, t.p, m.root)
	for a := range m.root {
		t.factor.Add(a, a, 1)
	}
	return m.k.Cholesky(t.factor)
}

// price finds W = L⁻¹X^½A for both terms, and g = diag(P − Q).
func (m *Remote) price() {
	if len(m.g) > 0 {
		return
	}
	m.g = lapack.Grow(m.g, len(m.x))
	for j := range m.g {
		m.g[j] = m.a.matrix.At(j, j) - m.b.matrix.At(j, j)
	}
	for i, t := range [...]*resolvent{&m.a, &m.b} {
		t.w.Gather(t.matrix, m.support, nil)
		for a, root := range m.root {
			floats.Scale(root, t.w.Row(a))
		}
		m.k.Trsm(lapack.N, t.factor, t.w)
		for a := range m.root {
			addSquares(m.g, t.w.Row(a), float64(2*i-1))
		}
	}
}

// Gradient stores the gradient on set in g.
func (m *Remote) Gradient(set []int, g []float64) {
	m.price()
	for k, j := range set {
		g[k] = m.g[j]
	}
}

// Hessian adds weight·(P∘P − Q∘Q) to h.
func (m *Remote) Hessian(set []int, weight float64, h lapack.Matrix) {
	m.price()
	for _, t := range [...]*resolvent{&m.a, &m.b} {
		t.columns.Gather(t.w, nil, set)
		t.p.Gather(t.matrix, set, set)
		m.k.Syrk(lapack.T, -1, t.columns, 1, t.p)
		for a := range set {
			addSquares(h.Row(a), t.p.Row(a)[:a+1], weight)
		}
		weight = -weight
	}
}

// Cut returns the tangent. Each slope is what cancellation leaves of terms as large as the diagonal of A.
func (m *Remote) Cut(_ bool, slope []float64) (constant, allowance float64) {
	m.price()
	copy(slope, m.g)
	allowance = 16 * lapack.Roundoff * float64((len(m.support)+8)*m.s) * m.largest
	if allowance > maxAllowance {
		allowance = math.Inf(1)
	}
	return m.value - floats.Dot(m.g, m.x), allowance
}
