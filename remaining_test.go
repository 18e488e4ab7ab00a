package mesp

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

// chain is the exponential model on n points of a line, a unit apart, with every spacing-th point chosen.
func chain(tb testing.TB, n, spacing int) (field *covariance.Field, subset []int) {
	points := mat.NewDense(n, 1, nil)
	for j := range n {
		points.Set(j, 0, float64(j))
		if j%spacing == 0 {
			subset = append(subset, j)
		}
	}
	field, err := covariance.NewField(points, covariance.Model{Family: covariance.Exponential, Range: float64(spacing)})
	require.NoError(tb, err)
	return field, subset
}

// meteredSource counts the blocks that are larger than a chunk.
type meteredSource struct {
	covariance.Source
	oversized atomic.Int64
}

func (m *meteredSource) Block(dst *lapack.Matrix, rows, cols []int) {
	m.Source.Block(dst, rows, cols)
	if dst.Rows*dst.Cols > chunkEntries {
		m.oversized.Add(1)
	}
}

// The exponential model on a line is a Markov chain, so only a site's two chosen neighbours count.
func TestRemainingVariancesOfAMatrixThatIsNeverStored(t *testing.T) {
	const n, spacing = 30_001, 1500
	field, subset := chain(t, n, spacing)
	source := &meteredSource{Source: field}
	unexplained := func(distance int) float64 { return -math.Expm1(-2 * float64(distance) / spacing) }
	worst := 0.0
	for j, variance := range remainingVariances(source, subset) {
		want := unexplained(j%spacing) * unexplained(spacing-j%spacing) / unexplained(spacing)
		worst = max(worst, math.Abs(variance-want))
	}
	assert.Less(t, worst, 1e-12)
	assert.Zero(t, source.oversized.Load())
}

func BenchmarkRemainingVariancesOfAMillionSites(b *testing.B) {
	field, subset := chain(b, 1_000_000, 10_000)
	b.ReportAllocs()
	for b.Loop() {
		remainingVariances(field, subset)
	}
}
