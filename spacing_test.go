package mesp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func spaced(tb testing.TB, p *mesp.Problem, points mat.Matrix, distance float64) *mesp.Problem {
	tb.Helper()
	p, err := p.WithSpacing(points, distance)
	require.NoError(tb, err)
	return p
}

// lattice returns points with whole coordinates, so that many pairs tie with a whole distance.
func lattice(seed, n, side int) *mat.Dense {
	rng, points := testkit.Rand(seed), mat.NewDense(n, 2, nil)
	points.Apply(func(int, int, float64) float64 { return float64(rng.IntN(side)) }, points)
	return points
}

// pairRows returns a row for each pair of points that is closer than distance.
func pairRows(points *mat.Dense, distance float64) (a *mat.Dense, b []float64) {
	n, _ := points.Dims()
	var entries []float64
	for i := range n {
		for j := range i {
			if floats.Distance(points.RawRowView(i), points.RawRowView(j), 2) < distance-1e-9 {
				row := make([]float64, n)
				row[i], row[j] = 1, 1
				entries, b = append(entries, row...), append(b, 1)
			}
		}
	}
	if len(b) == 0 {
		return nil, nil
	}
	return mat.NewDense(len(b), n, entries), b
}

func nearest(points *mat.Dense, sites []int) float64 {
	least := math.Inf(1)
	for k, i := range sites {
		for _, j := range sites[:k] {
			least = min(least, floats.Distance(points.RawRowView(i), points.RawRowView(j), 2))
		}
	}
	return least
}

func TestASpacingAgreesWithEnumeration(t *testing.T) {
	binding := 0
	for seed := range testkit.Scale(150, 50) {
		c := testkit.NewCase(seed)
		points := lattice(seed, c.C.SymmetricDim(), 9)
		all := slices.DeleteFunc(slices.Clone(c.All), func(s testkit.Subset) bool { return nearest(points, s.Sites) < 2-1e-9 })
		p := fromCase(t, c)
		if p == nil || len(all) > 0 && math.IsInf(all[0].Value, -1) {
			continue
		}
		r := solveAndVerify(t, spaced(t, p, points, 2), mesp.SolveOptions{})
		if len(all) == 0 {
			require.Equal(t, mesp.StatusInfeasible, r.Status, "seed %d", seed)
			continue
		}
		require.Equal(t, mesp.StatusOptimal, r.Status, "seed %d", seed)
		require.InDelta(t, all[0].Value, r.LowerBound, 1e-6, "seed %d", seed)
		if all[0].Value < c.All[0].Value-1e-3 {
			binding++
		}
	}
	assert.Greater(t, binding, 5)
}

func TestASpacingGivesWhatItsRowsGiveInATree(t *testing.T) {
	for seed := range 6 {
		p, points := problem(t, testkit.Wishart(testkit.Rand(seed), 32, 40), 8), lattice(seed, 32, 14)
		a, b := pairRows(points, 4)
		o := mesp.SolveOptions{Top: 1 + 2*(seed%2)}
		want, got := solve(t, constrain(t, p, a, b), o), solveAndVerify(t, spaced(t, p, points, 4), o)
		require.Equal(t, mesp.StatusOptimal, got.Status)
		assert.Equal(t, want.Solutions, got.Solutions)
		assert.Greater(t, got.Nodes, int64(1))
	}
}

func TestAnnealingKeepsASpacingThatGreedySelectionCannot(t *testing.T) {
	// 16 sites fit a third apart. Across the anisotropy they would rather stand close.
	stretched := covariance.Model{Family: covariance.Exponential, Range: 0.6, Ratio: 0.2}
	points := gridPoints(65)
	free := wideGrid(t, stretched, 16)
	p := spaced(t, free, points, 0.29)
	loose, err := mesp.Heuristic(t.Context(), free, mesp.HeuristicOptions{Methods: []mesp.Method{mesp.Swap}})
	require.NoError(t, err)
	assert.False(t, p.Feasible(loose.Selected))
	greedy, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Methods: []mesp.Method{mesp.Greedy}})
	require.NoError(t, err)
	assert.Empty(t, greedy.Selected)

	r := solveAndVerify(t, p, mesp.SolveOptions{NodeLimit: 2})
	require.Len(t, r.Selected, 16)
	assert.GreaterOrEqual(t, nearest(points, r.Selected), 0.29)
}

func TestASpacingExcusesOnlyPairsThatWereKept(t *testing.T) {
	line := mat.NewDense(5, 1, []float64{0, 1, 2, 6, 9})
	p, err := problem(t, testkit.Wishart(testkit.Rand(1), 5, 9), 3).WithFixed([]int{0, 1}, nil)
	require.NoError(t, err)
	p = spaced(t, p, line, 5)
	assert.True(t, p.Feasible([]int{0, 1, 3}))
	assert.False(t, p.Feasible([]int{0, 1, 2}))
	assert.Equal(t, mesp.StatusOptimal, solveAndVerify(t, p, mesp.SolveOptions{}).Status)
	later, err := p.WithFixed([]int{2}, nil)
	require.NoError(t, err)
	assert.Equal(t, mesp.StatusInfeasible, solveAndVerify(t, later, mesp.SolveOptions{}).Status)
}

func TestASpacingIsCheckedAndIsPartOfTheProblem(t *testing.T) {
	p, points := problem(t, testkit.Wishart(testkit.Rand(1), 6, 9), 2), lattice(1, 6, 9)
	prints := map[string]bool{}
	for _, q := range []*mesp.Problem{p, spaced(t, p, points, 1), spaced(t, p, points, 2), spaced(t, p, lattice(2, 6, 9), 2)} {
		prints[q.Fingerprint()] = true
	}
	assert.Len(t, prints, 4)

	_, err := spaced(t, p, points, 1).Complement()
	assert.ErrorContains(t, err, "minimum distance")
	_, err = spaced(t, p, points, 1).WithSpacing(points, 2)
	assert.ErrorContains(t, err, "already")
	_, err = p.WithSpacing(points, math.NaN())
	assert.ErrorContains(t, err, "must be between")
	_, err = p.WithSpacing(points.T(), 1)
	assert.ErrorContains(t, err, "2×6")
	points.Set(3, 1, math.Inf(1))
	_, err = p.WithSpacing(points, 1)
	assert.ErrorContains(t, err, "site 4")
}
