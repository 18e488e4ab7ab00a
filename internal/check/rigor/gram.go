package rigor

import (
	"math/big"

	"github.com/mesp-solver/mesp/internal/check/dense"
)

// Product is a product of two matrices, with bounds on its rows. The zero value is ready.
type Product struct {
	dense.Matrix
	// Norms is at least the length of each row as computed, and Errors at least its distance from the true one.
	Norms, Errors []float64

	right []float64
}

// Multiply computes ab.
func (r *Product) Multiply(p Precision, a, b *dense.Matrix) {
	p.Multiply(&r.Matrix, a, b)
	r.Norms, r.Errors, r.right = dense.Grow(r.Norms, a.Rows), dense.Grow(r.Errors, a.Rows), dense.Grow(r.right, b.Rows)
	for l := range r.right {
		r.right[l] = Plain.NormUp(b.Row(l))
	}
	kappa := p.Error(a.Cols)
	for j := range a.Rows {
		r.Norms[j] = p.NormUp(r.Row(j))
		r.Errors[j] = Inflate(Roundoff*r.Norms[j] + kappa*AbsDot(a.Row(j), r.right) + float64(b.Cols)*Tiny)
	}
}

// Square returns at least the squared length of the true row j.
func (r *Product) Square(j int) float64 {
	length := AddUp(r.Norms[j], r.Errors[j])
	return MulUp(length, length)
}

// Frobenius returns at least the Frobenius norm of a.
func Frobenius(a *dense.Matrix) float64 {
	squares := 0.0
	for i := range a.Rows {
		squares += Plain.Squares(a.Row(i)).High
	}
	return SqrtUp(Inflate(squares))
}

// ExactGramLogDet encloses ldet(prior + xᵀx), which is taken as −∞ unless that is positive definite. It
// works in integers, and is slow. Both are finite, and x may be empty.
func ExactGramLogDet(prior, x *dense.Matrix) Interval {
	m, unit := integers(prior)
	var entry big.Float
	rowUnit := 0
	for j := range x.Rows {
		for _, v := range x.Row(j) {
			entry.SetFloat64(v)
			rowUnit = min(rowUnit, entry.MantExp(nil)-int(entry.MinPrec()))
		}
	}
	rowUnit = min(rowUnit, (unit-1)/2)
	for a := range m {
		for b := range m[a] {
			m[a][b].Lsh(&m[a][b], uint(unit-2*rowUnit))
		}
	}
	var term big.Int
	row := make([]big.Int, x.Cols)
	for j := range x.Rows {
		for a, v := range x.Row(j) {
			entry.SetMantExp(entry.SetFloat64(v), -rowUnit).Int(&row[a])
			for b := range m[a] {
				m[a][b].Add(&m[a][b], term.Mul(&row[a], &row[b]))
			}
		}
	}
	return bareiss(m, 2*rowUnit)
}
