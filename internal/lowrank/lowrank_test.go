package lowrank

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
)

func scattered(t *testing.T, n, s int, m covariance.Model) *instance.Instance {
	rng, points := testkit.Rand(n), mat.NewDense(n, 2, nil)
	points.Apply(func(int, int, float64) float64 { return rng.Float64() }, points)
	field, err := covariance.NewField(points, m)
	require.NoError(t, err)
	in, err := instance.New(field, s)
	require.NoError(t, err)
	return in
}

func TestTheBoundTightensWhateverTheThreads(t *testing.T) {
	in := scattered(t, 1500, 20, covariance.Model{Family: covariance.Exponential, Range: 0.3})
	var bounds [2][]float64
	for k := range bounds {
		b := New(in, Config{Kernels: lapack.Default(), Threads: 1 + 2*k, Ridge: 1e-10})
		for range 3 {
			bounds[k] = append(bounds[k], b.Best.Bound)
			b.Step(t.Context(), nil, true)
			b.Step(t.Context(), nil, false)
		}
	}
	assert.IsDecreasing(t, bounds[0])
	assert.Equal(t, bounds[0], bounds[1])
}

func TestTheCutHoldsForEverySubsetOfANearlySingularModel(t *testing.T) {
	for _, reach := range []float64{0.5, 3, 20} {
		in := scattered(t, 11, 6, covariance.Model{Family: covariance.Gaussian, Range: reach})
		b := New(in, Config{Kernels: lapack.Gonum(), Threads: 1, Ridge: 1e-13})
		for !b.Done() {
			b.Step(t.Context(), nil, true)
		}
		var c lapack.Matrix
		in.Source.Block(&c, nil, nil)
		all := testkit.Enumerate(mat.NewSymDense(11, c.Data), 6, nil, nil)
		assert.Less(t, b.Best.Bound, all[0].Value+1+0.1*math.Abs(all[0].Value))
		for _, subset := range all {
			value := b.Best.constant
			for _, j := range subset.Sites {
				value += b.Best.Reduced[j]
			}
			require.GreaterOrEqual(t, value, subset.Value, "range %g", reach)
		}
	}
}
