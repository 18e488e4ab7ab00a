//go:build cgo

package native

import (
	"io"
	"math"
	"os"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/native/internal/probe"
)

// endings are the ways out of SolveIpopt.
var endings = map[string]func(*bowl) Task{
	"solved":     func(b *bowl) Task { return task(b, Option{"tol", "1e-2"}) },
	"bad option": func(b *bowl) Task { return task(b, Option{"no_such", "1"}) },
	"failed":     func(b *bowl) Task { return task(b, Option{"linear_solver", "custom"}) },
	"logged": func(b *bowl) Task {
		logged := task(b)
		logged.Log = io.Discard
		return logged
	},
	"panicked": func(b *bowl) Task {
		b.fault = func(int) float64 { panic("boom") }
		return task(b)
	},
}

// leastGrowth is the least by which one run of work grows C's heap. A leak grows it at every run. Caches
// that fill, and the threads that Go starts, do so only at some.
func leastGrowth(work func()) int64 {
	const runs = 30
	least := int64(math.MaxInt64)
	for range runs {
		before := probe.HeapBytes()
		work()
		if growth := probe.HeapBytes() - before; growth >= 0 {
			least = min(least, growth)
		}
		if least == 0 {
			break
		}
	}
	return least
}

func TestASolveLeaksNoByteOfC(t *testing.T) {
	needIpopt(t)
	if probe.HeapBytes() < 0 {
		t.Skip("skipped: this C library does not count its heap")
	}
	if !isChild(t) {
		runChild(t, "GLIBC_TUNABLES=glibc.malloc.tcache_count=0")
		return
	}
	require.Positive(t, leastGrowth(probe.Leak), "the count must see one lost byte")
	for name, ending := range endings {
		assert.Zero(t, leastGrowth(func() { _, _ = SolveIpopt(ending(&bowl{})) }), name)
	}
}

func TestASolveKeepsNoProgramAndNoFile(t *testing.T) {
	needIpopt(t)
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	count := func(folder string) int {
		entries, err := os.ReadDir(folder)
		require.NoError(t, err)
		return len(entries)
	}
	_, _ = SolveIpopt(task(&bowl{})) // Go opens descriptors of its own with the first file
	for name, ending := range endings {
		open := count("/proc/self/fd")
		program := &bowl{}
		kept := weak.Make(program)
		_, _ = SolveIpopt(ending(program))
		assert.Equal(t, open, count("/proc/self/fd"), name)
		assert.Zero(t, count(folder), name)
		runtime.GC()
		assert.Nil(t, kept.Value(), name)
	}
}
