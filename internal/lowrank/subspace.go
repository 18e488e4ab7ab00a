package lowrank

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// maxVectors keeps an eigendecomposition under a second. Further vectors would have eigenvalues near
	// the tail's, and add little.
	maxVectors = 400
	// spareVectors beyond the head speed its convergence, and let it grow.
	spareVectors = 12
)

// subspace follows the leading eigenvectors of L·Diag(x)·Lᵀ, by one step of subspace iteration for each
// step of x.
type subspace struct {
	basis  lapack.Matrix // orthonormal rows
	lambda []float64     // their Ritz values, falling
	head   int           // the paper's ι
	delta  float64

	z, weighted, rotated, small lapack.Matrix
	eigen                       lapack.Eigen
}

// optimise moves x, and returns the cut that was lowest on the sample, or nil if there was none.
func (b *Bounder) optimise(ctx context.Context) *Cut {
	var best subspace
	var prices []proof.Price
	lowest, g := math.Inf(1), make([]float64, len(b.sample.sites))
	for range iterations {
		b.widen()
		if !b.ritz(ctx) {
			break
		}
		u := &b.subspace
		value := b.gradient(g) + b.point.dual(g[len(b.kept):])
		if value < lowest {
			lowest, prices = value, b.point.priced()
			best.basis.Copy(u.basis.View(0, 0, u.head, u.basis.Cols))
			best.lambda, best.delta = slices.Clone(u.lambda[:u.head]), u.delta
		}
		b.point.climb(g[len(b.kept):])
		if !b.power(ctx) {
			break
		}
	}
	if math.IsInf(lowest, 1) || ctx.Err() != nil {
		return nil
	}
	b.promised = lowest
	return b.cut(best.basis, best.lambda, best.delta, prices)
}

// widen fits the basis to the number of pivots and to the head, with new rows at random.
func (b *Bounder) widen() {
	u, r := &b.subspace, b.Pivots()
	rows := min(r, maxVectors, b.in.S+spareVectors, max(len(b.kept)+firstPivots, u.head+u.head/8+spareVectors))
	if u.basis.Cols == r && rows <= u.basis.Rows {
		u.basis.Rows = rows
		return
	}
	basis := lapack.NewMatrix(rows, r)
	for a := range rows {
		if a < u.basis.Rows {
			copy(basis.Row(a), u.basis.Row(a))
			continue
		}
		// The early pivots span most of the leading vectors.
		for p := range min(r, 2*rows) {
			basis.Set(a, p, b.rng.NormFloat64())
		}
	}
	if !b.orthonormalise(basis) {
		clear(basis.Data)
		for a := range rows {
			basis.Set(a, a, 1)
		}
	}
	u.basis = basis
}

// orthonormalise is Cholesky's QR method, twice, which gives rows that are orthogonal to rounding.
func (b *Bounder) orthonormalise(v lapack.Matrix) bool {
	gram := &b.subspace.small
	gram.Resize(v.Rows, v.Rows)
	for range 2 {
		b.Kernels.Syrk(lapack.N, 1, v, 0, *gram)
		if !b.Kernels.Cholesky(*gram) {
			return false
		}
		b.Kernels.Trsm(lapack.N, *gram, v)
	}
	return true
}

// product sets c = a·op(m), in pieces that threads share and that ctx can end.
func (b *Bounder) product(ctx context.Context, a lapack.Matrix, op lapack.Op, m lapack.Matrix, c *lapack.Matrix) bool {
	cols, step := m.Cols, batch
	if op == lapack.T {
		cols, step = m.Rows, batch/2
	}
	c.Resize(a.Rows, cols)
	b.Work += 2 * float64(a.Rows) * float64(a.Cols) * float64(cols)
	return parallel.Chunks(ctx, b.Threads, cols, step, func(_, first, end int) {
		var piece lapack.Matrix
		if op == lapack.N {
			piece = m.View(0, first, m.Rows, end-first)
		} else {
			piece = m.View(first, 0, end-first, m.Cols)
		}
		b.Kernels.Gemm(lapack.N, op, 1, a, piece, 0, c.View(0, first, a.Rows, end-first))
	})
}

// ritz turns the basis into Ritz vectors at x, sets rotated to their products with L, and splits the
// spectrum into its head and tail.
func (b *Bounder) ritz(ctx context.Context) bool {
	u := &b.subspace
	if !b.product(ctx, u.basis, lapack.N, b.factor.l, &u.z) {
		return false
	}
	b.weigh(u.z)
	if !b.product(ctx, u.weighted, lapack.T, u.z, &u.small) || !u.eigen.Decompose(b.Kernels, u.small) {
		return false
	}
	u.lambda = append(u.lambda[:0], u.eigen.Values...)
	slices.Reverse(u.lambda)
	var falling, turned lapack.Matrix
	falling.Resize(u.small.Rows, u.small.Cols)
	for a := range falling.Rows {
		copy(falling.Row(a), u.small.Row(falling.Rows-1-a))
	}
	if !b.product(ctx, falling, lapack.N, u.basis, &turned) || !b.product(ctx, falling, lapack.N, u.z, &u.rotated) {
		return false
	}
	u.basis = turned

	// What the vectors leave of the trace falls into the tail, whether L holds it or not.
	trace := floats.Dot(b.point.x, b.sample.variances)
	tail := trace
	for u.head = 0; ; u.head++ {
		u.delta = max(tail, resolution*trace) / float64(b.in.S-u.head)
		if u.head == min(b.in.S-1, len(u.lambda)) || u.lambda[u.head] <= u.delta {
			return true
		}
		tail -= u.lambda[u.head]
	}
}

// resolution is the share of the trace below which a tail is lost in rounding.
const resolution = 1e-13

// weigh sets weighted to z·Diag(x).
func (b *Bounder) weigh(z lapack.Matrix) {
	b.subspace.weighted.Resize(z.Rows, z.Cols)
	for a := range z.Rows {
		floats.MulTo(b.subspace.weighted.Row(a), z.Row(a), b.point.x)
	}
}

// gradient stores gⱼ = (Cⱼⱼ − Σₐ (1 − δ/λₐ)·Zₐⱼ²)/δ, and returns what the cut gives besides Σ log g over
// the free sites.
func (b *Bounder) gradient(g []float64) float64 {
	u := &b.subspace
	copy(g, b.sample.variances)
	constant := float64(b.in.S-u.head) * math.Log(u.delta)
	for a, lambda := range u.lambda[:u.head] {
		constant += math.Log(lambda)
		share := 1 - u.delta/lambda
		for k, z := range u.rotated.Row(a) {
			g[k] -= share * z * z
		}
	}
	for k, variance := range b.sample.variances {
		g[k] = max(g[k], lapack.Roundoff*variance) / u.delta
	}
	for _, v := range g[:len(b.kept)] {
		constant += math.Log(v)
	}
	return constant
}

// power multiplies the basis by L·Diag(x)·Lᵀ, plus a small shift that keeps its rows independent.
func (b *Bounder) power(ctx context.Context) bool {
	u := &b.subspace
	b.weigh(u.rotated)
	var next lapack.Matrix
	if !b.product(ctx, u.weighted, lapack.T, b.factor.l, &next) {
		return false
	}
	for a := range next.Rows {
		row := next.Row(a)
		floats.AddScaled(row, u.delta/64, u.basis.Row(a))
		floats.Scale(1/floats.Norm(row, 2), row)
	}
	if b.orthonormalise(next) {
		u.basis = next
	}
	return true
}
