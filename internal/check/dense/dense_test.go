package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
)

// eachKernel runs a test with the portable kernels, and with the processor's if it has them.
func eachKernel(t *testing.T, test func(*testing.T)) {
	defer func(was, wasWide bool) { vectorised, wide = was, wasWide }(vectorised, wide)
	if wide {
		t.Run("wide", test)
	}
	wide = false
	if vectorised {
		t.Run("vector", test)
	}
	vectorised = false
	t.Run("portable", test)
}

func wholeNumbers(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = float64(rng.IntN(200) - 100)
	}
	return v
}

func fromGonum(a mat.Matrix) *Matrix {
	m := new(Matrix)
	m.Resize(a.Dims())
	for i := range m.Rows {
		mat.Row(m.Row(i), i, a)
	}
	return m
}

func toGonum(m *Matrix) *mat.Dense {
	a := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		a.SetRow(i, m.Row(i))
	}
	return a
}

func TestKernelsAreExactOnWholeNumbersAndStayInBounds(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := testkit.Rand(1)
		for n := range 85 {
			k, stride := rng.IntN(6), n+rng.IntN(3)
			x, b, y := wholeNumbers(rng, k), wholeNumbers(rng, k*stride), wholeNumbers(rng, n+20)
			sums, outer := slices.Clone(y), slices.Clone(b)
			for l := range k {
				for j := range n {
					sums[j] -= x[l] * b[l*stride+j]
					outer[l*stride+j] += 3 * x[l] * y[j]
				}
			}
			plain, compensated := slices.Clone(y), slices.Clone(y)
			AddRows(plain[:n], -1, x, b, stride)
			AddRowsCompensated(compensated[:n], -1, x, b, stride)
			addOuter(b, stride, 3, x, y[:n])
			require.Equal(t, sums, plain)
			require.Equal(t, sums, compensated)
			require.Equal(t, outer, b)
			require.Equal(t, floats.Dot(y[:n], y[1:n+1]), Dot(y[:n], y[1:]))
		}
	})
}

func TestSortingKeepsEachTagWithItsValue(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := testkit.Rand(2)
		var sorter Sorter
		for n := range mostRanked + 3 {
			given, tags := make([]float64, n), make([]int32, n)
			for k := range given {
				given[k], tags[k] = float64(rng.IntN(9)-2)*(1+0x1p-52*float64(rng.IntN(200))), int32(k)
			}
			values, all := slices.Clone(given), slices.Clone(tags)
			sorter.Falling(values, tags)
			for k, tag := range tags {
				require.Equal(t, given[tag], values[k])
				require.LessOrEqual(t, values[k], values[max(0, k-1)])
			}
			slices.Sort(tags)
			require.Equal(t, all, tags)
		}
	})
}

func TestCompensationKeepsWhatProductsAndSumsLose(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		const n, near = 11, 1 + 0x1p-30
		y := slices.Repeat([]float64{0x1p-70}, n)
		b := slices.Concat(slices.Repeat([]float64{near}, n), slices.Repeat([]float64{1 + 0x1p-29}, n))
		AddRowsCompensated(y, 1, []float64{near, -1}, b, n)
		require.Equal(t, slices.Repeat([]float64{0x1p-60 + 0x1p-70}, n), y)
	})
}

func TestEigenpairsHaveSmallResiduals(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		var eigen Eigen
		var z Matrix
		for seed := range 150 {
			rng := testkit.Rand(seed)
			n := 4 + rng.IntN(45)
			c, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
			require.True(t, eigen.Decompose(fromGonum(c)), seed)
			count := 1 + rng.IntN(n)
			eigen.Leading(&z, count)
			v := toGonum(&z)
			var left, right, gram mat.Dense
			left.Mul(c, v)
			right.Mul(v, mat.NewDiagDense(count, eigen.Values[:count]))
			left.Sub(&left, &right)
			gram.Mul(v.T(), v)
			require.Less(t, mat.Norm(&left, 1), 1e-13*eigen.Values[0], seed)
			require.True(t, mat.EqualApprox(&gram, mat.NewDiagDense(count, slices.Repeat([]float64{1}, count)), 1e-13), seed)
			require.True(t, slices.IsSortedFunc(eigen.Values, func(a, b float64) int { return int(math.Copysign(1, b-a)) }))
		}
		require.False(t, eigen.Decompose(fromGonum(mat.NewDense(2, 2, []float64{1, math.NaN(), math.NaN(), 1}))))
	})
}

func TestStackedFactorIsAFactor(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := testkit.Rand(3)
		b, d := mat.NewDense(5, 9, wholeNumbers(rng, 45)), []float64{0, 0, 1, 2, 3, 0, 5, 6, 7}
		var r Matrix
		StackedFactor(&r, d, fromGonum(b), make([]float64, 5))
		var want, got mat.Dense
		want.Mul(b.T(), b)
		for j, v := range d {
			want.Set(j, j, want.At(j, j)+v*v)
		}
		got.Mul(toGonum(&r).T(), toGonum(&r))
		require.True(t, mat.EqualApprox(&want, &got, 1e-11))
	})
}
