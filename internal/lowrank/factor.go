package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// batch is the number of sites whose covariances are computed together.
	batch = 256
	// determined is the share of its variance below which a site is no pivot. Smaller pivots would add
	// more to the rounding of a cut than they take from its slopes.
	determined = 1e-11
	// lagging is the share of the best score down to which a block of candidates gives pivots.
	lagging = 0.6
)

// factor is a pivoted Cholesky factorisation: on the sample, C ≈ LᵀL, with L = corner⁻¹·C[pivots, sample].
type factor struct {
	pivots []int
	corner lapack.Matrix // the Cholesky factor of C[pivots, pivots]
	l      lapack.Matrix
	left   []float64 // the variances of the sample, given the pivots
}

// refactor computes the factor on a new sample, and extends it to at most count pivots. It returns
// false if ctx ends or there is no pivot.
func (b *Bounder) refactor(ctx context.Context, count int) bool {
	f, known := &b.factor, b.Pivots()
	corner := lapack.NewMatrix(count, count)
	for a := range known {
		copy(corner.Row(a), f.corner.Row(a)[:a+1])
	}
	f.corner, f.left = corner, slices.Clone(b.sample.variances)
	f.l.Resize(count, len(f.left))
	ok := b.fill(ctx, 0)
	for ok && b.Pivots() < count {
		known = b.Pivots()
		if b.choose(count - known); b.Pivots() == known {
			break
		}
		ok = b.fill(ctx, known)
	}
	f.l.Rows, f.corner = b.Pivots(), corner.View(0, 0, b.Pivots(), b.Pivots())
	return ok && b.Pivots() > 0
}

// fill computes the rows of L from the given one on.
func (b *Bounder) fill(ctx context.Context, from int) bool {
	f := &b.factor
	fresh := f.pivots[from:]
	place, blocks := places(fresh), make([]lapack.Matrix, b.Threads)
	b.Work += float64(len(f.left)) * float64(len(fresh)) * (b.entryWork() + float64(2*from+len(fresh)))
	return parallel.Chunks(ctx, b.Threads, len(f.left), batch, func(worker, first, end int) {
		block := &blocks[worker]
		b.block(block, fresh, place, b.sample.sites[first:end])
		b.Kernels.Gemm(lapack.N, lapack.N, -1, f.corner.View(from, 0, len(fresh), from), f.l.View(0, first, from, end-first), 1, *block)
		b.Kernels.Trsm(lapack.N, f.corner.View(from, from, len(fresh), len(fresh)), *block)
		for a := range fresh {
			copy(f.l.Row(from + a)[first:end], block.Row(a))
			for k, v := range block.Row(a) {
				f.left[first+k] -= v * v
			}
		}
	})
}

// choose adds at most count pivots, from a block of the sites that leave the most of their weighted
// variance unexplained. It completes their rows of the corner.
func (b *Bounder) choose(count int) {
	f, known := &b.factor, b.Pivots()
	// A share of the mean weight lets in the sites that x has yet to reach.
	base := float64(b.in.S) / float64(len(f.left))
	score := func(k int, left float64) float64 {
		if !(left > determined*b.sample.variances[k]) {
			return math.NaN()
		}
		return left * (b.point.x[k] + base)
	}
	scores := make([]float64, len(f.left))
	for k, left := range f.left {
		scores[k] = score(k, left)
	}
	candidates := shortlist.Top(scores, batch)
	if len(candidates) == 0 {
		return
	}
	sites, floor := shortlist.Gather(b.sample.sites, candidates), lagging*scores[candidates[0]]
	var schur, above lapack.Matrix
	b.block(&schur, sites, places(sites), sites)
	above.Gather(f.l.View(0, 0, known, f.l.Cols), nil, candidates)
	b.Kernels.Gemm(lapack.T, lapack.N, -1, above, above, 1, schur)

	rows, left := lapack.NewMatrix(min(count, len(sites)), len(sites)), shortlist.Gather(f.left, candidates)
	for taken := range rows.Rows {
		best, highest := -1, floor
		for c, k := range candidates {
			if v := score(k, left[c]); v >= highest {
				best, highest = c, v
			}
		}
		if best < 0 {
			return
		}
		corner, row := f.corner.Row(known+taken), rows.Row(taken)
		for a := range known {
			corner[a] = above.At(a, best)
		}
		for a := range taken {
			corner[known+a] = rows.At(a, best)
		}
		root := math.Sqrt(left[best])
		corner[known+taken] = root
		copy(row, schur.Row(best))
		b.Kernels.Gemv(lapack.T, -1/root, rows.View(0, 0, taken, len(sites)), corner[known:known+taken], 1/root, row)
		for c, v := range row {
			left[c] -= v * v
		}
		left[best] = 0
		f.pivots = append(f.pivots, sites[best])
	}
}

// entryWork is the cost of an entry of the matrix, in operations of a matrix product.
func (b *Bounder) entryWork() float64 {
	const function = 60
	return function + 3*float64(b.in.Width())
}
