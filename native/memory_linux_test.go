//go:build cgo

package native

import (
	"fmt"
	"os"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"
)

func residentBytes(t *testing.T) int {
	debug.FreeOSMemory()
	text, err := os.ReadFile("/proc/self/statm")
	require.NoError(t, err)
	var size, resident int
	_, err = fmt.Sscan(string(text), &size, &resident)
	require.NoError(t, err)
	return resident * os.Getpagesize()
}

func TestTenThousandSolvesDoNotGrowMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: takes some seconds")
	}
	solve := func(count int) {
		for range count {
			_, err := SolveIpopt(task(&bowl{}, Option{"tol", "1e-2"}))
			require.NoError(t, err)
		}
	}
	solve(500)
	before := residentBytes(t)
	solve(10_000)
	// One leaked problem is several kilobytes; this allows 200 bytes a solve.
	require.Less(t, residentBytes(t)-before, 2<<20)
}
