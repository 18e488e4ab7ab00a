package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// hugeBytes is the size from which an array holds at least one whole huge page.
const hugeBytes = 4 << 20

// Floats returns n zeros. For a large array it asks for huge pages, since faulting small ones in costs
// more than filling them.
func Floats(n int) []float64 {
	values := make([]float64, n)
	if 8*n < hugeBytes {
		return values
	}
	start, page := unsafe.Pointer(&values[0]), uintptr(os.Getpagesize())
	skipped := -uintptr(start) % page
	// It is only advice, which a kernel without huge pages refuses.
	_ = unix.Madvise(unsafe.Slice((*byte)(start), 8*n)[skipped:], unix.MADV_HUGEPAGE)
	return values
}
