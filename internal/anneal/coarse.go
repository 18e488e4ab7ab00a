package anneal

import (
	"context"

	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// coarseChoice is how many sites there are to choose from for each one of a coarse sample, as far as
	// coarseWork, the number of covariances with a few coordinates, allows.
	coarseChoice = 30
	coarseWork   = 1e9
	// coarseLag is the share of the best score down to which a round takes sites.
	coarseLag = 0.8
)

// coarseSample returns about count sites that lie far apart: each has nearly the most variance given the
// one earlier site that explains it best. Unlike a random sample, that holds the edges and corners of a
// region, as good subsets do. A walk among random sites freezes with too few on the edge.
func (c *chain) coarseSample(ctx context.Context, count int) []int {
	affordable := int(coarseWork / float64(count) / (1 + float64(c.in.Width())/16))
	sites := shortlist.Sample(c.rng, c.free, max(2*count, min(coarseChoice*count, affordable)))
	variances := shortlist.Gather(c.in.Variances, sites)
	left := shortlist.Gather(c.in.Variances, sites)
	blocks := make([]lapack.Matrix, c.Threads)
	var sample []int
	for len(sample) < count && ctx.Err() == nil {
		taken := c.apart(sites, variances, left)
		if len(taken) == 0 {
			break
		}
		pivots := shortlist.Gather(sites, taken)
		sample = append(sample, pivots...)
		parallel.Chunks(ctx, c.Threads, len(sites), batch, func(worker, first, end int) {
			block := &blocks[worker]
			c.in.Source.Block(block, pivots, sites[first:end])
			for a, k := range taken {
				explain(left[first:end], variances[first:end], block.Row(a), variances[k])
			}
		})
		for _, k := range taken {
			left[k] = 0
		}
	}
	return shortlist.Union(sample)
}

// explain lowers left to the variances given one site, which has these covariances and this variance.
func explain(left, variances, covariances []float64, variance float64) {
	precision := 1 / variance
	for k, v := range covariances {
		if rest := variances[k] - v*precision*v; rest < left[k] {
			left[k] = rest
		}
	}
}

// apart returns the places of some sites that have nearly the most variance left, also given each other.
func (c *chain) apart(sites []int, variances, left []float64) (taken []int) {
	candidates := shortlist.Top(left, batch)
	if len(candidates) == 0 || !(left[candidates[0]] > 0) {
		return nil
	}
	own, rest := shortlist.Gather(variances, candidates), shortlist.Gather(left, candidates)
	chosen, floor := shortlist.Gather(sites, candidates), coarseLag*rest[0]
	for a, k := range candidates {
		if rest[a] >= floor {
			taken = append(taken, k)
			c.in.Source.Block(&c.block, chosen[a:a+1], chosen)
			explain(rest, own, c.block.Row(0), own[a])
		}
	}
	return taken
}
