package instance

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func withRows(t *testing.T, n, s int, a *sparse.Matrix, b []float64) *Instance {
	in, err := New(covariance.NewDense(mat.NewDiagDense(n, nil)), s)
	require.NoError(t, err)
	in, err = in.WithRows(a, b)
	require.NoError(t, err)
	return in
}

func TestImpliedFindsWhatEnumerationFinds(t *testing.T) {
	const n, s = 8, 4
	for seed := range 300 {
		rng := testkit.Rand(seed)
		a, b := testkit.Rows(rng, n, s)
		in := withRows(t, n, s, sparse.From(a.Slice(0, 1, 0, n)), b[:1])
		fixed := []int8{In, Out, Free, Free, Free, Free, Free, Free}
		rng.Shuffle(n, func(i, j int) { fixed[i], fixed[j] = fixed[j], fixed[i] })
		feasible := slices.DeleteFunc(combin.Combinations(n, s), func(subset []int) bool {
			return !slices.Contains(subset, slices.Index(fixed, In)) || slices.Contains(subset, slices.Index(fixed, Out)) || !in.Satisfied(subset)
		})
		got, satisfiable := in.Implied(nil, 0, fixed, n-2, s-1)
		require.Equal(t, len(feasible) > 0, satisfiable, seed)

		var r Reduced
		in.Restrict(fixed, &r)
		require.Equal(t, len(feasible) == combin.Binomial(n-2, s-1), len(r.Rows) == 0, seed)

		var want []Fixing
		for _, j := range r.Sites {
			holding := 0
			for _, subset := range feasible {
				if slices.Contains(subset, j) {
					holding++
				}
			}
			if satisfiable && holding == 0 {
				want = append(want, Fixing{j, Out})
			} else if satisfiable && holding == len(feasible) {
				want = append(want, Fixing{j, In})
			}
		}
		require.Equal(t, want, got, seed)
	}
}

func TestSatisfiedIsExactAtTheEdgeOfTheTolerance(t *testing.T) {
	edge := entryTolerating(Tolerated(-1).Neg(Tolerated(-1)))
	row := mat.NewDense(1, 3, []float64{edge, math.Nextafter(edge, 2), 0})
	in := withRows(t, 3, 1, sparse.From(row), []float64{1})
	require.InDelta(t, 1+2*RowTolerance, edge, 1e-15)
	require.True(t, in.Satisfied([]int{0}))
	require.False(t, in.Satisfied([]int{1}))
}

func TestDerivedRowsHoldForTheSameSubsets(t *testing.T) {
	const n, s = 8, 4
	for seed := range 400 {
		rng := testkit.Rand(seed)
		a, b := testkit.Rows(rng, n, s)
		for range seed % 3 {
			huge := math.Pow(10, float64(6+rng.IntN(12))) * float64(1-2*rng.IntN(2)) * (1 + math.Abs(b[0]))
			a.Set(0, rng.IntN(n), huge)
			b[0] += huge * float64(rng.IntN(2))
		}
		in := withRows(t, n, s, sparse.From(a), b)
		restA, restB := in.RemainingRows([]int8{Free, Free, Free, Free, Free, Free, In, In})
		rest := withRows(t, n-2, s-2, restA, restB)
		for _, subset := range combin.Combinations(n-2, s-2) {
			require.Equal(t, in.Satisfied(append(slices.Clone(subset), 6, 7)), rest.Satisfied(subset), "%v %v %v", seed, in.Rows, subset)
		}

		flippedA, flippedB, err := in.ComplementRows()
		if err != nil {
			require.NotZero(t, seed%3, "only a row with a huge entry may be refused")
			continue
		}
		flipped, subsets := withRows(t, n, n-s, flippedA, flippedB), combin.Combinations(n, s)
		for k, subset := range subsets {
			require.Equal(t, in.Satisfied(subset), flipped.Satisfied(subsets[len(subsets)-1-k]), "%v %v %v", seed, in.Rows, subset)
		}
	}
}
