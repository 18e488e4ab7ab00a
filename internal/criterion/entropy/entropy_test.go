package entropy

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

func build(t testing.TB, c *mat.SymDense, s int) *Entropy {
	in, err := instance.New(covariance.NewDense(c), s)
	require.NoError(t, err)
	e, err := New(in)
	require.NoError(t, err)
	return e
}

func TestValueKeepsItsDigitsWhenIllConditioned(t *testing.T) {
	all, worst := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 0.0
	for seed := range 40 {
		c := testkit.Gaussian(testkit.Rand(seed), len(all), 1+float64(seed)/3)
		if want := testkit.LogDet(c, all); !math.IsInf(want, -1) {
			require.InDelta(t, want, build(t, c, 2).Value(all), 1e-10)
			worst = max(worst, mat.Cond(c, 2))
		}
	}
	require.Greater(t, worst, 1e14)
}

func TestReducedValuesAreNeverBelowTheTrueOnes(t *testing.T) {
	for seed := range 180 {
		rng := testkit.Rand(seed)
		c, _ := testkit.Families[seed%len(testkit.Families)].Make(rng, 9)
		e := build(t, c, 2)
		e.in.S = 5
		r, ok := e.NewRestrictor(lapack.Default()).Restrict([]int8{1, 0, -1, 1, 0, 0, 1, 0, 0})
		require.True(t, ok)
		for _, subset := range testkit.Enumerate(mat.NewSymDense(r.N(), r.C.Data), r.S, nil, nil) {
			want := testkit.LogDet(c, r.Lift(subset.Sites))
			require.GreaterOrEqual(t, r.Offset+r.OffsetError+subset.Value, want, seed)
			if seed%len(testkit.Families) == 0 {
				require.InDelta(t, want, r.Offset+subset.Value, 1e-10)
			}
		}
	}
}

func TestConditionalVariances(t *testing.T) {
	c := testkit.Scaled(testkit.Wishart(testkit.Rand(1), 6, 8), func() float64 { return 1e7 })
	whole := testkit.LogDet(c, []int{0, 2, 5})
	want := []float64{math.Exp(whole - testkit.LogDet(c, []int{2, 5})), math.Exp(whole - testkit.LogDet(c, []int{0, 5})), math.Exp(whole - testkit.LogDet(c, []int{0, 2}))}
	require.InEpsilonSlice(t, want, ConditionalVariances(covariance.NewDense(c), []int{0, 2, 5}), 1e-10)
}

func TestALargeMatrixIsSampledAndNotCopied(t *testing.T) {
	const n = instance.LargeOrder + 1
	c := lapack.NewMatrix(n, n)
	for j := range n {
		c.Set(j, j, 1)
	}
	e := build(t, mat.NewSymDense(n, c.Data), 3)
	r, ok := e.NewRestrictor(lapack.Default()).Restrict(e.in.Fixed)
	require.True(t, ok)
	require.Same(t, &c.Data[0], &r.C.Data[0])

	for _, j := range []int{0, 1} {
		c.Set(n-1, j, 0.9)
		c.Set(j, n-1, 0.9)
	}
	_, err := New(e.in)
	require.ErrorContains(t, err, "not positive semidefinite")
}
