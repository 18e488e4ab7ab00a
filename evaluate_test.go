package mesp_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// varianceGiven is a ratio of determinants, which shares nothing with the code under test.
func varianceGiven(c mat.Symmetric, j int, subset []int) float64 {
	if slices.Contains(subset, j) {
		return 0
	}
	return math.Exp(testkit.LogDet(c, append(slices.Clone(subset), j)) - testkit.LogDet(c, subset))
}

func TestRemainingVariancesAreRatiosOfDeterminants(t *testing.T) {
	for seed := range 20 {
		rng := testkit.Rand(seed)
		c := testkit.Scaled(testkit.Wishart(rng, 9, 12), func() float64 { return math.Pow(10, 6*rng.Float64()-3) })
		p := problem(t, c, 2)
		subset := rng.Perm(9)[:1+seed%8]
		remaining := p.RemainingVariances(subset)
		var left float64
		for j := range 9 {
			want := varianceGiven(c, j, subset)
			assert.InDelta(t, want, remaining[j], 1e-10*c.At(j, j), "seed %d, site %d", seed, j)
			left += want
		}
		assert.InDelta(t, 1-left/mat.Trace(c), p.Explained(subset), 1e-10, "seed %d", seed)
	}
}

func TestRemainingVariancesOfOddSubsets(t *testing.T) {
	// Sites 0 and 1 are twins, and site 3 is constant.
	p := problem(t, mat.NewSymDense(4, []float64{2, 2, 1, 0, 2, 2, 1, 0, 1, 1, 3, 0, 0, 0, 0, 0}), 1)
	for _, subset := range [][]int{{0}, {0, 1}, {1, 1}, {3, 1, 0}} {
		assert.InDeltaSlice(t, []float64{0, 0, 2.5, 0}, p.RemainingVariances(subset), 1e-14, "%v", subset)
	}
	assert.Equal(t, []float64{2, 2, 3, 0}, p.RemainingVariances([]int{3}))
	assert.Zero(t, p.Explained(nil))
	assert.Equal(t, 1.0, p.Explained([]int{0, 2}))
	assert.Nil(t, p.RemainingVariances([]int{4}))
	assert.True(t, math.IsNaN(p.Explained([]int{-1})))
}

func TestEvaluateAgreesWithEnumeration(t *testing.T) {
	for seed := range 12 {
		rng := testkit.Rand(seed)
		c := testkit.Wishart(rng, 9, 14)
		size := 2 + seed%5
		all := testkit.Enumerate(c, size, nil, nil)
		given := all[seed%2*rng.IntN(len(all))] // every other one is the best
		options := mesp.EvaluateOptions{Engine: mesp.Engine{Threads: 1}, Solve: seed%4 < 2}
		e, err := mesp.Evaluate(t.Context(), problem(t, c, 1), given.Sites, options)
		require.NoError(t, err)

		loss := all[0].Value - given.Value
		assert.InDelta(t, given.Value, e.Value, 1e-10)
		assert.GreaterOrEqual(t, e.Gap, loss-1e-10)
		assert.InDelta(t, math.Exp(-e.Gap/float64(size)), e.Efficiency, 1e-15)
		if options.Solve {
			assert.InDelta(t, loss, e.Gap, 2e-6)
			assert.Equal(t, loss == 0, e.Status == mesp.StatusOptimal)
		} else if loss > 0 {
			assert.Equal(t, mesp.StatusFeasible, e.Status)
		}

		without := slices.Repeat([]float64{math.Inf(-1)}, 9)
		with := slices.Clone(without)
		for j := range 9 {
			if at := slices.Index(given.Sites, j); at >= 0 {
				without[j] = testkit.LogDet(c, slices.Delete(slices.Clone(given.Sites), at, at+1))
			} else {
				with[j] = testkit.LogDet(c, append(slices.Clone(given.Sites), j))
			}
		}
		assert.Equal(t, floats.MaxIdx(without), e.AddsLeast)
		assert.Equal(t, floats.MaxIdx(with), e.AddsMost)
	}
}

func TestEvaluateGivesNoGapToAViolatingOrSingularSubset(t *testing.T) {
	c := mat.NewSymDense(4, []float64{2, 2, 0, 0, 2, 2, 0, 0, 0, 0, 9, 0, 0, 0, 0, 1})
	p, err := problem(t, c, 2).WithFixed(nil, []int{2})
	require.NoError(t, err)
	for status, subset := range map[mesp.Status][]int{mesp.StatusViolated: {2, 0}, mesp.StatusSingular: {0, 1}} {
		e, err := mesp.Evaluate(t.Context(), p, subset, mesp.EvaluateOptions{})
		require.NoError(t, err)
		assert.Equal(t, status, e.Status)
		assert.True(t, math.IsNaN(e.Gap) && math.IsNaN(e.Efficiency), status)
		assert.InDelta(t, math.Log(2), e.UpperBound, 1e-5)
		assert.Equal(t, 3, e.AddsMost, "the excluded site would add more")
	}
	for _, subset := range [][]int{nil, {0, 0}, {0, 4}, {-1}, {0, 1, 2, 3}} {
		_, err := mesp.Evaluate(t.Context(), p, subset, mesp.EvaluateOptions{})
		assert.ErrorAs(t, err, new(*mesp.InputError), "%v", subset)
	}
}

func TestAStoppedEvaluationHasAValidGap(t *testing.T) {
	c := testkit.Wishart(testkit.Rand(1), 10, 14)
	best := testkit.Enumerate(c, 4, nil, nil)[0].Value
	ctx, stop := context.WithCancel(t.Context())
	stop()
	for _, solve := range []bool{false, true} {
		e, err := mesp.Evaluate(ctx, problem(t, c, 4), []int{0, 1, 2, 3}, mesp.EvaluateOptions{Solve: solve})
		require.NoError(t, err)
		assert.Equal(t, mesp.StatusFeasible, e.Status)
		assert.GreaterOrEqual(t, e.UpperBound, best)
	}
}
