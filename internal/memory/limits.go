package memory

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// room is what a limit leaves of the memory.
type room struct {
	limit string
	free  float64 // bytes
}

func (r *room) lower(limit string, free float64) {
	if free < r.free {
		r.limit, r.free = limit, free
	}
}

// physical is the least of the limits on resident memory, none of which changes during a run.
var physical = sync.OnceValue(func() room {
	least := room{free: math.Inf(1)}
	if bytes, err := memlimit.FromSystem(); err == nil {
		least.lower("the machine", float64(bytes))
	}
	if bytes, err := memlimit.FromCgroup(); err == nil {
		least.lower("the limit of the container or job", float64(bytes))
	}
	least.lower("the Slurm job's --mem", slurmGrant(os.Getenv))
	return least
})

// slurmGrant returns the bytes that Slurm has granted on this node, or +Inf. A cluster may enforce the
// grant by watching the job, without a control group.
func slurmGrant(environment func(string) string) float64 {
	const mebibyte = 1 << 20
	number := func(name string) float64 {
		value, _ := strconv.Atoi(environment(name))
		return float64(value)
	}
	grant := number("SLURM_MEM_PER_NODE")
	if grant <= 0 {
		grant = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
	}
	if grant <= 0 {
		return math.Inf(1)
	}
	return grant * mebibyte
}

// tightest returns the least room that any limit leaves.
func tightest() room {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := float64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	least := physical()
	least.free -= float64(samples[0].Value.Uint64()) - idle
	// An allocation needs one stretch of addresses: a new one, or one that the heap holds idle.
	mappable := unmapped()
	least.lower(mappable.limit, max(mappable.free, idle))
	return least
}
