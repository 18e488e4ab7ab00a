package entropy

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func atRoot(t testing.TB, c mat.Symmetric, need int) *bounder {
	b := prepared(t, c)
	require.NoError(t, b.Restrict(&check.View{Free: b.all, Need: need}, check.Quick))
	return b
}

func enumeration(level float64, leaveOut bool) *proof.Step {
	step := &proof.Step{Rule: proof.Enumeration, Bound: level}
	if leaveOut {
		step.Pieces = []proof.Piece{{Model: proof.Complement}}
	}
	return step
}

// wholeRows are short and long, and of whole numbers, so that many subsets meet them exactly.
func wholeRows(rng *rand.Rand, n, count int) []check.Row {
	rows := make([]check.Row, count)
	for i := range rows {
		lowest := -rng.IntN(3)
		for _, place := range slices.Sorted(slices.Values(rng.Perm(n)[:1+rng.IntN(n)])) {
			value := float64(lowest + rng.IntN(4))
			rows[i].Sites, rows[i].Values = append(rows[i].Sites, int32(place)), append(rows[i].Values, value)
			rows[i].Limit += value * float64(rng.IntN(2))
		}
	}
	return rows
}

func meets(rows []check.Row, places []int) bool {
	return !slices.ContainsFunc(rows, func(row check.Row) bool {
		load := 0.0
		for k, place := range row.Sites {
			if slices.Contains(places, int(place)) {
				load += row.Values[k]
			}
		}
		return load > row.Limit
	})
}

func TestTheSearchVisitsJustTheFeasibleSubsetsAboveItsLevel(t *testing.T) {
	searched := 0
	for seed := range 150 {
		rng := testkit.Rand(seed)
		n := 9 + rng.IntN(5)
		need, spread, shift := 1+rng.IntN(n-1), 1+20*rng.IntN(2), rng.IntN(3)*150-150
		c := testkit.Scaled(testkit.Wishart(rng, n, n+2), func() float64 { return math.Ldexp(1, shift+rng.IntN(spread)) })
		rows := wholeRows(rng, n, rng.IntN(4))
		var values []float64
		byName := map[string]float64{}
		for _, places := range combin.Combinations(n, need) {
			if meets(rows, places) {
				var block mat.SymDense
				var factor mat.Cholesky
				block.SubsetSym(c, places)
				require.True(t, factor.Factorize(&block))
				values, byName[fmt.Sprint(places)] = append(values, factor.LogDet()), factor.LogDet()
			}
		}
		if len(values) == 0 {
			continue
		}
		slices.Sort(values)
		above := 1 + rng.IntN(min(20, len(values)))
		level := values[len(values)-above] - 1e-7
		visit := func(places []int) {
			name := fmt.Sprint(slices.Sorted(slices.Values(places)))
			require.Contains(t, byName, name, seed)
			require.Greater(t, byName[name], level, seed)
			delete(byName, name)
			above--
		}
		require.NoError(t, atRoot(t, c, need).Enumerate(t.Context(), enumeration(level, seed%2 == 0), rows, visit))
		require.Zero(t, above, seed)
		searched++
	}
	require.Greater(t, searched, 100)
}

// evenlySpaced is an exponential covariance on a line, on which the best subset is known.
func evenlySpaced(gaps, width int) (c *mat.SymDense, best []int, value float64) {
	const rho = 0.7
	n := gaps*width + 1
	c = mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			c.SetSym(i, j, math.Pow(rho, float64(j-i)))
		}
		if i%width == 0 {
			best = append(best, i)
		}
	}
	return c, best, float64(gaps) * math.Log(1-math.Pow(rho, float64(2*width)))
}

func TestTheSearchPrunesAndCanBeStopped(t *testing.T) {
	c, best, value := evenlySpaced(8, 6)
	b := atRoot(t, c, len(best))
	var visited [][]int
	visit := func(places []int) { visited = append(visited, slices.Sorted(slices.Values(places))) }
	require.NoError(t, b.Enumerate(t.Context(), enumeration(value-1e-9, false), nil, visit))
	require.Equal(t, [][]int{best}, visited)
	require.Less(t, b.search.work, combin.Binomial(len(b.all), len(best))/1000)

	b.search.limit = b.search.work - 1
	require.ErrorIs(t, b.search.run(t.Context(), &b.m, b.need, value-1e-9), errTooMany)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	require.ErrorIs(t, b.Enumerate(ctx, enumeration(-1e300, false), nil, func([]int) { cancel() }), context.Canceled)
	require.Less(t, b.search.work, 2*pauseWork)
}

func BenchmarkDepthFirst(b *testing.B) {
	c, best, value := evenlySpaced(9, 6)
	node := atRoot(b, c, len(best))
	for b.Loop() {
		require.NoError(b, node.Enumerate(b.Context(), enumeration(value-1e-9, false), nil, func([]int) {}))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*node.search.work), "ns/child")
}
