// Package lapack offers the dense kernels that the solver needs, on OpenBLAS or in pure Go.
//
// Matrices are row-major. A symmetric or triangular argument is read from its lower triangle, and
// a symmetric result is promised only there.
package lapack

import (
	"math"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/blas"
)

// Roundoff is the unit roundoff of float64.
const Roundoff = 0x1p-53

// Kernels is one implementation of BLAS and LAPACK. It is safe for concurrent use.
type Kernels struct {
	name  string
	blas  blas.Float64
	impl  factorizer
	clock *atomic.Int64
	// banded says that Gemm has kernels for small matrices that beat Syrk and Trmm.
	banded bool
	small  smallKernels // nil unless Tuned
}

// smallKernels are what Tuned kernels have beyond BLAS and LAPACK.
type smallKernels interface {
	takes(order int) bool
	invert(l Matrix)
	product(s shape, op Op, a, b, c Matrix)
	workspace(order int) int
	leading(a Matrix, count int, values, work []float64) (found int)
	lowest(a Matrix, work []float64) float64
}

// IsTuned reports whether there are kernels for small matrices; see Tuned.
func (k *Kernels) IsTuned() bool { return k.small != nil }

func (k *Kernels) isSmall(order int) bool { return k.small != nil && order > 0 && k.small.takes(order) }

// factorizer is the LAPACK half of Kernels.
type factorizer interface {
	potrf(a Matrix) bool
	trtri(a Matrix) bool
	syev(vectors bool, a Matrix, w, work []float64, iwork []int32) bool
	pstrf(a Matrix, pivots []int, tol float64) (rank int)
	gelqf(a Matrix, tau, work []float64)
}

// Default returns OpenBLAS where it is linked, and gonum's kernels otherwise.
func Default() *Kernels {
	if k := OpenBLAS(); k != nil {
		return k
	}
	return Gonum()
}

// Name is "openblas" or "gonum".
func (k *Kernels) Name() string { return k.name }

// Timed returns the same kernels, adding the nanoseconds spent inside them to clock.
func (k *Kernels) Timed(clock *atomic.Int64) *Kernels {
	timed := *k
	timed.clock = clock
	return &timed
}

func (k *Kernels) start() (t time.Time) {
	if k.clock != nil {
		t = time.Now()
	}
	return t
}

func (k *Kernels) stop(t time.Time) {
	if k.clock != nil {
		k.clock.Add(int64(time.Since(t)))
	}
}

// Op says whether an argument is transposed.
type Op = blas.Transpose

// The two values of Op.
const (
	N = blas.NoTrans
	T = blas.Trans
)

// Gemm sets c = α op(a) op(b) + βc.
func (k *Kernels) Gemm(opA, opB Op, alpha float64, a, b Matrix, beta float64, c Matrix) {
	inner := a.Cols
	if opA == T {
		inner = a.Rows
	}
	if inner == 0 || c.Rows == 0 || c.Cols == 0 {
		rescale(beta, c)
		return
	}
	defer k.stop(k.start())
	k.blas.Dgemm(opA, opB, c.Rows, c.Cols, inner, alpha, a.Data, a.Stride, b.Data, b.Stride, beta, c.Data, c.Stride)
}

// Syrk sets c = α op(a) op(a)ᵀ + βc.
func (k *Kernels) Syrk(op Op, alpha float64, a Matrix, beta float64, c Matrix) {
	inner := a.Cols
	if op == T {
		inner = a.Rows
	}
	if inner == 0 || c.Rows == 0 {
		rescale(beta, c)
		return
	}
	defer k.stop(k.start())
	k.blas.Dsyrk(blas.Lower, op, c.Rows, inner, alpha, a.Data, a.Stride, beta, c.Data, c.Stride)
}

func rescale(beta float64, c Matrix) {
	for i := range c.Rows {
		row := c.Row(i)
		if beta == 0 {
			clear(row)
		}
		for j := range row {
			row[j] *= beta
		}
	}
}

// Gemv sets y = α op(a) x + βy.
func (k *Kernels) Gemv(op Op, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	if a.Rows == 0 || a.Cols == 0 {
		rescale(beta, Matrix{1, len(y), len(y), y})
		return
	}
	defer k.stop(k.start())
	k.blas.Dgemv(op, a.Rows, a.Cols, alpha, a.Data, a.Stride, x, 1, beta, y, 1)
}

// Symv adds α a x to y, for a symmetric a.
func (k *Kernels) Symv(alpha float64, a Matrix, x, y []float64) {
	defer k.stop(k.start())
	k.blas.Dsymv(blas.Lower, a.Rows, alpha, a.Data, a.Stride, x, 1, 1, y, 1)
}

// Ger adds α x yᵀ to a.
func (k *Kernels) Ger(alpha float64, x, y []float64, a Matrix) {
	if a.Rows == 0 || a.Cols == 0 {
		return
	}
	defer k.stop(k.start())
	k.blas.Dger(a.Rows, a.Cols, alpha, x, 1, y, 1, a.Data, a.Stride)
}

// Trsm overwrites b with op(l)⁻¹ b, for a lower triangular l.
func (k *Kernels) Trsm(op Op, l, b Matrix) {
	if b.Rows == 0 || b.Cols == 0 {
		return
	}
	defer k.stop(k.start())
	k.blas.Dtrsm(blas.Left, blas.Lower, op, blas.NonUnit, b.Rows, b.Cols, 1, l.Data, l.Stride, b.Data, b.Stride)
}

// Trmm overwrites b with op(l) b, for a lower triangular l.
func (k *Kernels) Trmm(op Op, l, b Matrix) {
	if b.Rows == 0 || b.Cols == 0 {
		return
	}
	defer k.stop(k.start())
	k.blas.Dtrmm(blas.Left, blas.Lower, op, blas.NonUnit, b.Rows, b.Cols, 1, l.Data, l.Stride, b.Data, b.Stride)
}

// Trsv overwrites x with op(l)⁻¹ x, for a lower triangular l.
func (k *Kernels) Trsv(op Op, l Matrix, x []float64) {
	if l.Rows == 0 {
		return
	}
	defer k.stop(k.start())
	k.blas.Dtrsv(blas.Lower, op, blas.NonUnit, l.Rows, l.Data, l.Stride, x, 1)
}

// Solve overwrites x with (l lᵀ)⁻¹ x.
func (k *Kernels) Solve(l Matrix, x []float64) {
	k.Trsv(N, l, x)
	k.Trsv(T, l, x)
}

// Cholesky overwrites the lower triangle of a with L, where a = LLᵀ. It returns false if a is not
// numerically positive definite. Tuned kernels destroy the upper triangle.
func (k *Kernels) Cholesky(a Matrix) bool {
	if a.Rows == 0 {
		return true
	}
	defer k.stop(k.start())
	if !k.impl.potrf(a) {
		return false
	}
	// OpenBLAS lets NaN through.
	for i := range a.Rows {
		if d := a.At(i, i); !(d > 0) || math.IsInf(d, 0) {
			return false
		}
	}
	return true
}

// InvertLower inverts a lower triangular matrix in place and zeroes its upper triangle.
func (k *Kernels) InvertLower(l Matrix) bool {
	if l.Rows == 0 {
		return true
	}
	l.ClearUpper()
	defer k.stop(k.start())
	return k.invertLower(l)
}

// invertLower halves the matrix, since LAPACK's own routine is unblocked up to order 64.
func (k *Kernels) invertLower(l Matrix) bool {
	const leaf = 24
	if k.isSmall(l.Rows) {
		k.small.invert(l)
		return finiteDiagonal(l)
	}
	if l.Rows <= leaf {
		return k.impl.trtri(l)
	}
	m := (l.Rows/2 + 7) &^ 7
	rest := l.Rows - m
	first, below, last := l.View(0, 0, m, m), l.View(m, 0, rest, m), l.View(m, m, rest, rest)
	k.blas.Dtrsm(blas.Left, blas.Lower, N, blas.NonUnit, rest, m, -1, last.Data, l.Stride, below.Data, l.Stride)
	k.blas.Dtrsm(blas.Right, blas.Lower, N, blas.NonUnit, rest, m, 1, first.Data, l.Stride, below.Data, l.Stride)
	return k.invertLower(first) && k.invertLower(last)
}

// PivotedCholesky factorises a[pivots, pivots] ≈ LLᵀ until no pivot above tol is left. L has rank
// columns, and overwrites those of the lower triangle of a.
func (k *Kernels) PivotedCholesky(a Matrix, tol float64) (pivots []int, rank int) {
	defer k.stop(k.start())
	pivots = make([]int, a.Rows)
	return pivots, k.impl.pstrf(a, pivots, tol)
}

// LogDet returns ldet(LLᵀ) for a triangular l.
func LogDet(l Matrix) float64 {
	// Summing exponents and multiplying mantissas takes one logarithm in place of n.
	product, exponent := 1.0, 0
	for i := range l.Rows {
		fraction, e := math.Frexp(product * l.At(i, i))
		product, exponent = fraction, exponent+e
	}
	return 2 * (math.Log(math.Abs(product)) + float64(exponent)*math.Ln2)
}
