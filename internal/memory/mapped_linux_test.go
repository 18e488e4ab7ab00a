package memory

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheLimitOnAddressesCountsWhatIsMapped(t *testing.T) {
	const generous = 1 << 46 // above all that the race detector maps, so that the test itself is not starved
	var old syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_AS, &old))
	limit := syscall.Rlimit{Cur: min(old.Cur, generous), Max: old.Max}
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_AS, &limit))
	defer func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_AS, &old)) }()
	left := unmapped()
	assert.Contains(t, left.limit, "ulimit")
	assert.Less(t, left.free, float64(limit.Cur)-mappingMargin)
}
