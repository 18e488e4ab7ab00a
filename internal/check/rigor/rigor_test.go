package rigor

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/testkit"
)

var precisions = []Precision{Plain, Doubled}

// wide returns v with so many bits that sums of products of floats are exact.
func wide(v float64) *big.Float { return big.NewFloat(v).SetPrec(4400) }

func product(a, b float64) *big.Float { return wide(0).Mul(wide(a), wide(b)) }

func signed(rng *rand.Rand) float64 { return math.Copysign(testkit.Hostile(rng), rng.NormFloat64()) }

func TestDirectedOperationsBoundOverTheWholeRange(t *testing.T) {
	rng := testkit.Rand(1)
	for range 20000 {
		a, b := signed(rng), signed(rng)
		sum, size := wide(0).Add(wide(a), wide(b)), math.Abs(a)
		ok := testkit.AtLeast(AddUp(a, b), sum) && testkit.AtMost(AddDown(a, b), sum) &&
			testkit.AtLeast(MulUp(a, b), product(a, b)) && testkit.AtMost(MulDown(a, b), product(a, b)) &&
			testkit.AtMost(size, product(SqrtUp(size), SqrtUp(size))) &&
			Up(a) == math.Nextafter(a, math.Inf(1))
		require.True(t, ok, "%x %x", a, b)
	}
	require.Equal(t, 3.0, AddUp(1, 2))
	require.True(t, math.IsNaN(Up(math.NaN())))
	require.Equal(t, math.Inf(1), Up(math.Inf(1)))
}

func TestSumSurvivesCancellation(t *testing.T) {
	rng := testkit.Rand(2)
	for range 2000 {
		var sum Sum
		huge, exact := signed(rng), wide(0)
		for _, v := range []float64{signed(rng), huge, rng.NormFloat64(), signed(rng), -huge} {
			sum.Add(v)
			exact.Add(exact, wide(v))
		}
		require.True(t, math.IsNaN(sum.Up()) || testkit.AtLeast(sum.Up(), exact))
	}
	var long, infinite Sum
	for range 1_000_000 {
		long.Add(0.1)
	}
	require.InDelta(t, 1e5, long.Up(), 2e-11)
	infinite.Add(math.Inf(-1))
	require.True(t, math.IsNaN(infinite.Up()))
}

func TestLogEnclosesClosely(t *testing.T) {
	rng := testkit.Rand(3)
	for i := range 4000 {
		x := []float64{testkit.Hostile(rng), 1 + 1e-9*rng.NormFloat64(), 0.7 + 0.72*rng.Float64()}[i%3]
		if x == 0 {
			continue
		}
		found, exact := Log(x, 0), testkit.ExactLog(testkit.Exact(x))
		require.True(t, testkit.AtMost(found.Low, exact) && testkit.AtLeast(found.High, exact), "%x", x)
		require.LessOrEqual(t, found.High-found.Low, 4e-15*math.Abs(found.High)+Tiny)
	}
	require.InDelta(t, -744.4400719213812, LogUp(math.SmallestNonzeroFloat64), 1e-12)
	require.Equal(t, math.Inf(-1), LogUp(0))
	require.True(t, math.IsNaN(LogUp(-1)))
}

func TestSumsOfProductsKeepTheirErrorBound(t *testing.T) {
	rng := testkit.Rand(4)
	for i := range 3000 {
		p, k := precisions[i%2], 1+rng.IntN(12)
		left, right := testkit.Hostile(rng)/8, testkit.Hostile(rng)/8
		x, b, y := make([]float64, k), make([]float64, k), []float64{0}
		exact, size, squares := wide(0), wide(0), wide(0)
		for l := range x {
			x[l], b[l] = left*rng.NormFloat64(), right*rng.NormFloat64()
			y[0] -= x[l] * b[l] // so that the sum cancels
			exact.Add(exact, product(x[l], b[l]))
			size.Add(size, product(math.Abs(x[l]), math.Abs(b[l])))
			squares.Add(squares, product(x[l], x[l]))
		}
		if found := p.Squares(x); found.High < math.Inf(1) {
			require.True(t, testkit.AtMost(found.Low, squares) && testkit.AtLeast(found.High, squares), i)
		}
		start := y[0]
		p.AddRows(y, 1, x, b, 1)
		if y[0]-y[0] != 0 {
			continue
		}
		wrong := exact.Sub(exact.Add(exact, wide(start)), wide(y[0]))
		allowed := size.Mul(size.Add(size, wide(math.Abs(start))), wide(p.Error(k)))
		allowed.Add(allowed, product(Roundoff, math.Abs(y[0]))).Add(allowed, wide(Tiny))
		require.LessOrEqual(t, wrong.Abs(wrong).Cmp(allowed), 0, i)
	}
}

func fromGonum(c mat.Symmetric) *dense.Matrix {
	m := new(dense.Matrix)
	m.Resize(c.Dims())
	for i := range m.Rows {
		mat.Row(m.Row(i), i, c)
	}
	return m
}

// excess returns [R W]ᵀ[R W] + Diag(0, M) − c, times sign, exactly.
func excess(factor *dense.Matrix, k int, c mat.Symmetric, sign float64) [][]*big.Rat {
	e := make([][]*big.Rat, factor.Rows)
	for i := range e {
		for j := range i + 1 {
			sum := wide(-c.At(i, j))
			for l := range min(j+1, k) {
				sum.Add(sum, product(factor.At(l, i), factor.At(l, j)))
			}
			if j >= k {
				sum.Add(sum, wide(factor.At(i, j)))
			}
			entry, _ := sum.Mul(sum, wide(sign)).Rat(nil)
			e[i] = append(e[i], entry)
		}
	}
	return e
}

func TestFactorsLieOnTheirSideOfTheMatrix(t *testing.T) {
	above, below := 0, 0
	for seed := range 270 {
		rng, p := testkit.Rand(seed), precisions[seed%2]
		n := 4 + rng.IntN(4)
		c, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
		if a, k := fromGonum(c), rng.IntN(n+1); p.FactorAbove(a, k) {
			require.NotNil(t, testkit.ExactDet(excess(a, k, c, 1)), seed)
			above++
		}
		if a := fromGonum(c); p.FactorBelow(a) {
			require.NotNil(t, testkit.ExactDet(excess(a, n, c, -1)), seed)
			below++
		}
	}
	require.Greater(t, above, 220)
	require.Greater(t, below, 180)
}

func TestCholeskyRefusesWhatItsBoundDoesNotCover(t *testing.T) {
	for _, entries := range [][]float64{
		{1, 0, 0, 5e-324}, {math.MaxFloat64, 0, 0, 1}, {1, 2, 2, 1}, {1, math.NaN(), math.NaN(), 1}, {1, math.Inf(1), math.Inf(1), 1},
	} {
		for k := range 3 {
			require.False(t, Plain.Cholesky(fromGonum(mat.NewSymDense(2, entries)), k), "%v %d", entries, k)
		}
	}
}

func TestInverseErrorBoundsTheResidual(t *testing.T) {
	for seed, n := range []int{3, 9, 12, panel + 5} {
		p, r, z := precisions[seed%2], fromGonum(testkit.Gaussian(testkit.Rand(seed), n, 0.3)), new(dense.Matrix)
		require.True(t, p.FactorAbove(r, n))
		p.InvertUpper(z, r)
		squares := 0.0
		for i := range n {
			residual := make([]float64, n)
			residual[i] = -1
			dense.AddRowsCompensated(residual, 1, r.Row(i)[i:], z.From(i, 0), z.Stride)
			squares += dense.Dot(residual, residual)
		}
		require.Less(t, math.Sqrt(squares), p.InverseError(z, r))
		require.Less(t, p.InverseError(z, r), 1e-8)
	}
}

func TestDeterminantsAreEnclosedAtAnyScaleAndConditioning(t *testing.T) {
	var d Determinant
	singular := 0
	for seed := range 360 {
		rng := testkit.Rand(seed)
		n := 4 + rng.IntN(5)
		c, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, n)
		if seed%4 == 0 {
			c = testkit.Scaled(c, func() float64 { return math.Ldexp(1, -rng.IntN(530)) })
		}
		exact, found := testkit.ExactLogDet(c, rng.Perm(n)), d.Enclose(fromGonum(c), math.Inf(-1), 1e-12)
		require.True(t, testkit.AtMost(found.Low, exact) && testkit.AtLeast(found.High, exact), seed)
		if exact.IsInf() {
			require.Equal(t, math.Inf(-1), found.High)
			singular++
		} else {
			require.Less(t, found.High-found.Low, 3e-11, seed)
			found = bareiss(integers(fromGonum(c)))
			require.True(t, testkit.AtMost(found.Low, exact) && testkit.AtLeast(found.High, exact), seed)
		}
	}
	require.Greater(t, singular, 40)
}

// The matrix min(i, j) has the determinant 1 and a condition number of the order of n².
func TestALargeDeterminantNeedsNoBigNumbers(t *testing.T) {
	const n = 3*panel + 7
	a := fromGonum(testkit.Symmetric(n, func(i, j int) float64 { return float64(1 + min(i, j)) }))
	var d Determinant
	var found Interval
	require.Less(t, testing.AllocsPerRun(1, func() { found = d.Enclose(a, math.Inf(-1), 1e-11) }), 10.0)
	require.True(t, found.Low <= 0 && found.High >= 0 && found.High-found.Low < 1e-11, found)
}
