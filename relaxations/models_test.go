package relaxations

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

func matrix(c *mat.SymDense) lapack.Matrix {
	raw := c.RawSymmetric()
	return lapack.Matrix{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}
}

// models returns every model that applies to (c, s).
func models(c lapack.Matrix, s int) map[string]nlp.Function {
	k, n := lapack.Default(), c.Rows
	fact, byFactor, augmented := NewFact(k), NewFact(k), NewFact(k)
	fact.Reset(c, s, 0)
	byFactor.Reset(c, s, 0)
	byFactor.UseFactor(CholeskyFactor(k, c, 1e-12), true)
	augmented.Reset(c, s, new(Shifter).Shift(k, c))
	linx, tuned, double := NewLinx(k), NewLinx(k), NewLinxDouble(k)
	linx.Reset(c, 0.03, false)
	tuned.Reset(c, 0.03, true)
	double.Reset(c, slices.Repeat([]float64{0.03}, n), slices.Repeat([]float64{1}, n))
	all := map[string]nlp.Function{"fact": fact, "fact by factor": byFactor, "aug-fact": augmented, "linx": linx, "tuned linx": tuned}
	if comp, shifted := NewComplement(k), NewComplement(k); comp.Reset(c, s) && shifted.Reset(c, s) {
		shifted.Fact.Reset(shifted.Inverse(), n-s, new(Shifter).Shift(k, shifted.Inverse()))
		all["fact-comp"], all["aug-fact-comp"], all["linx-double"] = comp, shifted, double
	}
	return all
}

// point returns an x that is inside the box on its first size entries, and zero on the rest.
func point(seed, n, size, s int) (x []float64, set []int) {
	rng := testkit.Rand(seed)
	x = make([]float64, n)
	for j := range size {
		x[j], set = 0.7+0.6*rng.Float64(), append(set, j)
	}
	floats.Scale(float64(s)/floats.Sum(x), x)
	return x, set
}

func requireDerivatives(t *testing.T, f nlp.Function, x []float64, set []int, label string) {
	const step = 1e-5
	at := func(j int, move float64) (float64, []float64) {
		y, g := slices.Clone(x), make([]float64, len(set))
		y[j] += move
		value := f.Eval(y, 0)
		f.Gradient(set, g)
		return value, g
	}
	_, g := at(0, 0)
	h := lapack.NewMatrix(len(set), len(set))
	f.Hessian(set, 1, h)
	h.Mirror()
	for a, j := range set {
		above, gAbove := at(j, step)
		below, gBelow := at(j, -step)
		require.InDelta(t, (above-below)/(2*step), g[a], 1e-6, label)
		for b := range set {
			require.InDelta(t, (gBelow[b]-gAbove[b])/(2*step), h.At(a, b), 1e-5, label)
		}
	}
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	for seed := range 12 {
		n, s := 11, 2+seed%5
		rng := testkit.Rand(seed)
		c := testkit.Scaled(testkit.Wishart(rng, n, 8+seed), func() float64 { return math.Exp(0.7 * rng.NormFloat64()) })
		for name, f := range models(matrix(c), s) {
			x, set := point(seed, n, n-seed%2*2, s)
			if name == "linx-double" {
				x, set = point(seed, n, n, s)
			}
			requireDerivatives(t, f, x, set, fmt.Sprint(name, ", seed ", seed))
		}
	}
}

func TestCutsHoldAtEverySubset(t *testing.T) {
	for seed := range 12 {
		n, s := 9, 1+seed%6
		c := testkit.Wishart(testkit.Rand(seed), n, 6+seed)
		subsets := testkit.Enumerate(c, s, nil, nil)
		for name, f := range models(matrix(c), s) {
			// The point need not sum to s.
			x, _ := point(seed, n, n, 1+seed%4)
			value, plain, sharp := f.Eval(x, 0), make([]float64, n), make([]float64, n)
			plainConstant, plainAllowance := f.Cut(false, plain)
			sharpConstant, sharpAllowance := f.Cut(true, sharp)
			require.InDelta(t, value, plainConstant+floats.Dot(plain, x), 1e-7, name)
			for _, subset := range subsets {
				high, low := plainConstant+plainAllowance, sharpConstant+sharpAllowance
				for _, j := range subset.Sites {
					high, low = high+plain[j], low+sharp[j]
				}
				require.GreaterOrEqual(t, low, subset.Value, name)
				require.GreaterOrEqual(t, high, low-1e-9, name)
			}
		}
	}
}

func TestModelsAreExactAtSubsets(t *testing.T) {
	c := testkit.Wishart(testkit.Rand(1), 9, 11)
	for name, f := range models(matrix(c), 4) {
		if name != "linx-double" {
			require.InDelta(t, testkit.LogDet(c, []int{1, 2, 5, 8}), f.Eval([]float64{0, 1, 1, 0, 0, 1, 0, 0, 1}, 0), 1e-9, name)
		}
	}
}

func TestSparseLinxIsTheDenseOne(t *testing.T) {
	c := matrix(testkit.Wishart(testkit.Rand(1), sparseOrder, 90))
	x, set := point(1, c.Rows, 14, 6)
	l := NewLinx(lapack.Default())
	l.Reset(c, 1e-4, true)
	requireDerivatives(t, l, x, set, "sparse")
	l.Eval(x, 0)
	require.Same(t, &l.sparse, l.pencil)
	require.InDelta(t, l.dense.factor(l.u, l.v), l.logDet, 1e-9)
	p, q := l.sparse.diagonals(nil)
	require.InEpsilonSlice(t, l.dense.p, p, 1e-8)
	require.InEpsilonSlice(t, l.dense.q, q, 1e-8)
}

func TestShiftIsJustUnderTheSmallestEigenvalue(t *testing.T) {
	c := testkit.Wishart(testkit.Rand(1), 20, 24)
	var eigen mat.EigenSym
	require.True(t, eigen.Factorize(c, false))
	shift := new(Shifter).Shift(lapack.Default(), matrix(c))
	require.Less(t, shift, eigen.Values(nil)[0])
	require.InEpsilon(t, eigen.Values(nil)[0], shift, 1e-8)
	require.Zero(t, new(Shifter).Shift(lapack.Default(), matrix(testkit.Wishart(testkit.Rand(1), 20, 19))))
}
