package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// linx is the linx bound, under any scaling. det m[T,T] is the determinant of the rows mⱼ (j ∈ T) and
// eⱼ (j ∉ T), so for any triangle Z, Hadamard's inequality gives
//
//	ldet m[T,T] ≤ −log|det Z| + Σ_{j∈T} log ‖mⱼZ‖ + Σ_{j∉T} log ‖eⱼZ‖.
//
// The piece serves only to propose Z.
func (b *bounder) linx(p *proof.Piece) (float64, error) {
	if !b.within(p.X, math.MaxFloat64) || !b.within(p.Scale, math.MaxFloat64) {
		return 0, errRange
	}
	n, z, product := b.m.Rows, &b.z, &b.a
	b.proposeLinx(p.X, p.Scale)
	b.digits.MultiplyUpper(product, &b.m, z)
	norms := dense.Grow(b.u, n)
	for j := range n {
		norms[j] = b.digits.NormUp(z.Row(j)[j:])
	}
	var sum rigor.Sum
	sum.Add(rigor.MulUp(-0.5, rigor.LogDet(z, n).Low))
	kappa := b.digits.Error(n)
	for j := range n {
		norm := b.digits.NormUp(product.Row(j))
		e := rigor.Inflate(rigor.Roundoff*norm + kappa*rigor.AbsDot(b.m.Row(j), norms) + float64(n)*rigor.Tiny)
		without := rigor.LogUp(norms[j])
		sum.Add(without)
		b.slope[j] = rigor.AddUp(rigor.LogUp(rigor.AddUp(norm, e)), -without)
	}
	return sum.Up(), nil
}

// proposeLinx sets b.z to R⁻¹, where RᵀR ≈ m·Diag(u)·m + Diag(v).
func (b *bounder) proposeLinx(u, v []float64) {
	n, stack, r := len(u), &b.b, &b.a
	stack.Resize(n, n)
	b.u, b.v = dense.Grow(b.u, n), dense.Grow(b.v, n)
	rows := 0
	for i := range n {
		b.v[i] = math.Sqrt(v[i])
		if u[i] > 0 {
			root, row := math.Ldexp(math.Sqrt(u[i]), b.rescaled), stack.Row(rows)
			for j, entry := range b.m.Row(i) {
				row[j] = root * entry
			}
			rows++
		}
	}
	dense.StackedFactor(r, b.v, stack, b.u[:rows])
	b.digits.InvertUpper(&b.z, r)
}
