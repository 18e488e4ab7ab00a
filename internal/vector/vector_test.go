package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func random(rng *rand.Rand, n int, scale float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = scale * rng.Float64()
	}
	return x
}

func TestExpIsAccurate(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, x := range slices.Concat(random(rng, 5000, -229), random(rng, 5000, -2), random(rng, 500, 700)) {
		require.InEpsilon(t, math.Exp(x), Exp(x), 0x1p-51, "at %v", x)
	}
	assert.Equal(t, 1.0, Exp(0))
	assert.Zero(t, Exp(-231))
	assert.Zero(t, Exp(math.Inf(-1)))
}

// A slice of one entry takes the plain loop, and a long one the assembly.
func TestEntriesDoNotDependOnTheLoop(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const n, dims = 203, 5
	point, panel := random(rng, dims, 3), random(rng, dims*n, 3)
	distances, dots := make([]float64, n), make([]float64, n)
	Distances(distances, point, panel, 0.7)
	Dots(dots, point, panel)
	x := slices.Concat([]float64{0, 230, 230.1, 1e300, math.Inf(1)}, random(rng, 100, 300), random(rng, n-105, 2))
	roots, decayed := slices.Clone(x), slices.Clone(x)
	Sqrt(roots)
	Decay(decayed, 1.3)
	for j := range n {
		other, one := make([]float64, dims), []float64{0}
		for a := range other {
			other[a] = panel[a*n+j]
		}
		Distances(one, other, point, 0.7)
		require.Equal(t, one[0], distances[j])
		Dots(one, other, point)
		require.Equal(t, one[0], dots[j])
		require.Equal(t, math.Sqrt(x[j]), roots[j])
		require.Equal(t, 1.3*Exp(-x[j]), decayed[j])
	}
}

func TestSwapLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{0, 1, 15, 16, 17, 100} {
		x, y, before := random(rng, n, 1), random(rng, n, 1), random(rng, n, 1)
		after, want := slices.Clone(before), []int32{}
		AddTwo(after, 2, x, -3, y)
		for j := range n {
			assert.InDelta(t, before[j]+2*x[j]-3*y[j], after[j], 1e-14)
			if x[j]*x[j]+0.5*y[j] > 0.6 {
				want = append(want, int32(j))
			}
		}
		assert.Equal(t, want, Above(make([]int32, n), x, y, 0.5, 0.6))
	}
}
