package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// invert stores in b.a a positive definite P, and returns a constant, with which
// ldet m[T,T] ≤ constant + ldet P[T̄,T̄].
//
// If m ⪯ RᵀR and ‖RZ − I‖ ≤ η, then m ⪯ (1 + η)²(ZZᵀ)⁻¹. So for any P ⪰ ZZᵀ, by Jacobi's identity,
//
//	ldet m[T,T] ≤ 2|T|η − ldet ZZᵀ + ldet P[T̄,T̄].
func (b *bounder) invert() (constant rigor.Sum, err error) {
	n, r, z := b.m.Rows, &b.a, &b.z
	r.Copy(&b.m)
	if !b.digits.FactorAbove(r, n) {
		return constant, errRounding
	}
	b.digits.InvertUpper(z, r)
	constant.Add(rigor.MulUp(2*float64(b.need), b.digits.InverseError(z, r)))
	constant.Add(-rigor.LogDet(z, n).Low)
	b.gramAbove(&b.a, z)
	return constant, nil
}

// complement is the factorization bound for the sites that are left out.
func (b *bounder) complement(p *proof.Piece) (float64, error) {
	if !b.within(p.X, 1) {
		return 0, errRange
	}
	sum, err := b.invert()
	if err != nil {
		return 0, err
	}
	n := b.m.Rows
	b.u = dense.Grow(b.u, n)
	for j, x := range p.X {
		b.u[j] = 1 - x
	}
	constant, err := b.factCut(&b.a, true, n-b.need, b.u, p.Scale, math.Ldexp(p.Shift, b.rescaled))
	if err != nil {
		return 0, err
	}
	sum.Add(constant)
	for j, v := range b.slope {
		sum.Add(v)
		b.slope[j] = -v
	}
	return sum.Up(), nil
}

// gramAbove stores a P ⪰ ZZᵀ, for an upper triangle Z. An entry of the product is wrong by at most
// (u + κ)√(PᵢᵢPⱼⱼ) + Tiny, so n times that on the diagonal covers them all.
func (b *bounder) gramAbove(p, z *dense.Matrix) {
	n, lower := z.Rows, &b.b
	lower.Transpose(z)
	p.Zero(n, n)
	share := rigor.Inflate(float64(n) * rigor.Inflate(rigor.Roundoff+b.digits.Error(n)))
	for i := range n {
		row := p.Row(i)
		b.digits.AddRows(row[:i+1], 1, z.Row(i)[i:], lower.From(i, 0), lower.Stride)
		for j, v := range row[:i] {
			p.Set(j, i, v)
		}
		row[i] = rigor.AddUp(rigor.Raise(row[i], share), 2*float64(n)*rigor.Tiny)
	}
}
