//go:build cgo

package native

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/blas"

	"github.com/mesp-solver/mesp/native/internal/probe"
)

// scripts/check-openblas.sh runs the tests of this file on each build of OpenBLAS.
func TestOpenBLASIsTheBuildAskedFor(t *testing.T) {
	found := FindLibraries()
	assert.True(t, found.OpenBLAS)
	assert.FileExists(t, found.BLAS)
	assert.Equal(t, found.BLAS, found.LAPACK)
	if want := os.Getenv("MESP_TEST_THREADING"); want != "" {
		assert.Equal(t, want, found.Threading)
	}
}

func TestOpenBLASIsNotCreditedWithAnotherLibrary(t *testing.T) {
	if !isChild(t) {
		runChild(t, "LD_PRELOAD="+library(t, "libother.so", "void cblas_dgemm(void) {}"))
		return
	}
	found := FindLibraries()
	assert.False(t, found.OpenBLAS)
	assert.Equal(t, "libother.so", filepath.Base(found.BLAS))
}

// square multiplies a matrix of order n, whose entries are all v, by itself.
func square(n int, v float64) []float64 {
	a, c := slices.Repeat([]float64{v}, n*n), make([]float64, n*n)
	BLAS().Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, a, n, 0, c, n)
	return c
}

// teamOf counts the threads that OpenMP uses for a large product on a thread that has not called it before.
// They inherit that thread's name.
func teamOf(t *testing.T, name string) (count int) {
	var group sync.WaitGroup
	group.Go(func() {
		runtime.LockOSThread() // never unlocked, so the thread ends with the goroutine
		assert.NoError(t, os.WriteFile("/proc/thread-self/comm", []byte(name), 0))
		square(300, 1)
		paths, _ := filepath.Glob("/proc/self/task/*/comm")
		for _, path := range paths {
			if text, _ := os.ReadFile(path); string(text) == name+"\n" {
				count++
			}
		}
	})
	group.Wait()
	return count
}

func TestOpenBLASUsesTheThreadsAskedFor(t *testing.T) {
	if !isChild(t) {
		runChild(t, "OMP_NUM_THREADS=8", "OPENBLAS_NUM_THREADS=8", "OMP_WAIT_POLICY=passive")
		return
	}
	calls := 0
	used := func() int {
		calls++
		if threading == openMP {
			return teamOf(t, fmt.Sprint("team", calls))
		}
		return probe.OpenBLASThreads()
	}
	assert.Equal(t, 1, used())
	release := UseThreads(2)
	if threading != serial {
		assert.Equal(t, 2, used())
	}
	overlapping := UseThreads(2)
	assert.Equal(t, 1, used())
	overlapping()
	release()
	assert.Equal(t, 1, used())
}

// crowd is above the 256 slots, and above the table of any build of OpenBLAS that Debian has.
const crowd = 300

// needAddressSpace skips where the crowd's buffers, which are large and hardly touched, would be refused.
func needAddressSpace(t *testing.T) {
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_AS, &limit))
	policy, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	if limit.Cur < 1<<40 || string(policy) == "2\n" {
		t.Skip("skipped: the address space is limited")
	}
}

func TestOpenBLASHasABufferForEachOfHundredsOfCalls(t *testing.T) {
	needAddressSpace(t)
	if seats != nil {
		t.Skip("skipped: this OpenBLAS is bound to its own buffers")
	}
	if !isChild(t) {
		assert.NotContains(t, runChild(t), "OpenBLAS", "it must not warn")
		return
	}
	takeAll := func() map[unsafe.Pointer]bool {
		var group sync.WaitGroup
		buffers := make([]unsafe.Pointer, crowd)
		for i := range buffers {
			group.Go(func() { buffers[i] = probe.TakeBuffer() })
		}
		group.Wait()
		distinct := map[unsafe.Pointer]bool{}
		for _, buffer := range buffers {
			require.NotZero(t, buffer)
			require.Zero(t, uintptr(buffer)%4096)
			distinct[buffer] = true
			group.Go(func() { probe.ReturnBuffer(buffer) })
		}
		group.Wait()
		return distinct
	}
	first := takeAll()
	require.Len(t, first, crowd)
	assert.Equal(t, first, takeAll(), "the buffers are used again")
}

func TestOpenBLASIsRightOnHundredsOfThreads(t *testing.T) {
	needAddressSpace(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(crowd))
	const n = 120 // above the order at which small products do without a buffer
	var group sync.WaitGroup
	for i := range crowd {
		group.Go(func() {
			v := float64(i)
			c := square(n, v)
			assert.Equal(t, []float64{n * v * v, n * v * v}, []float64{slices.Min(c), slices.Max(c)})
		})
	}
	group.Wait()
}

func TestOpenBLASWithOneSeatServesIpoptAndItsCallbacks(t *testing.T) {
	needIpopt(t)
	defer func(before chan struct{}) { seats = before }(seats)
	seats = make(chan struct{}, 1)
	out, err := SolveIpopt(task(&bowl{fault: func(int) float64 { return square(2, 0)[0] }}))
	require.NoError(t, err)
	assert.Zero(t, out.Status)
	assert.Empty(t, seats)
}

func TestSafeCalls(t *testing.T) {
	assert.Equal(t, 64, safeCalls("OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Haswell MAX_THREADS=64"))
	assert.Equal(t, 1, safeCalls("OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Haswell SINGLE_THREADED"))
}
