package bound_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion/entropy"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

var bounds = bound.For(bound.LogDet)

func reduce(t *testing.T, c testkit.Case) *instance.Reduced {
	in, err := instance.New(covariance.NewDense(c.C), c.S)
	require.NoError(t, err)
	e, err := entropy.New(in)
	require.NoError(t, err)
	r, ok := e.NewRestrictor(lapack.Default()).Restrict(in.Fixed)
	require.True(t, ok)
	return r
}

// requireValid requires that the bound, and each bound that it gives with a site fixed, covers its subsets.
func requireValid(t *testing.T, out *bound.Outcome, all []testkit.Subset, label string) {
	for _, subset := range all {
		lowest := out.Bound
		for j := range out.Reduced {
			if slices.Contains(subset.Sites, j) {
				lowest = min(lowest, out.IfOne(j))
			} else {
				lowest = min(lowest, out.IfZero(j))
			}
		}
		require.GreaterOrEqual(t, lowest, subset.Value, label)
	}
}

func TestEveryBoundIsValidWithEveryFactorAtVariancesFarApart(t *testing.T) {
	factors := []bound.Factorization{bound.NoFactor, bound.CholeskyFactor, bound.SpectralFactor, bound.SquareRootFactor}
	solved, declined := 0, 0
	for seed := range testkit.Scale(240, 40) {
		rng, n := testkit.Rand(seed), 7
		// Nearly independent sites make the bounds tight, so that rounding shows.
		base, weight := testkit.Wishart(rng, n, n+2), math.Pow(10, float64(-seed%8))
		c := testkit.Symmetric(n, func(i, j int) float64 { return base.At(i, j) * []float64{1, weight}[min(1, i-j)] })
		spread := []float64{1e6, 1e6, 1e5, 1e3}[seed/8%4]
		c = testkit.Scaled(c, func() float64 { return math.Pow(spread, float64(rng.IntN(3)/2)) })
		s := 1 + rng.IntN(n-1)
		r, all := reduce(t, testkit.Case{C: c, S: s}), testkit.Enumerate(c, s, nil, nil)
		for _, factor := range factors {
			engine := bound.NewEngine(bound.Config{Kernels: []*lapack.Kernels{lapack.Default(), lapack.Gonum()}[seed%2], Factorization: factor})
			for _, kind := range bounds {
				out, err := engine.Solve(t.Context(), r, bound.Task{Mix: bound.Mix{kind}, Settings: nlp.Settings{Sharp: seed%3 == 0}})
				if bound.Declined(err) {
					declined++
					continue
				}
				require.NoError(t, err)
				requireValid(t, out, all, fmt.Sprintf("seed %d, %s, factor %d", seed, kind.Name, factor))
				solved++
			}
		}
	}
	require.Greater(t, solved, 10*declined)
}

func TestAWarmStartSavesIterations(t *testing.T) {
	r := reduce(t, testkit.Case{C: testkit.Wishart(testkit.Rand(1), 30, 34), S: 14})
	engine := bound.NewEngine(bound.Config{Kernels: lapack.Default()})
	for _, kind := range bounds.Where(func(k *bound.Kind) bool { return k.Direct == nil && k.Rounds == 0 }) {
		task := bound.Task{Mix: bound.Mix{kind}, Settings: nlp.Settings{Tolerance: 1e-4}}
		out, err := engine.Solve(t.Context(), r, task)
		require.NoError(t, err)
		cold, value := out.Iterations, out.Bound
		require.Len(t, engine.Priorities(nil), r.N())

		task.Warm = engine.Warm()
		out, err = engine.Solve(t.Context(), r, task)
		require.NoError(t, err)
		require.Less(t, out.Iterations, cold, kind.Name)
		require.InDelta(t, value, out.Bound, 2e-4, kind.Name)
	}
}

func TestFlooringTightensAugFact(t *testing.T) {
	c := testkit.Wishart(testkit.Rand(2), 60, 64)
	engine := bound.NewEngine(bound.Config{Kernels: lapack.Default()})
	for _, side := range []struct {
		suffix string
		s      int
	}{{"", 30}, {"-comp", 45}} {
		r := reduce(t, testkit.Case{C: c, S: side.s})
		value := func(name string) float64 {
			out, err := engine.Solve(t.Context(), r, bound.Task{Mix: bound.Mix{bounds.Named(name + side.suffix)}})
			require.NoError(t, err)
			return out.Bound
		}
		require.Less(t, value("floor-fact"), value("aug-fact")-0.01)
	}
}

func TestWhatIsAffordable(t *testing.T) {
	require.Equal(t, bounds.Names()[:7], bounds.Shown(300, 150, false).Names())
	require.Equal(t, []string{"spectral", "fact", "fact-comp", "linx"}, bounds.Shown(124, 60, true).Names())
	require.Equal(t, []string{"spectral", "fact", "linx"}, bounds.Shown(2000, 200, false).Names())
	require.Equal(t, []string{"fact"}, bounds.Shown(2000, 300, false).Names())
	require.Equal(t, []string{"aug-fact", "aug-fact-comp"}, bounds.Strongest(400, 20, false).Names())
	require.Equal(t, []string{"fact"}, bounds.Strongest(2000, 20, false).Names())
	require.Equal(t, []string{"fact", "linx"}, bounds.ForFixing().Names())
}

func TestParse(t *testing.T) {
	mix, err := bounds.Parse(" Fact + linx")
	require.NoError(t, err)
	require.Equal(t, "fact+linx", mix.String())
	for name, cause := range map[string]string{"lynx": "unknown bound", "fact+fact": "twice", "fact+spectral": "cannot be mixed"} {
		_, err := bounds.Parse(name)
		require.ErrorContains(t, err, cause)
	}
}
