package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

// offer is a list of sites that are not chosen, each with the slot that it would fill best.
type offer struct {
	sites []int
	slots []int32
}

// shortlist returns about each sites of pool for each slot: a sample that favours those whose best swap
// loses little beside the given temperature. It costs O(s²) a site, and returns false if ctx ends or
// the subset is singular.
func (c *chain) shortlist(ctx context.Context, threads int, pool []int, each int, temperature float64) (offer, bool) {
	chosen := slices.Concat(c.subset, c.kept)
	pool = c.unchosen(pool)
	var inverse lapack.Matrix
	c.in.Source.Block(&inverse, chosen, chosen)
	if !c.Kernels.Cholesky(inverse) || !c.Kernels.InvertLower(inverse) {
		return offer{}, false
	}
	precisions := make([]float64, len(chosen)) // negated
	heuristic.SubtractSquares(precisions, inverse)

	slots := len(c.subset)
	keys, best := make([]float64, len(pool)), make([]int32, len(pool))
	workers := make([]struct {
		buffers
		rows ledger
	}, threads)
	var near crowd
	if len(c.in.B) > 0 || c.in.Spacing != nil {
		sites := slices.Concat(c.subset, pool)
		near = newCrowd(ctx, threads, c.in.Spacing, sites, chosen)
		rows := newLedger(c.in, sites, slots, c.kept)
		for w := range workers {
			workers[w].rows = ledger{columns: rows.columns, excess: slices.Clone(rows.excess)}
		}
	}
	seed := c.rng.Uint64()
	done := parallel.Chunks(ctx, threads, len(pool), batch, func(worker, first, end int) {
		w, rng := &workers[worker], rand.New(rand.NewPCG(seed, uint64(first)))
		d := shortlist.Gather(c.in.Variances, pool[first:end])
		c.in.Source.Block(&w.block, chosen, pool[first:end])
		c.Kernels.Trmm(lapack.N, inverse, w.block)
		heuristic.SubtractSquares(d, w.block)
		c.Kernels.Trmm(lapack.T, inverse, w.block)
		ratios, slot := keys[first:end], best[first:end]
		for i := range slots {
			for k, b := range w.block.Row(i)[:len(d)] {
				if ratio := b*b - precisions[i]*d[k]; ratio > ratios[k] {
					ratios[k], slot[k] = ratio, int32(i)
				}
			}
		}
		harm := func(i, k int) float64 { return w.rows.swap(i, slots+first+k) + near.change(i, slots+first+k) }
		for k, ratio := range ratios {
			key := math.Log(ratio)
			if w.rows.columns != nil || near.rule != nil {
				// The best slot may be barred where another is not. Among many sites, one try each is enough.
				key -= c.penalty * harm(int(slot[k]), k)
				i := rng.IntN(slots)
				b := w.block.At(i, k)
				if other := math.Log(b*b-precisions[i]*d[k]) - c.penalty*harm(i, k); other > key {
					key, slot[k] = other, int32(i)
				}
			}
			// The highest keys with Gumbel's noise are a sample without replacement.
			keys[first+k] = key - temperature*math.Log(rng.ExpFloat64())
		}
	})
	if !done {
		return offer{}, false
	}
	quota := each * 3 / 4
	picked := shortlist.Spread(keys, best, slots, quota, slots*each/4)
	if short := slots*each - len(picked); short > slots*each/4 {
		picked = shortlist.Spread(keys, best, slots, quota, slots*each/4+short)
	}
	return offer{sites: shortlist.Gather(pool, picked), slots: shortlist.Gather(best, picked)}, true
}

// unchosen returns the sites of a rising list that are not in the subset.
func (c *chain) unchosen(sites []int) []int {
	rest := make([]int, 0, len(sites))
	for _, j := range slices.Sorted(slices.Values(c.subset)) {
		at, found := slices.BinarySearch(sites, j)
		rest = append(rest, sites[:at]...)
		if sites = sites[at:]; found {
			sites = sites[1:]
		}
	}
	return append(rest, sites...)
}
