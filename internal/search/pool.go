package search

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Solution is a feasible subset with its value.
type Solution = proof.Solution

// Pool keeps the best feasible subsets. It trusts no one: it checks each against the instance and
// computes its value. It is safe for concurrent use.
type Pool struct {
	objective criterion.Criterion
	size      int
	mirrors   instance.Mirrors
	threshold atomic.Uint64
	leader    atomic.Pointer[Solution]
	singular  atomic.Bool // a subset was feasible, but singular

	mu        sync.Mutex
	solutions []Solution // by falling value
}

// NewPool returns a pool of the given size.
func NewPool(objective criterion.Criterion, size int) *Pool {
	p := &Pool{objective: objective, size: size}
	p.leader.Store(&Solution{Value: math.Inf(-1)})
	p.threshold.Store(math.Float64bits(math.Inf(-1)))
	return p
}

// Threshold is the lowest value of a full pool, and −Inf before that.
func (p *Pool) Threshold() float64 { return math.Float64frombits(p.threshold.Load()) }

// Offer adds a rising list of sites, which it keeps, if that is feasible, new and good enough. So it
// does with the mirror images.
func (p *Pool) Offer(subset []int) {
	if !p.objective.Instance().Feasible(subset) {
		return
	}
	p.consider(subset)
	for _, image := range p.mirrors.Images(subset) {
		if p.objective.Instance().Feasible(image) {
			p.consider(image)
		}
	}
}

func (p *Pool) consider(subset []int) {
	if p.holds(subset) {
		return
	}
	value := p.objective.Value(subset)
	if math.IsInf(value, -1) {
		p.singular.Store(true)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !(value > p.Threshold()) || p.index(subset) >= 0 {
		return
	}
	at := len(p.solutions)
	for at > 0 && p.solutions[at-1].Value < value {
		at--
	}
	p.solutions = slices.Insert(p.solutions, at, Solution{Sites: subset, Value: value})
	if at == 0 {
		p.leader.Store(&Solution{Sites: subset, Value: value})
	}
	if len(p.solutions) >= p.size {
		p.solutions = p.solutions[:p.size]
		p.threshold.Store(math.Float64bits(p.solutions[p.size-1].Value))
	}
}

func (p *Pool) holds(subset []int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.index(subset) >= 0
}

func (p *Pool) index(subset []int) int {
	return slices.IndexFunc(p.solutions, func(s Solution) bool { return slices.Equal(s.Sites, subset) })
}

// Solutions returns the subsets, the best first.
func (p *Pool) Solutions() []Solution {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.solutions)
}

// Leader returns the best subset. Its value is −Inf if there is none.
func (p *Pool) Leader() Solution { return *p.leader.Load() }

// Best is the highest value, or −Inf.
func (p *Pool) Best() float64 { return p.Leader().Value }

// Singular reports whether a subset was feasible, but singular.
func (p *Pool) Singular() bool { return p.singular.Load() }
