// Package parallel spreads a loop over goroutines.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Chunks calls work on each run of size indices below count, on at most threads goroutines, which it
// numbers from 0. The runs do not depend on threads. Once ctx is done it starts no further run, and
// returns false if any was left.
func Chunks(ctx context.Context, threads, count, size int, work func(worker, first, end int)) bool {
	var next atomic.Int64
	loop := func(worker int) {
		for ctx.Err() == nil {
			first := int(next.Add(int64(size))) - size
			if first >= count {
				return
			}
			work(worker, first, min(count, first+size))
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < threads && worker*size < count; worker++ {
		group.Go(func() { loop(worker) })
	}
	loop(0)
	group.Wait()
	return int(next.Load()) >= count
}
