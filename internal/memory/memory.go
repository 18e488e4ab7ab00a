// Package memory refuses a large allocation that the process could not make. The Go runtime ends the
// program when memory runs out, so the question must be asked beforehand.
package memory

import (
	"fmt"
	"runtime/debug"
	"slices"
)

// smallBytes is the size below which an allocation is not worth the system calls of a check.
const smallBytes = 16 << 20

// Error reports an allocation that does not fit.
type Error struct {
	What         string  // what the memory is for
	Needed, Free float64 // bytes
	Limit        string  // what sets the limit
}

func (e *Error) Error() string {
	return fmt.Sprintf("not enough memory: %s needs %s, and %s leaves %s", e.What, size(e.Needed), e.Limit, size(e.Free))
}

func size(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}

// Check returns an [*Error] if so many more bytes would exceed the limit of the container, of the Slurm
// job or of the address space, or the memory of the machine. what is a noun, such as "a matrix of order
// 9000". The size is a float64 so that a product of declared sizes cannot overflow.
func Check(what string, bytes float64) error {
	if bytes < smallBytes || bytes <= tightest().free {
		return nil
	}
	debug.FreeOSMemory() // garbage may be all that is in the way
	left := tightest()
	if bytes <= left.free {
		return nil
	}
	return &Error{What: what, Needed: bytes, Free: max(0, left.free), Limit: left.limit}
}

// CheckFloats is [Check] for a table of float64.
func CheckFloats(what string, rows, cols int) error {
	return Check(what, 8*float64(rows)*float64(cols))
}

// Grow returns values with room for n more. It grows by half at least, so that appending stays linear.
func Grow(what string, values []float64, n int) ([]float64, error) {
	if len(values)+n <= cap(values) {
		return values, nil
	}
	more := max(n, len(values)/2)
	if err := CheckFloats(what, 1, len(values)+more); err != nil {
		return nil, err
	}
	return slices.Grow(values, more), nil
}
