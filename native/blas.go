//go:build cgo

package native

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"
)

// BLAS returns OpenBLAS's routines. With every build of OpenBLAS, Dgemv, Dsymv, Dger, Dtrsv, Dgemm,
// Dsyrk, Dtrmm and Dtrsm obey UseThreads, and any number of goroutines may call them.
func BLAS() blas.Float64 {
	if seats == nil && threading != openMP {
		return netlib.Implementation{}
	}
	return guarded{}
}

// guarded puts enter and leave around the routines that package lapack uses.
type guarded struct{ netlib.Implementation }

func (g guarded) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	defer leave(enter())
	g.Implementation.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (g guarded) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	defer leave(enter())
	g.Implementation.Dsymv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (g guarded) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	defer leave(enter())
	g.Implementation.Dger(m, n, alpha, x, incX, y, incY, a, lda)
}

func (g guarded) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	defer leave(enter())
	g.Implementation.Dtrsv(ul, tA, d, n, a, lda, x, incX)
}

func (g guarded) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	defer leave(enter())
	g.Implementation.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (g guarded) Dsyrk(ul blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	defer leave(enter())
	g.Implementation.Dsyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc)
}

func (g guarded) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	defer leave(enter())
	g.Implementation.Dtrmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}

func (g guarded) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	defer leave(enter())
	g.Implementation.Dtrsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}
