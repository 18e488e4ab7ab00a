package relaxations

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

// relaxed is a model of another criterion, with the textbook value that it bounds.
type relaxed struct {
	nlp.Function
	value func(subset []int) float64
}

func inverse(t *testing.T, c mat.Matrix) *mat.SymDense {
	var out mat.Dense
	require.NoError(t, out.Inverse(c))
	return testkit.Symmetric(out.RawMatrix().Rows, out.At)
}

func criteriaModels(t *testing.T, seed, n, s int) map[string]relaxed {
	k, rng := lapack.Default(), testkit.Rand(seed)
	joint := testkit.Wishart(rng, n+2, 2*n) // the last two sites are the targets
	c, precision := testkit.Symmetric(n, joint.At), testkit.Symmetric(n, inverse(t, joint).At)
	var scales [2][]float64
	for j := range 2 * n {
		scales[j%2] = append(scales[j%2], math.Exp(0.5*rng.NormFloat64()))
	}
	information, remote, natural := NewInformation(k), NewRemote(k), NewNatural(k)
	information.Reset([2]lapack.Matrix{matrix(c), matrix(inverse(t, c))}, scales, s, 1e-7)
	require.True(t, remote.Reset(matrix(c), matrix(inverse(t, precision)), s, 1e-7))
	x, prior := testkit.Design(rng, 0, n, 3), testkit.Wishart(rng, 3, seed%3+1)
	natural.Reset(lapack.Matrix{Rows: n, Cols: 3, Stride: 3, Data: x.RawMatrix().Data}, matrix(prior))
	return map[string]relaxed{
		"information": {information, func(subset []int) float64 { return testkit.Mutual(c, subset, testkit.Others(n, subset)) }},
		"remote":      {remote, func(subset []int) float64 { return testkit.Mutual(joint, subset, []int{n, n + 1}) }},
		"natural":     {natural, func(subset []int) float64 { return testkit.DesignValue(x, prior, subset) }},
	}
}

func TestCriteriaDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	for seed := range 12 {
		n, s := 11, 2+seed%5
		for name, f := range criteriaModels(t, seed, n, s) {
			x, set := point(seed, n, n-seed%2*2, s)
			requireDerivatives(t, f, x, set, fmt.Sprint(name, ", seed ", seed))
		}
	}
}

func TestCriteriaModelsAreExactAtSubsetsAndTheirCutsHold(t *testing.T) {
	for seed := range 6 {
		n, s := 8, 3+seed%3
		for name, f := range criteriaModels(t, seed, n, s) {
			x, _ := point(seed, n, n, s)
			slope := make([]float64, n)
			f.Eval(x, 0)
			constant, allowance := f.Cut(seed%2 == 0, slope)
			for _, subset := range combin.Combinations(n, s) {
				clear(x)
				for _, j := range subset {
					x[j] = 1
				}
				require.GreaterOrEqual(t, constant+allowance+floats.Dot(slope, x), f.value(subset), name)
				require.InDelta(t, f.value(subset), f.Eval(x, 0), 1e-7, name)
			}
		}
	}
}

func TestScaleGradientAgreesWithFiniteDifferences(t *testing.T) {
	const n, step, softness = 9, 1e-5, 10
	for seed := range 8 {
		rng, s := testkit.Rand(seed), 2+seed%4
		c, m := matrix(testkit.Wishart(rng, n, 2*n)), NewScaledFact(lapack.Default())
		y, g := make([]float64, n), make([]float64, n)
		for j := range y {
			y[j] = rng.NormFloat64()
		}
		x, set := point(seed, n, n-seed%2*2, s)
		at := func(j int, move float64) float64 {
			moved := slices.Clone(y)
			moved[j] += move
			require.True(t, m.Reset(c, moved, s, softness))
			return m.Eval(x, 0)
		}
		at(0, 0)
		requireDerivatives(t, m, x, set, "scaled fact")
		m.ScaleGradient(x, g)
		for j := range y {
			require.InDelta(t, (at(j, step)-at(j, -step))/(2*step), g[j], 1e-6)
		}
	}
}
