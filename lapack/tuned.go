//go:build cgo && amd64

package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/mesp-solver/mesp/native/small"
)

// deepestProduct is the inner dimension up to which a product gains nothing from packing.
const deepestProduct = 400

// Tuned returns kernels that do small matrices with the processor's vector instructions, and leave the
// rest to k. It returns k if that is gonum's, or if there are no such kernels for the processor.
func (k *Kernels) Tuned() *Kernels {
	supported := small.Supported()
	if _, isLinked := k.impl.(linked); !isLinked || len(supported) == 0 {
		return k
	}
	return k.with(supported[0])
}

func (k *Kernels) with(own small.Kernels) *Kernels {
	t := &tuned{Float64: k.blas, factorizer: k.impl, own: own}
	out := *k
	out.blas, out.impl, out.small = t, t, t
	return &out
}

// tuned overrides the calls that Kernels makes, so increments are 1 and triangles are lower.
type tuned struct {
	blas.Float64
	factorizer
	own small.Kernels
}

func (t *tuned) takes(order int) bool { return order <= small.LargestOrder }

// strides returns the steps between the rows, and between the columns, of op(a).
func strides(op Op, lda int) (row, col int) {
	if op == T {
		return 1, lda
	}
	return lda, 1
}

func (t *tuned) Dgemm(opA, opB Op, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if opB == T || k > deepestProduct || !t.takes(m) {
		t.Float64.Dgemm(opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
		return
	}
	row, col := strides(opA, lda)
	t.own.Product(0, m, n, k, alpha, a, row, col, b, ldb, beta, c, ldc)
}

func (t *tuned) Dsyrk(half blas.Uplo, op Op, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	if op == N || k > deepestProduct || !t.takes(n) {
		t.Float64.Dsyrk(half, op, n, k, alpha, a, lda, beta, c, ldc)
		return
	}
	t.own.Product(small.LowerResult, n, n, k, alpha, a, 1, lda, a, lda, beta, c, ldc)
}

func (t *tuned) Dgemv(op Op, m, n int, alpha float64, a []float64, lda int, x []float64, _ int, beta float64, y []float64, _ int) {
	switch {
	case !t.takes(max(m, n)):
		t.Float64.Dgemv(op, m, n, alpha, a, lda, x, 1, beta, y, 1)
	case op == T:
		t.own.Product(0, 1, n, m, alpha, x, 0, 1, a, lda, beta, y, 0)
	default:
		t.own.Dots(m, n, alpha, a, lda, x, beta, y)
	}
}

func (t *tuned) Dsymv(half blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, _ int, beta float64, y []float64, _ int) {
	if beta != 1 || !t.takes(n) {
		t.Float64.Dsymv(half, n, alpha, a, lda, x, 1, beta, y, 1)
		return
	}
	t.own.Symv(n, alpha, a, lda, x, y)
}

func (t *tuned) Dger(m, n int, alpha float64, x []float64, _ int, y []float64, _ int, a []float64, lda int) {
	if !t.takes(max(m, n)) {
		t.Float64.Dger(m, n, alpha, x, 1, y, 1, a, lda)
		return
	}
	t.own.Product(0, m, n, 1, alpha, x, 1, 0, y, 0, 1, a, lda)
}

func (t *tuned) Dtrsv(half blas.Uplo, op Op, unit blas.Diag, n int, l []float64, ldl int, x []float64, _ int) {
	if !t.takes(n) {
		t.Float64.Dtrsv(half, op, unit, n, l, ldl, x, 1)
		return
	}
	t.own.Trsv(op == T, n, l, ldl, x)
}

func (t *tuned) Dtrsm(side blas.Side, half blas.Uplo, op Op, unit blas.Diag, m, n int, alpha float64, l []float64, ldl int, b []float64, ldb int) {
	if side != blas.Left || alpha != 1 || !t.takes(m) {
		t.Float64.Dtrsm(side, half, op, unit, m, n, alpha, l, ldl, b, ldb)
		return
	}
	t.own.Trsm(op == T, m, n, l, ldl, b, ldb)
}

func (t *tuned) potrf(a Matrix) bool {
	if !t.takes(a.Rows) {
		return t.factorizer.potrf(a)
	}
	return t.own.Cholesky(a.Rows, a.Data, a.Stride)
}

func (t *tuned) invert(l Matrix) { t.own.Invert(l.Rows, l.Data, l.Stride) }

func (t *tuned) product(s shape, op Op, a, b, c Matrix) {
	var own small.Shape
	if s.lowerResult {
		own |= small.LowerResult
	}
	if s.triangular && op == T {
		own |= small.UpperLeft
	} else if s.triangular {
		own |= small.LowerLeft
	}
	row, col := strides(op, a.Stride)
	t.own.Product(own, c.Rows, c.Cols, b.Rows, 1, a.Data, row, col, b.Data, b.Stride, 0, c.Data, c.Stride)
}

func (*tuned) workspace(n int) int { return small.Workspace(n) }

func (t *tuned) leading(a Matrix, count int, values, work []float64) int {
	return t.own.Leading(a.Rows, a.Data, a.Stride, count, values, a.Data, a.Stride, work)
}

func (t *tuned) lowest(a Matrix, work []float64) float64 {
	return t.own.Lowest(a.Rows, a.Data, a.Stride, work)
}
