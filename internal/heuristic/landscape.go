package heuristic

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// Landscape prices the moves of a criterion whose value is the logarithm of a product of determinants.
// Gains, losses and ratios are the factors by which a move changes that product.
type Landscape interface {
	// Focus makes the listed sites of r the candidates, which the other methods number from 0.
	Focus(r *instance.Reduced, sites []int)

	// Clear begins a construction of up to r.S sites, and Take adds one.
	Clear()
	Gains(dst []float64)
	Take(j int)

	// Load makes a subset of any size the current one. The value includes the offset; it is not finite
	// if the subset is singular.
	Load(subset []int) float64
	Loss(slot int) float64
	Ratios(slot int, dst []float64)
	// Swap puts j in a slot, which has the given ratio, and returns the new value.
	Swap(slot, j int, ratio float64) float64
}

// Rambler is Searcher for any Landscape, for one goroutine.
type Rambler struct {
	land   Landscape
	sink   Sink
	rng    *rand.Rand
	copies int // so many neighbouring sites of the instance are the same, and are tabu together

	r       *instance.Reduced
	sites   []int
	rows    rows
	factors []float64
	group   []int // of each candidate: its first copy
	until   []int // by group: the step up to which it may not enter
	taken   []bool
	subset  []int
}

// NewRambler returns a rambler whose random choices follow from seed.
func NewRambler(land Landscape, copies int, sink Sink, seed uint64) *Rambler {
	return &Rambler{land: land, copies: copies, sink: sink, rng: rand.New(rand.NewPCG(seed, 0x72616d62))}
}

// Reset is as for Searcher.
func (h *Rambler) Reset(r *instance.Reduced, merit []float64, count int) {
	h.r, h.sites = r, lapack.Grow(h.sites, r.N())
	for j := range h.sites {
		h.sites[j] = j
	}
	if merit != nil && count < r.N() {
		slices.SortStableFunc(h.sites, func(i, j int) int { return cmp.Compare(merit[j], merit[i]) })
		h.sites = h.sites[:count]
		slices.Sort(h.sites)
	}
	n := len(h.sites)
	h.factors, h.group, h.until = lapack.Grow(h.factors, n), lapack.Grow(h.group, n), lapack.Grow(h.until, n)
	h.taken = slices.Grow(h.taken[:0], n)[:n]
	for j, site := range h.sites {
		h.group[j] = j
		if j > 0 && r.Sites[site]/h.copies == r.Sites[h.sites[j-1]]/h.copies {
			h.group[j] = h.group[j-1]
		}
	}
	h.land.Focus(r, h.sites)
	h.rows.reset(r, h.sites)
}

func (h *Rambler) offer(subset []int, value float64) {
	if value > h.sink.Threshold()+improvement {
		local := make([]int, len(subset))
		for a, j := range subset {
			local[a] = h.sites[j]
		}
		h.sink.Offer(h.r.Lift(local))
	}
}

// Greedy takes the site of the largest gain, s times. With noise, the logarithm of each gain is first
// raised at random by up to that much.
func (h *Rambler) Greedy(noise float64) []int {
	return h.construct(func(_ int, gain float64) float64 {
		if noise == 0 {
			return gain
		}
		return gain * math.Exp(noise*h.rng.Float64())
	})
}

// Round takes the sites with the largest x, passing over those that add next to nothing.
func (h *Rambler) Round(x []float64) []int {
	return h.construct(func(j int, gain float64) float64 { return (x[h.sites[j]] + 1e-3) * math.Pow(gain, 0.25) })
}

// construct takes s sites by falling score, preferring those that leave every row satisfiable.
func (h *Rambler) construct(score func(j int, gain float64) float64) (subset []int) {
	h.land.Clear()
	h.rows.clear()
	clear(h.taken)
	for left := h.r.S - 1; left >= 0; left-- {
		h.rows.lookAhead(subset, left)
		h.land.Gains(h.factors)
		best, highest, least := -1, 0.0, math.Inf(1)
		for j, gain := range h.factors {
			if h.taken[j] || !(gain > 0) {
				continue
			}
			value, damage := score(j, gain), h.rows.damage(j)
			if damage < least || damage == least && value > highest {
				best, highest, least = j, value, damage
			}
		}
		if best < 0 {
			return nil
		}
		subset, h.taken[best] = append(subset, best), true
		h.land.Take(best)
		h.rows.move(best, 1)
	}
	if h.rows.violation() == 0 {
		h.offer(subset, h.land.Load(subset))
	}
	return subset
}

// DualGreedy starts from all candidates, and drops the one that is missed least until s are left. Each
// drop costs a factorisation.
func (h *Rambler) DualGreedy(ctx context.Context) []int {
	subset := make([]int, len(h.sites))
	for j := range subset {
		subset[j] = j
	}
	for value := h.land.Load(subset); !math.IsInf(value, 0) && ctx.Err() == nil; value = h.land.Load(subset) {
		if len(subset) == h.r.S {
			h.offer(subset, value)
			return subset
		}
		drop := 0
		for slot := range subset {
			if h.land.Loss(slot) > h.land.Loss(drop) {
				drop = slot
			}
		}
		subset = slices.Delete(subset, drop, drop+1)
	}
	return nil
}

// Explore runs tabu searches from randomised greedy starts.
func (h *Rambler) Explore(ctx context.Context, e Effort) {
	for start := 0; start < e.Starts && ctx.Err() == nil; start++ {
		h.Improve(ctx, h.Greedy(0.1+0.4*float64(start%4)), e.Patience)
	}
}
