package lapack

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
)

var allKernels = []*Kernels{Default(), Gonum()}

// forEach runs f with each kind of kernels, with and without bands, at orders around their widths.
func forEach(f func(k *Kernels, c Matrix)) {
	for _, base := range allKernels {
		for _, banded := range []bool{false, true} {
			for _, n := range []int{1, 2, 5, 8, 15, 25, 33, 70} {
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

func TestSolvesAndProductsAgreeWithGonum(t *testing.T) {
	forEach(func(k *Kernels, c Matrix) {
		n := c.Rows
		var l Matrix
		l.Copy(c)
		require.True(t, Gonum().Cholesky(l))
		for _, op := range []Op{N, T} {
			for name, call := range map[string]func(k *Kernels, out Matrix){
				"gemm": func(k *Kernels, out Matrix) { k.Gemm(op, N, 2, l, c.View(0, 1, n, n-1), 3, out.View(0, 0, n, n-1)) },
				"syrk": func(k *Kernels, out Matrix) { k.Syrk(op, 2, l, 3, out); out.Mirror() },
				"gemv": func(k *Kernels, out Matrix) { k.Gemv(op, 2, l, c.Row(0), 3, out.Row(0)) },
				"symv": func(k *Kernels, out Matrix) { k.Symv(2, l, c.Row(0), out.Row(0)) },
				"ger":  func(k *Kernels, out Matrix) { k.Ger(2, c.Row(0), l.Row(n-1), out) },
				"trsv": func(k *Kernels, out Matrix) { k.Trsv(op, l, out.Row(0)) },
				"trsm": func(k *Kernels, out Matrix) { k.Trsm(op, l, out.View(0, 1, n, n-1)) },
			} {
				var got, want Matrix
				got.Copy(c)
				want.Copy(c)
				call(k, got)
				call(Gonum(), want)
				require.InDeltaSlice(t, want.Data, got.Data, 1e-9, name)
			}
		}
	})
}

func TestLeadingAndLowestEigenvaluesOfHardMatrices(t *testing.T) {
	var e, reference Eigen
	for seed := range 180 {
		rng := testkit.Rand(seed)
		n := 4 + rng.IntN(50)
		matrix, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
		c := Matrix{n, n, n, matrix.RawSymmetric().Data}
		var v Matrix
		v.Copy(c)
		require.True(t, reference.Spectrum(Gonum(), v))
		rounding := 64 * Roundoff * reference.Values[n-1]
		for _, k := range allKernels {
			v.Copy(c)
			lowest, ceiling, ok := e.Lowest(k, v)
			require.True(t, ok)
			require.InDelta(t, reference.Values[0], lowest, rounding, seed)
			require.GreaterOrEqual(t, ceiling+rounding, reference.Values[n-1])

			count := 1 + rng.IntN(n)
			v.Copy(c)
			require.True(t, e.Leading(k, v, count))
			for a := range count {
				require.InDelta(t, reference.Values[n-1-a], e.Values[a], rounding, seed)
				residual := floats.ScaleTo(make([]float64, n), -e.Values[a], v.Row(a))
				Gonum().Symv(1, c, v.Row(a), residual)
				require.LessOrEqual(t, floats.Norm(residual, 2), rounding, seed)
				require.InDelta(t, 1, floats.Norm(v.Row(a), 2), 64*Roundoff, seed)
				for b := range a {
					require.InDelta(t, 0, floats.Dot(v.Row(a), v.Row(b)), 64*Roundoff, seed)
				}
			}
		}
	}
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
		require.False(t, new(Eigen).Leading(k, c, 1))
		require.False(t, k.Cholesky(c))
	})
}

func TestTimedCountsKernelTime(t *testing.T) {
	var clock atomic.Int64
	a := NewMatrix(300, 300)
	Default().Timed(&clock).Gemm(N, N, 1, a, a, 0, NewMatrix(300, 300))
	require.Positive(t, clock.Load())
}
