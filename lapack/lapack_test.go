package lapack

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
)

// forEach runs f with each kind of kernels, with and without bands, at orders around their widths.
func forEach(f func(k *Kernels, c Matrix)) {
	for _, base := range []*Kernels{Default(), Gonum()} {
		for _, banded := range []bool{false, true} {
			for _, n := range []int{1, 5, 25, 33, 70} {
				k := *base
				k.banded = banded
				f(&k, Matrix{n, n, n, testkit.Wishart(testkit.Rand(n), n, 2*n).RawSymmetric().Data})
			}
		}
	}
}

func dense(m Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Data) }

func requireProduct(t *testing.T, got Matrix, factors ...mat.Matrix) {
	t.Helper()
	var want mat.Dense
	want.Product(factors...)
	require.True(t, mat.EqualApprox(&want, dense(got), 1e-9))
}

func TestTriangularKernels(t *testing.T) {
	forEach(func(k *Kernels, c Matrix) {
		var l, inverse Matrix
		l.Copy(c)
		require.True(t, k.Cholesky(l))
		l.ClearUpper()
		requireProduct(t, c, dense(l), dense(l).T())
		want, _ := mat.LogDet(dense(c))
		require.InDelta(t, want, LogDet(l), 1e-9)

		inverse.Copy(l)
		require.True(t, k.InvertLower(inverse))
		requireProduct(t, c, dense(inverse), dense(l), dense(c))

		out := NewMatrix(c.Rows, c.Rows)
		k.TriangularProduct(N, l, c, out)
		requireProduct(t, out, dense(l), dense(c))
		k.TriangularProduct(T, l, c, out)
		requireProduct(t, out, dense(l).T(), dense(c))
		for _, gram := range []func(a, c Matrix){k.Gram, k.TriangularGram} {
			gram(l, out)
			out.Mirror()
			requireProduct(t, out, dense(l).T(), dense(l))
		}
	})
}

func TestEigenAndLQ(t *testing.T) {
	forEach(func(k *Kernels, c Matrix) {
		var e Eigen
		var v Matrix
		v.Copy(c)
		require.True(t, e.Decompose(k, v))
		require.IsNonDecreasing(t, e.Values)
		requireProduct(t, c, dense(v).T(), mat.NewDiagDense(c.Rows, e.Values), dense(v))

		v.Copy(c)
		new(LQ).Factor(k, v)
		v.ClearUpper()
		square := NewMatrix(c.Rows, c.Rows)
		k.Gemm(N, T, 1, c, c, 0, square)
		requireProduct(t, square, dense(v), dense(v).T())
	})
}

func TestNaNIsRefused(t *testing.T) {
	forEach(func(k *Kernels, c Matrix) {
		c.Set(c.Rows-1, c.Rows-1, math.NaN())
		require.False(t, new(Eigen).Decompose(k, c))
		require.False(t, k.Cholesky(c))
	})
}

func TestTimedCountsKernelTime(t *testing.T) {
	var clock atomic.Int64
	a := NewMatrix(300, 300)
	Default().Timed(&clock).Gemm(N, N, 1, a, a, 0, NewMatrix(300, 300))
	require.Positive(t, clock.Load())
}
