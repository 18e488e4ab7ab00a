package entropy

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/search"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

func TestAWideGapEarnsAnnealingSoonerThanANarrowOne(t *testing.T) {
	in, err := instance.New(covariance.NewDense(testkit.Wishart(testkit.Rand(1), 30, 40)), 5)
	require.NoError(t, err)
	e, err := New(in)
	require.NoError(t, err)
	// wait returns how many relaxations with the given gap pass until the subset improves.
	wait := func(gap float64) (count int) {
		pool := search.NewPool(e, 1)
		pool.Offer([]int{0, 1, 2, 3, 4})
		first, c := pool.Best(), criterion.Config{Pool: pool}
		c.Engine.Kernels = lapack.Default()
		var h reheater
		var out bound.Outcome
		out.Bound = first + gap
		for ; count < 10_000 && pool.Best() == first; count++ {
			h.relaxed(t.Context(), e, c, &criterion.Node{Bound: math.Inf(1)}, &out)
		}
		return count
	}
	assert.IsIncreasing(t, []int{100, wait(5), wait(1), wait(0.1)})
	assert.Equal(t, 10_000, wait(0.1))
}
