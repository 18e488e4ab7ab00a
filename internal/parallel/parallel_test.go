package parallel

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestChunksVisitEachIndexOnce(t *testing.T) {
	for _, count := range []int{0, 1, 7, 100} {
		visits := make([]int, count)
		assert.True(t, Chunks(t.Context(), 3, count, 7, func(worker, first, end int) {
			assert.Less(t, worker, 3)
			for j := first; j < end; j++ {
				visits[j]++
			}
		}))
		assert.Equal(t, slices.Repeat([]int{1}, count), visits)
	}
}

func TestChunksReportAnInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	runs := 0
	assert.False(t, Chunks(ctx, 1, 20, 10, func(_, _, _ int) {
		runs++
		cancel()
	}))
	assert.Equal(t, 1, runs)
}
