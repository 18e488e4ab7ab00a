package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// spectralTries is how often the margin for the error of the eigenvectors may be doubled.
const spectralTries = 10

// spectral is the product of the largest eigenvalues. If W has s columns and m ⪯ τI + WWᵀ, then
//
//	ldet m[T,T] ≤ ldet(τI + WᵀW) ≤ Σₐ log(τ + ‖Wₐ‖²).
//
// An eigendecomposition only proposes Wₐ = √(λₐ − λₛ)·Vₐ, and τ a little above λₛ.
func (b *bounder) spectral() (float64, error) {
	n, w, transposed := b.m.Rows, &b.z, &b.b
	b.a.Copy(&b.m)
	if !b.eigen.Decompose(&b.a) {
		return 0, errRounding
	}
	b.eigen.Leading(w, b.need)
	lambda := b.eigen.Values[:b.need]
	last := max(0, lambda[b.need-1])
	for i := range n {
		for a, l := range lambda {
			w.Row(i)[a] *= math.Sqrt(max(0, l-last))
		}
	}
	transposed.Transpose(w)
	margin := 2 * float64(n) * rigor.Roundoff * lambda[0]
	for range spectralTries {
		if tau := last + margin; tau > 0 && b.dominates(tau, w, transposed) {
			var sum rigor.Sum
			for a := range b.need {
				sum.Add(rigor.LogUp(rigor.AddUp(tau, rigor.Doubled.Squares(transposed.Row(a)).High)))
			}
			return sum.Up(), nil
		}
		margin *= 2
	}
	return 0, errRounding
}

// dominates proves that τI + WWᵀ − m is positive definite.
func (b *bounder) dominates(tau float64, w, transposed *dense.Matrix) bool {
	const digits = rigor.Doubled
	n, gap := b.m.Rows, &b.a
	gap.Resize(n, n)
	norms, total := make([]float64, n), 0.0
	for i := range n {
		for j, v := range b.m.Row(i) {
			gap.Set(i, j, -v)
		}
		norms[i] = digits.NormUp(w.Row(i))
		total += norms[i]
	}
	digits.AddUpperProduct(gap, 1, w, transposed)
	gap.Mirror()
	for i := range n {
		var result, terms float64
		for j, v := range gap.Row(i) {
			result += math.Abs(v)
			terms += math.Abs(b.m.At(i, j))
		}
		terms = rigor.Inflate(terms + norms[i]*rigor.Inflate(total))
		radius := rigor.Inflate(rigor.Roundoff*rigor.Inflate(result) + digits.Error(w.Cols)*terms + float64(n)*rigor.Tiny)
		gap.Set(i, i, rigor.AddDown(rigor.AddDown(gap.At(i, i), tau), -radius))
	}
	return digits.FactorBelow(gap)
}
