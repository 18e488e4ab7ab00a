package native

// #include "openblas.h"
import "C"

import (
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
)

// The three builds of OpenBLAS.
const (
	serial  = "serial"
	pthread = "pthread"
	openMP  = "openmp"
)

var threading = map[C.int]string{0: serial, 1: pthread, 2: openMP}[C.openblas_get_parallel()]

// threads lists the counts that running calls have asked for. OpenBLAS has one count per process.
var threads struct {
	sync.Mutex
	wanted []int
	count  atomic.Int32
}

var (
	// seats holds a token for each call that is inside OpenBLAS. It is nil if any number may be.
	seats chan struct{}
	// team makes the threaded calls of an OpenMP build take turns. A call with a new count frees the
	// buffers of the last, whether or not that has ended.
	team sync.Mutex
)

func init() {
	// OpenBLAS's threads fight with goroutines, so they stay off until a caller asks for them.
	setThreads(1)
	// One call shows where this OpenBLAS gets its buffers.
	Potrf(1, []float64{1}, 1)
	if C.mesp_keeps_buffers() == 0 {
		seats = make(chan struct{}, safeCalls(OpenBLASConfig()))
	}
}

// safeCalls is how many calls at once OpenBLAS's own table of buffers can serve. The table has two
// entries for each thread that the build allows, and its own threads may hold half. A serial build
// names no such number, and may not lock the table.
func safeCalls(config string) int {
	match := regexp.MustCompile(`MAX_THREADS=(\d+)`).FindStringSubmatch(config)
	if match == nil {
		return 1
	}
	count, _ := strconv.Atoi(match[1])
	return max(1, count)
}

func setThreads(count int) {
	threads.count.Store(int32(count))
	if threading == pthread {
		C.openblas_set_num_threads(C.int(count))
	}
}

// UseThreads lets OpenBLAS use n threads until release is called. While several callers overlap
// they are already running side by side, and OpenBLAS gets one thread.
func UseThreads(n int) (release func()) {
	update := func(change func([]int) []int) {
		threads.Lock()
		defer threads.Unlock()
		threads.wanted = change(threads.wanted)
		count := 1
		if len(threads.wanted) == 1 {
			count = max(1, threads.wanted[0])
		}
		setThreads(count)
	}
	update(func(w []int) []int { return append(w, n) })
	return func() {
		update(func(w []int) []int {
			i := slices.Index(w, n)
			return slices.Delete(w, i, i+1)
		})
	}
}

// enter comes before a call into OpenBLAS, and leave takes its result after. They do not nest.
func enter() (inTeam bool) {
	if seats != nil {
		seats <- struct{}{}
	}
	if threading != openMP {
		return false
	}
	count := threads.count.Load()
	if count > 1 {
		team.Lock()
	}
	// OpenMP has a count for each calling thread, and a goroutine may be on any.
	runtime.LockOSThread()
	C.mesp_set_openmp_threads(C.int(count))
	return count > 1
}

func leave(inTeam bool) {
	if threading == openMP {
		runtime.UnlockOSThread()
	}
	if inTeam {
		team.Unlock()
	}
	if seats != nil {
		<-seats
	}
}
