package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// CholeskyFactor returns Fᵀ, where c = FFᵀ is a pivoted Cholesky factorisation. Pivots are chosen on
// the correlation scale, and those of at most tol there are dropped, so F has rank(c) columns.
func CholeskyFactor(k *lapack.Kernels, c lapack.Matrix, tol float64) lapack.Matrix {
	n := c.Rows
	work, scale := lapack.NewMatrix(n, n), make([]float64, n)
	for i := range n {
		scale[i] = math.Sqrt(c.At(i, i))
		for j, v := range c.Row(i)[:i+1] {
			if v != 0 {
				work.Set(i, j, v/scale[i]/scale[j])
			}
		}
	}
	pivots, rank := k.PivotedCholesky(work, tol)
	transposed := lapack.NewMatrix(rank, n)
	for i, j := range pivots {
		for a, v := range work.Row(i)[:min(i+1, rank)] {
			transposed.Set(a, j, v*scale[j])
		}
	}
	return transposed
}

// SpectralFactor returns Fᵀ with the rows √λₐvₐᵀ for the rank largest eigenvalues of c.
func SpectralFactor(k *lapack.Kernels, c lapack.Matrix, rank int) (transposed lapack.Matrix, ok bool) {
	return eigenRows(k, c, rank, 0.5)
}

// SquareRootFactor returns the symmetric F = c^½.
func SquareRootFactor(k *lapack.Kernels, c lapack.Matrix) (root lapack.Matrix, ok bool) {
	rows, ok := eigenRows(k, c, c.Rows, 0.25)
	if !ok {
		return root, false
	}
	root = lapack.NewMatrix(c.Rows, c.Rows)
	k.Syrk(lapack.T, 1, rows, 0, root)
	root.Mirror()
	return root, true
}

// eigenRows returns the rows λₐ^power·vₐᵀ for the count largest eigenvalues.
func eigenRows(k *lapack.Kernels, c lapack.Matrix, count int, power float64) (lapack.Matrix, bool) {
	var vectors lapack.Matrix
	var eigen lapack.Eigen
	vectors.Copy(c)
	if !eigen.Decompose(k, vectors) {
		return vectors, false
	}
	for a, l := range eigen.Values {
		floats.Scale(math.Pow(max(0, l), power), vectors.Row(a))
	}
	return vectors.View(c.Rows-count, 0, count, c.Rows), true
}
