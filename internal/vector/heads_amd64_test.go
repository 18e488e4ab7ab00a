//go:build !purego

package vector

import "testing"

func TestOlderProcessors(t *testing.T) {
	had2, had512 := hasAVX2, hasAVX512
	defer func() { hasAVX2, hasAVX512 = had2, had512 }()
	hasAVX512 = false
	t.Run("AVX2", TestSwapLoops)
	hasAVX2 = false
	t.Run("plain", TestSwapLoops)
	t.Run("plain entries", TestEntriesDoNotDependOnTheLoop)
}
