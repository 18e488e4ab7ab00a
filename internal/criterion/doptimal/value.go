package doptimal

import (
	"math"

	"github.com/mesp-solver/mesp/internal/twofold"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// singularPivot is a pivot, relative to its diagonal entry, that 32 digits cannot tell from zero.
	singularPivot = 1e-25
	// twofoldCondition is the condition up to which 32 digits leave a value right to 1e-12.
	twofoldCondition = 1e17
)

// factors is the LDLᵀ factorisation of an information matrix, with 32 digits. A term that depends on those
// before it has the pivot 0.
type factors struct {
	l      [][]twofold.Float // the rows of L, left of the diagonal
	pivots []twofold.Float
	rank   int
	// diagonal is that of the matrix.
	diagonal []float64
}

// factorise forms and factorises prior + x[rows,:]ᵀx[rows,:], in O(m²(m + len(rows))).
func factorise(x, prior lapack.Matrix, rows []int) *factors {
	m := x.Cols
	f := &factors{l: make([][]twofold.Float, m), pivots: make([]twofold.Float, m), diagonal: make([]float64, m)}
	for a := range m {
		f.l[a] = make([]twofold.Float, a+1)
		for b := range f.l[a] {
			f.l[a][b].Hi = prior.At(a, b)
		}
	}
	for _, j := range rows {
		row := x.Row(j)
		for a, sums := range f.l {
			for b := range sums {
				sums[b] = sums[b].PlusProduct(row[a], twofold.Float{Hi: row[b]})
			}
		}
	}
	for a := range m {
		f.eliminate(a)
	}
	return f
}

// eliminate turns row a of the matrix into that of L.
func (f *factors) eliminate(a int) {
	row := f.l[a]
	f.diagonal[a] = row[a].Hi
	for b := range a {
		for c, l := range f.l[b] {
			row[b] = row[b].MinusProduct(row[c], l)
		}
	}
	pivot := row[a]
	for b, scaled := range row[:a] {
		row[b] = twofold.Float{}
		if f.pivots[b].Hi > 0 {
			row[b] = scaled.Over(f.pivots[b])
			pivot = pivot.MinusProduct(scaled, row[b])
		}
	}
	f.l[a] = row[:a]
	if pivot.Hi > singularPivot*math.Abs(f.diagonal[a]) {
		f.pivots[a] = pivot
		f.rank++
	}
}

// Value implements criterion.Criterion. It has at least 32 digits, since forming XᵀX squares the condition.
func (d *Design) Value(subset []int) (value float64) {
	f := factorise(d.x, d.prior, subset)
	if f.rank < d.Terms() || !(f.condition() <= twofoldCondition) {
		return preciseValue(d.x, d.prior, subset)
	}
	for _, pivot := range f.pivots {
		value += math.Log(pivot.Hi)
	}
	return value
}

// condition is the trace of the inverse of a regular matrix, once that is scaled to a unit diagonal.
func (f *factors) condition() (trace float64) {
	half := f.inverseHalf()
	for a := range half.Rows {
		for b, z := range half.Row(a) {
			trace += z * z * f.diagonal[b]
		}
	}
	return trace
}

// rank is that of the information matrix of a subset.
func (d *Design) rank(subset []int) int { return factorise(d.x, d.prior, subset).rank }

// Leverages returns xⱼᵀM⁻¹xⱼ for every row, where M is the information matrix of subset: the variance of
// the prediction there, in units of the noise. It returns nil if M is singular.
func (d *Design) Leverages(subset []int) []float64 {
	f := factorise(d.x, d.prior, subset)
	if f.rank < d.Terms() || !(f.condition() < 1/singularPivot) {
		return nil
	}
	x, half := d.given.Rows(), f.inverseHalf()
	leverages := make([]float64, x.Rows)
	for j := range leverages {
		for a := range half.Rows {
			v := 0.0
			for b, z := range half.Row(a)[:a+1] {
				v += z * x.At(j, b)
			}
			leverages[j] += v * v
		}
	}
	return leverages
}

// LeftOutVariances returns, for each site of subset, its leverage without that run: +Inf if the others are
// singular. It returns nil if the subset is.
func (d *Design) LeftOutVariances(subset []int) (variances []float64) {
	const indispensable = 1e-9 // a leverage this near to 1 is 1, but for rounding
	leverages := d.Leverages(subset)
	if leverages == nil {
		return nil
	}
	for _, j := range subset {
		variance := math.Inf(1)
		if h := leverages[j/d.copies]; h < 1-indispensable {
			variance = h / (1 - h)
		}
		variances = append(variances, variance)
	}
	return variances
}

// inverseHalf returns the lower triangle D^−½L⁻¹ of a regular matrix.
func (f *factors) inverseHalf() lapack.Matrix {
	m := len(f.pivots)
	half, column := lapack.NewMatrix(m, m), make([]twofold.Float, m)
	for b := range m {
		clear(column)
		column[b].Hi = 1
		for a := b; a < m; a++ {
			for c := b; c < a; c++ {
				column[a] = column[a].MinusProduct(f.l[a][c], column[c])
			}
			half.Set(a, b, column[a].Hi/math.Sqrt(f.pivots[a].Hi))
		}
	}
	return half
}
