package rigor

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
)

const (
	// LeastDiagonal and its reciprocal bound the diagonals that Cholesky takes. Within them, Tiny is less
	// than underflowShare of any √(aᵢᵢaⱼⱼ).
	LeastDiagonal  = 0x1p-940
	underflowShare = 0x1p-78
	// largestShift is the share of the diagonal up to which secondOrder covers the products of errors.
	largestShift = 0x1p-11
	secondOrder  = 1.002
)

// CholeskyError returns the δ of Cholesky with k pivots at order n, or +Inf if that is too large to use.
// It leaves room for raising the diagonal by δ beforehand.
//
// Put dᵢ = √aᵢᵢ. Success shows that no column of the factor is longer than about dⱼ, and that
// |aᵢⱼ| ≤ 2dᵢdⱼ. So the κ of each sum contributes 3κdᵢdⱼ to an entry of E. Its u and the division add
// 2u·rᵢᵢ|rᵢⱼ|, a triangle whose Frobenius norm is at most 2u√n once it is scaled by d. The square root
// adds 3u to the diagonal, and rounding the Schur complement adds u·dᵢdⱼ to each of its entries.
func (p Precision) CholeskyError(n, k int) float64 {
	order := float64(n)
	delta := order*(3*p.Error(k)+underflowShare) + Roundoff*(4*math.Sqrt(order)+3+float64(n-k))
	if delta > largestShift {
		return math.Inf(1)
	}
	return secondOrder * delta
}

// Cholesky eliminates the first k rows of the symmetric matrix whose upper triangle is in a. It leaves
// the rows [R W] of the factor, and the Schur complement M, both mirrored below the diagonal. If it
// returns true, all of the diagonal is positive, and in real arithmetic
//
//	[R W]ᵀ[R W] + Diag(0, M) = A + E,  where  −δ·Diag(A) ⪯ E ⪯ δ·Diag(A)
//
// for δ = CholeskyError(n, k). That holds too for any A whose entries are within Tiny of those in a.
func (p Precision) Cholesky(a *dense.Matrix, k int) bool {
	n := a.Rows
	var few [256]float64
	deviation := few[:0]
	for j := range n {
		v := a.At(j, j)
		if !(v >= LeastDiagonal && v <= 1/LeastDiagonal) {
			return false
		}
		deviation = append(deviation, math.Sqrt(v))
	}
	for from := 0; from < n; from += panel {
		to := min(from+panel, n)
		for i := range to {
			row, first := a.Row(i), max(i, from)
			p.AddRows(row[first:to], -1, row[:min(i, k)], a.From(0, first), a.Stride)
			if first == i {
				if !(row[i] > 0) {
					return false
				}
				if i < k {
					row[i] = math.Sqrt(row[i])
				}
				first++
			}
			pivot, limit := row[i], deviation[i]*(1+largestShift/2)
			for j := first; j < to; j++ {
				if i < k {
					row[j] /= pivot
				} else if !(math.Abs(row[j]) <= limit*deviation[j]) {
					return false
				}
				a.Set(j, i, row[j])
			}
		}
	}
	return true
}

// FactorAbove is Cholesky with the diagonal raised, so that [R W]ᵀ[R W] + Diag(0, M) ⪰ A.
func (p Precision) FactorAbove(a *dense.Matrix, k int) bool {
	delta := p.CholeskyError(a.Rows, k)
	for j := range a.Rows {
		a.Set(j, j, Raise(a.At(j, j), delta))
	}
	return p.Cholesky(a, k)
}

// FactorBelow is a whole Cholesky with the diagonal lowered, so that A ⪰ RᵀR. If it returns true, A is
// positive definite: this is Rump's test.
func (p Precision) FactorBelow(a *dense.Matrix) bool {
	delta := p.CholeskyError(a.Rows, a.Rows)
	for j := range a.Rows {
		v := a.At(j, j)
		a.Set(j, j, AddDown(v, -MulUp(math.Abs(v), delta)))
	}
	return p.Cholesky(a, a.Rows)
}

// LogDet encloses ldet RᵀR, where R is the triangle in the first k rows and columns of r.
func LogDet(r *dense.Matrix, k int) Interval {
	var high, negatedLow Sum
	for j := range k {
		log := Log(math.Abs(r.At(j, j)), 0)
		high.Add(2 * log.High)
		negatedLow.Add(-2 * log.Low)
	}
	return Interval{-negatedLow.Up(), high.Up()}
}

// InvertUpper stores in z an upper triangle Z ≈ R⁻¹, where R is the upper triangle of r.
func (p Precision) InvertUpper(z, r *dense.Matrix) {
	n := r.Rows
	z.Zero(n, n)
	for from := 0; from < n; from += panel {
		to := min(from+panel, n)
		for i := to - 1; i >= 0; i-- {
			first := max(i, from)
			y, pivot := z.Row(i)[first:to], r.At(i, i)
			if first == i {
				y[0] = 1
			}
			p.AddRows(y, -1, r.Row(i)[i+1:to], z.From(i+1, first), z.Stride)
			for j := range y {
				y[j] /= pivot
			}
		}
	}
}

// InverseError returns at least ‖RZ − I‖₂, for the Z that InvertUpper found from a whole Cholesky factor.
//
// Substitution leaves |RZ − I| ≤ 2u·Diag(R)|Z| + κ(I + |R||Z|), and |R||Z| is the sum of the products of
// a column of |R| and a row of |Z|. No entry of R is large enough for underflow to add underflowShare.
func (p Precision) InverseError(z, r *dense.Matrix) float64 {
	n := r.Rows
	var products, squares float64
	for l := range n {
		row := Plain.NormUp(z.Row(l)[l:])
		products += Plain.NormUp(r.Row(l)[:l+1]) * row // the mirror image of the column
		scaled := MulUp(r.At(l, l), row)
		squares += scaled * scaled
	}
	return Inflate(secondOrder*2*Roundoff*SqrtUp(Inflate(squares)) + p.Error(n)*Inflate(1+products) + float64(n)*underflowShare)
}
