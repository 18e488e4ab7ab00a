package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// mappingMargin allows for the runtime, which maps its heap in arenas of 64 MiB and may ask for one
// more to align them.
const mappingMargin = 128 << 20

// unmapped returns how much more the process may map.
func unmapped() room {
	var pages [6]float64 // the first counts all mappings, and the last those of data
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5])
	}
	least := room{free: math.Inf(1)}
	lower := func(name string, resource int, usedPages float64) {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			least.lower(name, float64(limit.Cur)-usedPages*float64(os.Getpagesize())-mappingMargin)
		}
	}
	lower("the limit on the address space (ulimit -v)", syscall.RLIMIT_AS, pages[0])
	lower("the limit on data (ulimit -d)", syscall.RLIMIT_DATA, pages[5])
	return least
}
