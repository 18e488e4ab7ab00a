package instance

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// box is a model on a grid with the given sides, a tenth apart, so that its coordinates are rounded.
func box(t *testing.T, m covariance.Model, x, y, z int) *Instance {
	points := mat.NewDense(x*y*z, 3, nil)
	for j := range x * y * z {
		points.SetRow(j, []float64{0.1 * float64(j%x), 0.1 * float64(j/x%y), 0.1 * float64(j/x/y)})
	}
	field, err := covariance.NewField(points, m)
	require.NoError(t, err)
	in, err := NewStored(field, 3)
	require.NoError(t, err)
	return in
}

var exponential = covariance.Model{Family: covariance.Exponential, Range: 0.3}

func TestMirrorsOfGrids(t *testing.T) {
	const rounding = 1e-14
	turned := covariance.Model{Family: covariance.Exponential, Range: 0.3, Angle: 30, Ratio: 0.5}
	assert.Len(t, box(t, exponential, 9, 1, 1).Mirrors(rounding), 1)
	assert.Len(t, box(t, exponential, 5, 8, 1).Mirrors(rounding), 3)
	assert.Len(t, box(t, exponential, 4, 4, 4).Mirrors(rounding), 47)
	assert.Len(t, box(t, turned, 6, 6, 1).Mirrors(rounding), 1)
	assert.Len(t, box(t, covariance.Model{Family: covariance.Spherical, Range: 0.25}, 12, 12, 1).Mirrors(rounding), 7)

	square := box(t, exponential, 7, 7, 1)
	mirrors := square.Mirrors(rounding)
	assert.Len(t, mirrors, 7)
	assert.Positive(t, square.Asymmetry(mirrors))
	assert.LessOrEqual(t, square.Asymmetry(mirrors), rounding)
	assert.Len(t, square.Mirrors(0), 1, "only the transposition is exact")
}

func TestMirrorsKeepTheRules(t *testing.T) {
	square := box(t, exponential, 5, 5, 1)
	corner, err := square.WithFixed([]int{0}, nil)
	require.NoError(t, err)
	assert.Len(t, corner.Mirrors(1e-14), 1)
	cost := mat.NewDense(1, 25, nil)
	cost.Apply(func(_, j int, _ float64) float64 { return math.Abs(float64(j%5 - 2)) }, cost)
	priced, err := square.WithRows(sparse.From(cost), []float64{3})
	require.NoError(t, err)
	assert.Len(t, priced.Mirrors(1e-14), 3)
}

func TestNoMirrorsAreFoundOfRandomOrOfInterchangeableSites(t *testing.T) {
	equal := testkit.Symmetric(60, func(i, j int) float64 { return 1 / float64(1+min(1, max(i-j, j-i))) })
	for _, c := range []*mat.SymDense{testkit.Wishart(testkit.Rand(1), 30, 40), equal} {
		in, err := New(covariance.NewDense(c), 3)
		require.NoError(t, err)
		assert.Nil(t, in.Mirrors(1e-14))
	}
}

func TestIsGroup(t *testing.T) {
	assert.True(t, Mirrors{{1, 2, 0}, {2, 0, 1}}.IsGroup(3))
	assert.False(t, Mirrors{{1, 2, 0}}.IsGroup(3))
	assert.False(t, Mirrors{{1, 1, 0}}.IsGroup(3))
	assert.False(t, Mirrors{{1, 0}}.IsGroup(3))
}
