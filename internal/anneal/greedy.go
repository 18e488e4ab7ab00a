package anneal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// rounding is the share of its variance below which what is left of a site means nothing.
	rounding = 0x1p-48
	// probes is the number of sites that are refreshed first in a step, to learn what the rest must beat.
	probes = 256
	// batch is the number of sites whose covariances are computed together.
	batch = 256
)

// greedy is a pivoted Cholesky factorisation that stores no factor of order n. A variance only falls,
// so a stale one is an upper bound, and is refreshed only once it is above the best fresh one.
type greedy struct {
	Config
	in      *instance.Instance
	order   []int
	last    float64       // the variance of the last site of order
	inverse lapack.Matrix // of the Cholesky factor of C[order, order]
	open    []int         // the sites that may still be taken, and some that were
	left    []float64     // the variance of site j, given the first seen[j] sites of order
	seen    []int32
	buffers []buffers // by worker
	stale   []int
	sorted  []int

	determined float64 // the share of its variance at which a site is given up
}

type buffers struct{ block, product lapack.Matrix }

// Construction is the outcome of greedy selection.
type Construction struct {
	Sites []int   // in the order of their taking
	Last  float64 // the variance of the last, given the others
}

// Greedy takes the kept sites, and then the site of the largest conditional variance until there are
// s, among those that do the rows least harm. They are fewer if the matrix runs out of rank, and may
// be infeasible. Once ctx is done it goes on among a small sample of the sites.
//
// It needs O(n + s²) memory, and at most O(ns²) time.
func Greedy(ctx context.Context, in *instance.Instance, c Config) Construction {
	g := newGreedy(in, c, rounding)
	sites := g.run(ctx, false)
	return Construction{Sites: sites, Last: g.last}
}

// Independent returns up to s sites, none of them excluded, that each keep more than the given share of
// their variance given the earlier ones. It looks among all sites only if a sample has too few.
func Independent(in *instance.Instance, c Config, share float64) []int {
	unruled := *in
	unruled.Rows = instance.Rows{}
	unruled.Fixed = slices.Clone(in.Fixed)
	for j, state := range in.Fixed {
		unruled.Fixed[j] = min(state, instance.Free)
	}
	return newGreedy(&unruled, c, share).run(context.Background(), true)
}

func newGreedy(in *instance.Instance, c Config, determined float64) *greedy {
	return &greedy{
		determined: determined,
		Config:     c,
		in:         in,
		inverse:    lapack.NewMatrix(in.S, in.S),
		open:       instance.Sites(nil, in.Fixed, instance.Free),
		left:       slices.Clone(in.Variances),
		seen:       make([]int32, in.N()),
		buffers:    make([]buffers, c.Threads),
	}
}

func (g *greedy) run(ctx context.Context, hasty bool) []int {
	in, rows := g.in, newOutlook(g.in)
	for _, j := range instance.Sites(nil, in.Fixed, instance.In) {
		if !g.take(j) {
			return g.order
		}
		rows.take(j)
	}
	all, thinned := g.open, false
	for len(g.order) < in.S {
		if count := 2*in.S + probes; !thinned && (hasty || ctx.Err() != nil) && len(all) > 8*count {
			g.open, thinned = g.leaders(all, count), true
		}
		j := g.best(ctx, rows.harmless(g.open, g.left, in.S-len(g.order)-1))
		switch {
		case j >= 0:
			if g.take(j) {
				rows.take(j)
			}
		case slices.ContainsFunc(g.open, g.usable):
			// Those that were harmless have all turned out to be determined, or ctx is done.
		case len(g.open) < len(all) && slices.ContainsFunc(all, g.usable):
			g.open = slices.DeleteFunc(slices.Clone(all), func(j int) bool { return !g.usable(j) })
		default:
			return g.order
		}
	}
	return g.order
}

func (g *greedy) usable(j int) bool { return g.left[j] > 0 }

// leaders returns the usable site of the highest stale variance in each of about count runs of sites.
func (g *greedy) leaders(sites []int, count int) (leaders []int) {
	for run := range slices.Chunk(sites, max(8, len(sites)/count)) {
		if j, _ := g.highest(run); j >= 0 {
			leaders = append(leaders, j)
		}
	}
	return leaders
}

func (g *greedy) highest(sites []int) (site int, variance float64) {
	site = -1
	for _, j := range sites {
		if g.left[j] > variance {
			site, variance = j, g.left[j]
		}
	}
	return site, variance
}

// best returns the one of sites with the largest variance, or −1 if none has any or ctx ends meanwhile.
func (g *greedy) best(ctx context.Context, sites []int) int {
	if ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx)
	}
	leaders := g.leaders(sites, probes)
	if !g.refresh(ctx, leaders) {
		return -1
	}
	leader, floor := g.highest(leaders)
	g.stale = g.stale[:0]
	for _, j := range sites {
		if g.left[j] > floor {
			g.stale = append(g.stale, j)
		}
	}
	if !g.refresh(ctx, g.stale) {
		return -1
	}
	if j, variance := g.highest(g.stale); variance > floor {
		return j
	}
	return leader
}

// refresh conditions the variances of sites on all that were taken.
func (g *greedy) refresh(ctx context.Context, sites []int) bool {
	taken := len(g.order)
	// A counting sort puts the sites that lack the same pivots into the same batch.
	starts := make([]int, taken+2)
	for _, j := range sites {
		starts[g.seen[j]+1]++
	}
	for k := range taken {
		starts[k+1] += starts[k]
	}
	count := starts[taken]
	g.sorted = lapack.Grow(g.sorted, len(sites))
	for _, j := range sites {
		g.sorted[starts[g.seen[j]]] = j
		starts[g.seen[j]]++
	}
	return parallel.Chunks(ctx, g.Threads, count, batch, func(worker, first, end int) {
		b, chunk := &g.buffers[worker], g.sorted[first:end]
		from := int(g.seen[chunk[0]])
		g.in.Source.Block(&b.block, g.order, chunk)
		b.product.Resize(taken-from, len(chunk))
		g.Kernels.Gemm(lapack.N, lapack.N, 1, g.inverse.View(from, 0, taken-from, taken), b.block, 0, b.product)
		var explained [batch]float64
		lacking := 0
		for a := range b.product.Rows {
			for lacking < len(chunk) && int(g.seen[chunk[lacking]]) <= from+a {
				lacking++
			}
			for k, v := range b.product.Row(a)[:lacking] {
				explained[k] += v * v
			}
		}
		for k, j := range chunk {
			g.left[j] -= explained[k]
			g.seen[j] = int32(taken)
			if !(g.left[j] > g.determined*g.in.Variances[j]) {
				g.left[j] = 0
			}
		}
	})
}

// take conditions on site j. It returns false, and gives the site up, if the others determine it.
func (g *greedy) take(j int) bool {
	taken, b := len(g.order), &g.buffers[0]
	g.left[j] = 0
	known, row, column := g.inverse.View(0, 0, taken, taken), g.inverse.Row(taken)[:taken+1], make([]float64, taken)
	if taken > 0 {
		g.in.Source.Block(&b.block, []int{j}, g.order)
		g.Kernels.Gemv(lapack.N, 1, known, b.block.Row(0), 0, column)
	}
	variance := g.in.Variances[j] - floats.Dot(column, column)
	if !(variance > g.determined*g.in.Variances[j]) {
		return false
	}
	row[taken] = 1 / math.Sqrt(variance)
	g.Kernels.Gemv(lapack.T, -row[taken], known, column, 0, row[:taken])
	g.order, g.last = append(g.order, j), variance
	return true
}
