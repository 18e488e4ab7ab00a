package shortlist

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTopAgreesWithSorting(t *testing.T) {
	keys := make([]float64, 500)
	for k, v := range rand.New(rand.NewPCG(1, 1)).Perm(len(keys)) {
		keys[k] = float64(v)
	}
	assert.Equal(t, []float64{499, 498, 497, 496}, Gather(keys, Top(keys, 4)))
	assert.Equal(t, []int{1, 3}, Top([]float64{math.NaN(), 2, math.Inf(-1), 2}, 3))
	assert.Empty(t, Top(keys, 0))
}

func TestSpreadServesEveryCell(t *testing.T) {
	assert.Equal(t, []int{0, 4, 1}, Spread([]float64{9, 8, 7, 1, 2}, []int32{0, 0, 0, 2, 2}, 3, 1, 1))
}

func TestSampleTakesOneFromEachRun(t *testing.T) {
	sample := Sample(rand.New(rand.NewPCG(1, 1)), []int{10, 11, 20, 21, 30, 31}, 3)
	assert.Equal(t, []int{1, 2, 3}, []int{sample[0] / 10, sample[1] / 10, sample[2] / 10})
	assert.Equal(t, []int{1, 2, 5}, Union([]int{5, 1}, []int{2, 5}))
}
