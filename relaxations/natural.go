package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Natural is the natural bound of D-optimal design, f(x) = ldet(P + FᵀDiag(x)F). With m terms, a point
// costs O(m²) for each row of F.
type Natural struct {
	k               *lapack.Kernels
	features, prior lapack.Matrix

	x        []float64
	support  []int
	half     lapack.Matrix // L⁻¹, where LLᵀ is the information matrix
	value    float64
	rounding float64
	rows, w  lapack.Matrix
	products lapack.Matrix
}

// naturalBlock is how many rows are priced at a time, so that they stay in the cache.
const naturalBlock = 512

// NewNatural returns a model that uses the given kernels.
func NewNatural(k *lapack.Kernels) *Natural { return &Natural{k: k} }

// Reset points the model at F and P, of which it reads the lower triangle.
func (m *Natural) Reset(features, prior lapack.Matrix) { m.features, m.prior = features, prior }

// Eval returns f(x).
func (m *Natural) Eval(x []float64, _ float64) float64 {
	m.x, m.support = append(m.x[:0], x...), support(m.support[:0], x)
	m.half.Copy(m.prior)
	if len(m.support) > 0 {
		m.rows.Gather(m.features, m.support, nil)
		for a, j := range m.support {
			floats.Scale(math.Sqrt(x[j]), m.rows.Row(a))
		}
		m.k.Syrk(lapack.T, 1, m.rows, 1, m.half)
	}
	terms, largest := m.half.Rows, 0.0
	for a := range terms {
		largest = max(largest, m.half.At(a, a))
	}
	if !m.k.Cholesky(m.half) {
		return undefined
	}
	m.value = lapack.LogDet(m.half)
	if !m.k.InvertLower(m.half) {
		return undefined
	}
	// Sums of k terms are wrong by about √k roundings.
	count := float64(terms+8) + math.Sqrt(float64(len(m.support)))
	m.rounding = 8 * lapack.Roundoff * count * largest * floats.Dot(m.half.Data, m.half.Data)
	if !(m.rounding <= maxAllowance) {
		return undefined
	}
	return m.value
}

// Rounding estimates the relative error of the information matrix at the last point.
func (m *Natural) Rounding() float64 { return m.rounding }

// whiten stores FL⁻ᵀ in w.
func (m *Natural) whiten(rows lapack.Matrix) {
	m.w.Resize(rows.Rows, rows.Cols)
	m.k.Gemm(lapack.N, lapack.T, 1, rows, m.half, 0, m.w)
}

// leverages stores fⱼᵀM⁻¹fⱼ for each row.
func (m *Natural) leverages(rows lapack.Matrix, dst []float64) {
	for first := 0; first < rows.Rows; first += naturalBlock {
		m.whiten(rows.View(first, 0, min(naturalBlock, rows.Rows-first), rows.Cols))
		for a := range m.w.Rows {
			dst[first+a] = floats.Dot(m.w.Row(a), m.w.Row(a))
		}
	}
}

// Gradient stores the gradient on set in g.
func (m *Natural) Gradient(set []int, g []float64) {
	m.rows.Gather(m.features, set, nil)
	m.leverages(m.rows, g)
}

// Products returns the lower triangle of FM⁻¹Fᵀ on set, which may be nil for all rows. It is valid until
// the next call.
func (m *Natural) Products(set []int) lapack.Matrix {
	m.rows.Gather(m.features, set, nil)
	m.whiten(m.rows)
	m.products.Resize(m.w.Rows, m.w.Rows)
	m.k.Syrk(lapack.N, 1, m.w, 0, m.products)
	return m.products
}

// Hessian adds weight times the squares of the entries of FM⁻¹Fᵀ to h.
func (m *Natural) Hessian(set []int, weight float64, h lapack.Matrix) {
	products := m.Products(set)
	for a := range set {
		addSquares(h.Row(a), products.Row(a)[:a+1], weight)
	}
}

// Cut returns the tangent.
func (m *Natural) Cut(_ bool, slope []float64) (constant, allowance float64) {
	m.leverages(m.features, slope)
	allowance = m.rounding*(2+floats.Sum(m.x)*floats.Max(slope)/float64(m.half.Rows)) + 8*lapack.Roundoff*math.Abs(m.value)
	return m.value - floats.Dot(slope, m.x), allowance
}
