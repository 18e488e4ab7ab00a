package anneal

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

var config = Config{Kernels: lapack.Default(), Threads: 2}

func onPoints(t *testing.T, points *mat.Dense, s int) *instance.Instance {
	field, err := covariance.NewField(points, covariance.Model{Family: covariance.Exponential, Range: 0.3})
	require.NoError(t, err)
	in, err := instance.New(field, s)
	require.NoError(t, err)
	return in
}

func scattered(t *testing.T, n, s int) (*instance.Instance, *mat.Dense) {
	rng, points := testkit.Rand(n), mat.NewDense(n, 2, nil)
	points.Apply(func(int, int, float64) float64 { return rng.Float64() }, points)
	return onPoints(t, points, s), points
}

func logDet(t *testing.T, in *instance.Instance, subset []int) float64 {
	var block lapack.Matrix
	in.Source.Block(&block, subset, subset)
	require.True(t, lapack.Gonum().Cholesky(block))
	return lapack.LogDet(block)
}

// best returns the highest value of an annealing from the greedy subset, having checked each subset.
func best(t *testing.T, in *instance.Instance, sweeps int) float64 {
	highest := math.Inf(-1)
	for _, f := range Anneal(t.Context(), in, config, Greedy(t.Context(), in, config).Sites, sweeps) {
		if f.Subset != nil {
			require.True(t, in.Feasible(f.Subset))
			require.InDelta(t, logDet(t, in, f.Subset), f.Value, 1e-7)
			highest = max(highest, f.Value)
		}
	}
	return highest
}

func TestLazyGreedyIsGreedy(t *testing.T) {
	in, _ := scattered(t, 3000, 40)
	in, err := in.WithFixed([]int{5, 9}, []int{0, 1, 2})
	require.NoError(t, err)
	var whole, row lapack.Matrix
	var p instance.Pivoter
	whole = lapack.Matrix{Rows: 3000, Cols: 3000, Data: in.Variances} // with no stride, only its diagonal is right
	p.Reset(config.Kernels, whole, 40)
	for k, j := range Greedy(t.Context(), in, config).Sites {
		if k >= 2 {
			assert.InDelta(t, slices.Max(p.Variances[3:]), p.Variances[j], 1e-13)
		}
		p.Take(j, in.Row(&row, j))
	}
	assert.Equal(t, []int{5, 9}, p.Order[:2])
	assert.Len(t, p.Order, 40)
}

func TestSwapsKeepTheTableauTrue(t *testing.T) {
	for _, s := range []int{1, 6, 7} {
		in, _ := scattered(t, 50, s)
		var c lapack.Matrix
		var moved, fresh heuristic.Tableau
		in.Source.Block(&c, nil, nil)
		require.True(t, moved.Load(config.Kernels, c, []int{0, 1, 2, 3, 4, 5, 6}[:s]))
		for j := 10; j < 30; j++ {
			moved.Swap(j%s, j)
		}
		require.True(t, fresh.Load(config.Kernels, c, moved.Subset))
		assert.InDeltaSlice(t, fresh.B.Data, moved.B.Data, 1e-10)
		assert.InDeltaSlice(t, fresh.M.Data, moved.M.Data, 1e-10)
		assert.InDeltaSlice(t, fresh.D, moved.D, 1e-10)
	}
}

func TestAnnealingNearsTheBestKnownOnAGrid(t *testing.T) {
	points := mat.NewDense(900, 2, nil)
	for j := range 900 {
		points.SetRow(j, []float64{float64(j/30) / 29, float64(j%30) / 29})
	}
	assert.Greater(t, best(t, onPoints(t, points, 100), 400), -91.396-0.15)
}

func TestAnnealingBeatsDescent(t *testing.T) {
	for _, size := range [][2]int{{6000, 20}, {700, 150}} { // working sets from an elite; groups of slots
		in, _ := scattered(t, size[0], size[1])
		start := Greedy(t.Context(), in, config).Sites
		descended := Descend(t.Context(), in, config, start).Value
		assert.Greater(t, descended, logDet(t, in, start))
		assert.Greater(t, best(t, in, 150), descended)
	}
}

func TestAnnealingFindsSitesThatTheRowsDemand(t *testing.T) {
	const n = 5000
	in, points := scattered(t, n, 15)
	// Exactly 4 sites in a small corner, and a budget on the distance from the left edge.
	a := mat.NewDense(3, n, nil)
	for j := range n {
		if points.At(j, 0) > 0.9 && points.At(j, 1) > 0.9 {
			a.Set(0, j, 1)
			a.Set(1, j, -1)
		}
		a.Set(2, j, points.At(j, 0))
	}
	in, err := in.WithRows(sparse.From(a), []float64{4, -4, 6})
	require.NoError(t, err)
	start := Greedy(t.Context(), in, config).Sites
	assert.Greater(t, best(t, in, 300), logDet(t, in, start))
}
