package covariance

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func TestEstimateIsTheSampleCovariance(t *testing.T) {
	readings := mat.NewDense(4, 2, []float64{0.5, 2, 1.5, 5, 5.5, 4, 2.5, 5})
	before := mat.DenseCopyOf(readings)
	var want mat.SymDense
	stat.CovarianceMatrix(&want, readings, nil)
	got, err := Estimate(readings, EstimateOptions{})
	require.NoError(t, err)
	assert.True(t, mat.EqualApprox(&want, got.C, 1e-14))
	assert.Equal(t, before, readings)
}

func TestEstimateRefusals(t *testing.T) {
	gap := math.NaN()
	for want, readings := range map[string]mat.Matrix{
		"nil":                           nil,
		"two times or more":             mat.NewDense(1, 2, nil),
		"reading 1 of site 0":           mat.NewDense(2, 1, []float64{1, math.Inf(1)}),
		"site 1 has fewer than two":     mat.NewDense(2, 2, []float64{1, 2, 3, gap}),
		"sites 0 and 1 have fewer than": mat.NewDense(4, 2, []float64{1, gap, 2, gap, gap, 1, gap, 2}),
	} {
		_, err := Estimate(readings, EstimateOptions{Pairwise: true})
		assert.ErrorContains(t, err, want)
	}
}

func TestMendTakesTheUpperTriangle(t *testing.T) {
	c := mat.NewSymDense(2, []float64{1, 2, 0, 1}) // its eigenvalues are −1 and 3
	_, err := Mend(c, MendOptions{Noise: 0.5})
	require.ErrorIs(t, err, ErrIndefinite)
	assert.Equal(t, 2.0, c.At(0, 1))
	done, err := Mend(c, MendOptions{Repair: true})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{1.5, 1.5, 1.5, 1.5}, c.RawSymmetric().Data, 1e-14)
	assert.True(t, done.Repaired)
	assert.InDelta(t, 0.5, done.Change, 1e-14)
}
