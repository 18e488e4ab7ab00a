// Package heuristic finds good feasible subsets of a reduced instance. It only proposes: whoever
// receives a subset checks it against the original instance.
package heuristic

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/lapack"
)

// Sink receives subsets, in original indices. With an Effort of several threads, it gets them from all.
type Sink interface {
	// Threshold is the value that a subset must beat to be wanted.
	Threshold() float64
	Offer(subset []int)
}

// Searcher runs heuristics for one goroutine, reusing its buffers.
type Searcher struct {
	k    *lapack.Kernels
	sink Sink
	rng  *rand.Rand

	r       *instance.Reduced
	sites   []int         // the candidates, as sites of r
	c       lapack.Matrix // on the candidates
	own     lapack.Matrix
	rows    rows
	pivoter instance.Pivoter
	tableau Tableau
	until   []int // the step up to which a site may not move
	near    []int32
}

// New returns a searcher whose random choices follow from seed.
func New(k *lapack.Kernels, sink Sink, seed uint64) *Searcher {
	return &Searcher{k: k, sink: sink, rng: rand.New(rand.NewPCG(seed, 0x6d657370))}
}

// Reset points the searcher at r, with 0 < r.S < r.N(). Only the count sites of the highest merit are
// candidates; with no merit all are.
func (h *Searcher) Reset(r *instance.Reduced, merit []float64, count int) {
	h.r, h.c, h.sites = r, r.C, h.sites[:0]
	for j := range r.N() {
		h.sites = append(h.sites, j)
	}
	if merit != nil && count < r.N() {
		slices.SortStableFunc(h.sites, func(i, j int) int { return cmp.Compare(merit[j], merit[i]) })
		h.sites = h.sites[:count]
		h.own.Gather(r.C, h.sites, h.sites)
		h.c = h.own
	}
	h.rows.reset(r, h.sites)
}

// offer passes on a subset of the candidates, if it is wanted.
func (h *Searcher) offer(subset []int, logDet float64) {
	if h.r.Offset+logDet > h.sink.Threshold()+improvement {
		local := make([]int, len(subset))
		for a, j := range subset {
			local[a] = h.sites[j]
		}
		h.sink.Offer(h.r.Lift(local))
	}
}

// Greedy takes the site of the largest conditional variance, s times. With noise, each variance is
// first multiplied by a random factor of up to e^noise.
func (h *Searcher) Greedy(noise float64) []int {
	return h.construct(func(_ int, variance float64) float64 {
		if noise == 0 {
			return variance
		}
		return variance * math.Exp(noise*h.rng.Float64())
	})
}

// Round takes the sites with the largest x, which runs over the sites of the instance. It passes over
// those that are nearly determined by the ones taken.
func (h *Searcher) Round(x []float64) []int {
	return h.construct(func(j int, variance float64) float64 {
		share := variance / h.c.At(j, j)
		if share < dependent {
			return share - 1
		}
		return x[h.sites[j]] + 1e-3*share
	})
}

// dependent is the share of its variance below which a site is passed over in rounding.
const dependent = 1e-9

// construct takes s sites by falling score, preferring those that leave every row satisfiable. It
// returns nil if the candidates run out of rank.
func (h *Searcher) construct(score func(j int, variance float64) float64) []int {
	p, logDet := &h.pivoter, 0.0
	p.Reset(h.k, h.c, h.r.S)
	h.rows.clear()
	for left := h.r.S - 1; left >= 0; left-- {
		h.rows.lookAhead(p.Order, left)
		best, highest, least := -1, math.Inf(-1), math.Inf(1)
		for j, variance := range p.Variances {
			if !(variance > 0) {
				continue
			}
			if value := score(j, variance); value > highest || len(h.rows.b) > 0 {
				if damage := h.rows.damage(j); damage < least || damage == least && value > highest {
					best, highest, least = j, value, damage
				}
			}
		}
		if best < 0 {
			return nil
		}
		logDet += math.Log(p.Variances[best])
		p.Take(best, h.c.Row(best))
		h.rows.move(best, 1)
	}
	if h.rows.violation() == 0 {
		h.offer(p.Order, logDet)
	}
	return slices.Clone(p.Order)
}

// DualGreedy starts from all candidates, and drops the one that is best predicted by the rest until s
// are left. It is greedy on the inverse, costs O(n³), and returns nil if there is no inverse.
func (h *Searcher) DualGreedy() []int {
	var half, inverse lapack.Matrix
	n := h.c.Rows
	if half.Copy(h.c); !h.k.Cholesky(half) || !h.k.InvertLower(half) {
		return nil
	}
	inverse.Resize(n, n)
	h.k.Syrk(lapack.T, 1, half, 0, inverse)
	inverse.Mirror()

	dropper := Searcher{k: h.k, sink: discard{}, r: &instance.Reduced{S: n - h.r.S}, c: inverse, rows: h.rows.complement()}
	dropped := dropper.Greedy(0)
	if dropped == nil {
		return nil
	}
	var subset []int
	for j := range n {
		if !slices.Contains(dropped, j) {
			subset = append(subset, j)
		}
	}
	if half.Gather(h.c, subset, subset); h.k.Cholesky(half) {
		h.offer(subset, lapack.LogDet(half))
	}
	return subset
}

type discard struct{}

func (discard) Threshold() float64 { return math.Inf(1) }
func (discard) Offer([]int)        {}

// Effort is the size of a wide search: a tabu search, and annealing where the criterion has it.
type Effort struct {
	Starts    int
	Patience  int     // the swaps after its best that a start may take
	Annealing float64 // as a multiple of the usual
	Threads   int     // that share out the starts; zero is one
}

// Explore runs tabu searches from randomised greedy starts. Each is the same on any number of threads.
func (h *Searcher) Explore(ctx context.Context, e Effort) {
	seed, helpers := h.rng.Uint64(), make([]*Searcher, max(1, e.Threads))
	parallel.Chunks(ctx, len(helpers), e.Starts, 1, func(worker, start, _ int) {
		if helpers[worker] == nil {
			helpers[worker] = &Searcher{k: h.k, sink: h.sink, r: h.r, sites: h.sites, c: h.c}
			helpers[worker].rows.reset(h.r, h.sites)
		}
		own := helpers[worker]
		own.rng = rand.New(rand.NewPCG(seed, uint64(start)))
		own.Improve(ctx, own.Greedy(0.2+0.3*float64(start%4)), e.Patience)
	})
}
