package covariance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestTheFactorOfReadingsIsTheirEstimate(t *testing.T) {
	rng, readings := rand.New(rand.NewPCG(1, 1)), mat.NewDense(12, 40, nil)
	readings.Apply(func(t, j int, _ float64) float64 {
		switch {
		case j == 7:
			return 3
		case (t*40+j)%53 == 0:
			return math.NaN()
		}
		return float64(1+j%4) * (math.Sin(float64(t+j/9)) + 0.3*rng.NormFloat64())
	}, readings)
	for _, o := range []EstimateOptions{{}, {Correlation: true}, {Shrinkage: 0.2}, {AutoShrinkage: true, Correlation: true}} {
		want, err := Estimate(readings, o)
		require.NoError(t, err)
		f, shrinkage, err := EstimateFactor(readings, o)
		require.NoError(t, err)
		assert.InDelta(t, want.Shrinkage, shrinkage, 1e-12)
		assert.InDeltaSlice(t, want.C.RawSymmetric().Data, whole(f).Data, 1e-11)
	}
	_, _, err := EstimateFactor(readings, EstimateOptions{Pairwise: true})
	assert.ErrorContains(t, err, "pairwise")
}
