package spacing

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCloseIsExact(t *testing.T) {
	r := &Rule{Distance: 5, Points: []Point{{}, {3, 4}, {3, math.Nextafter(4, 0)}, {1e-200, 0}, {-1e308}, {1e308}}}
	assert.False(t, r.Close(0, 1))
	assert.True(t, r.Close(0, 2))
	assert.True(t, r.Close(1, 3), "nearer than 5 by what no float64 sum can show")
	assert.False(t, r.Close(4, 5))
	assert.False(t, r.Close(0, 0))
}

func TestOverlapGrowsAsSitesApproachUnlessBothAreExcused(t *testing.T) {
	r := &Rule{Distance: 2, Points: []Point{{0}, {0.5}, {1.9}, {2}}, Excused: []int{1, 2}}
	assert.Greater(t, r.Overlap(0, 1), r.Overlap(0, 2))
	assert.Positive(t, r.Overlap(0, 2))
	assert.Zero(t, r.Overlap(0, 3))
	assert.Zero(t, r.Overlap(1, 2))
	assert.True(t, r.Allows([]int{1, 2}))
	assert.False(t, r.Allows([]int{1, 2, 3}))
}
