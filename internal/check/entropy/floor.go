package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// floor raises the lower end of a spectrum, so that the factorization bound can take a larger shift.
// Adding UUᵀ lowers no determinant, whatever U is, so the eigendecomposition only proposes.
type floor struct {
	raised        dense.Matrix
	u, transposed dense.Matrix
	root, norms   []float64
}

// propose makes UUᵀ = W^−½M₋W^−½, where M₋ is the negative part of M = W^½(c − level·I)W^½.
func (f *floor) propose(c *dense.Matrix, weights []float64, level float64, eigen *dense.Eigen) error {
	n, negated := c.Rows, &f.raised
	if len(weights) != n {
		return errRange
	}
	f.root = dense.Grow(f.root, n)
	for j, w := range weights {
		if !(w > 0 && w <= math.MaxFloat64) {
			return errRange
		}
		f.root[j] = math.Sqrt(w)
	}
	negated.Resize(n, n)
	for i, left := range f.root {
		from, to := c.Row(i), negated.Row(i)
		for j, right := range f.root {
			to[j] = -left * right * from[j]
		}
		to[i] = weights[i] * (level - from[i])
	}
	if !eigen.Decompose(negated) {
		return errRounding
	}
	count := 0
	for count < n && eigen.Values[count] > 0 {
		count++
	}
	eigen.Leading(&f.u, count)
	lengths := eigen.Values[:count]
	for a, lambda := range lengths {
		lengths[a] = math.Sqrt(lambda)
	}
	for i, root := range f.root {
		row, reciprocal := f.u.Row(i), 1/root
		for a, length := range lengths {
			row[a] *= length * reciprocal
		}
	}
	return nil
}

// raise returns a matrix that is above c + UUᵀ, or has a diagonal that is not finite.
//
// An entry of the product is wrong by at most (u + κ)‖Uᵢ‖‖Uⱼ‖ + Tiny, to first order, and adding c rounds
// once more. The sum of a row's errors, on the diagonal, covers them all.
func (f *floor) raise(c *dense.Matrix, digits rigor.Precision) *dense.Matrix {
	n, total := c.Rows, 0.0
	f.norms = dense.Grow(f.norms, n)
	for i := range n {
		f.norms[i] = rigor.Plain.NormUp(f.u.Row(i))
		total += f.norms[i]
	}
	f.transposed.Transpose(&f.u)
	f.raised.Zero(n, n)
	digits.AddUpperProduct(&f.raised, 1, &f.u, &f.transposed)
	f.raised.Mirror()
	share := rigor.Inflate(rigor.Roundoff + digits.Error(f.u.Cols))
	spill := rigor.MulUp(share, rigor.Inflate(total))
	for i := range n {
		row, size := f.raised.Row(i), 0.0
		for j, v := range c.Row(i) {
			row[j] += v
			size += math.Abs(row[j])
		}
		e := rigor.Roundoff*rigor.Inflate(size) + spill*f.norms[i] + float64(2*n)*rigor.Tiny
		row[i] = rigor.AddUp(row[i], rigor.Inflate(e))
	}
	return &f.raised
}
