package heuristic

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

// latest remembers the last subset offered.
type latest struct{ subset []int }

func (l *latest) Threshold() float64 { return math.Inf(-1) }
func (l *latest) Offer(subset []int) { l.subset = subset }

func TestTableauPricesEverySwapAfterUpdates(t *testing.T) {
	c := testkit.Wishart(testkit.Rand(1), 10, 12)
	var table Tableau
	require.True(t, table.Load(lapack.Default(), lapack.Matrix{Rows: 10, Cols: 10, Stride: 10, Data: c.RawSymmetric().Data}, []int{0, 1, 2, 3}))
	for _, move := range [][2]int{{1, 7}, {3, 9}, {1, 1}} {
		table.Swap(move[0], move[1])
	}
	require.Equal(t, []int{0, 1, 2, 9}, table.Subset)
	for i := range table.Subset {
		for j := 3; j < 9; j++ {
			swapped := slices.Clone(table.Subset)
			swapped[i] = j
			ratio := math.Pow(table.B.At(i, j), 2) + table.M.At(i, i)*table.D[j]
			require.InDelta(t, testkit.LogDet(c, swapped)-testkit.LogDet(c, table.Subset), math.Log(ratio), 1e-10)
		}
	}
}

func TestGreedyAndDualGreedyFollowTheirDefinitions(t *testing.T) {
	const n, s = 9, 4
	c := testkit.Wishart(testkit.Rand(2), n, 11)
	r := &instance.Reduced{C: lapack.Matrix{Rows: n, Cols: n, Stride: n, Data: c.RawSymmetric().Data}, S: s, Sites: []int{0, 1, 2, 3, 4, 5, 6, 7, 8}}
	// step returns the best subset that differs from set by one site, and has the given size.
	step := func(set []int, size int) []int {
		all := testkit.Enumerate(c, size, nil, nil)
		return all[slices.IndexFunc(all, func(o testkit.Subset) bool {
			return len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(set, o.Sites))))) == max(size, len(set))
		})].Sites
	}
	up, down := []int{}, r.Sites
	for len(up) < s {
		up = step(up, len(up)+1)
	}
	for len(down) > s {
		down = step(down, len(down)-1)
	}
	var sink latest
	h := New(lapack.Default(), &sink, 0)
	h.Reset(r, nil, 0)
	h.Greedy(0)
	require.Equal(t, up, sink.subset)
	h.DualGreedy()
	require.Equal(t, down, sink.subset)
}
