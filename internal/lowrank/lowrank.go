// Package lowrank bounds the entropy of the best subset among any number of sites, with no n×n matrix.
//
// For any matrix Y with YCYᵀ ≺ I, and every subset S,
//
//	ldet C[S,S] ≤ Σ_{j∈S} log(Cⱼⱼ − ‖(YC)ⱼ‖²) − ldet(I − YCYᵀ).
//
// Here Y is zero outside r pivot sites. It comes from the factorization bound on a pivoted Cholesky
// factor of a sample of the sites, and only the final pricing visits them all. A poor Y gives a loose
// bound, never a wrong one.
package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

// MaxPivots keeps the factor on the sample within 250 MB.
const MaxPivots = 2500

const (
	// growth is the factor by which a step raises the number of pivots.
	growth = 1.6
	// sampleFactor is the size of the sample, relative to the number of pivots or to s.
	sampleFactor = 5
	// iterations is the number of times that a step moves x.
	iterations  = 16
	firstPivots = 48
	// poolFactor is the number of sites, relative to the sample, that a step prices when it need not
	// price all.
	poolFactor = 12
	// overlooked is the loss, per site chosen, to the sites outside the sample that is not worth a step.
	overlooked = 0.01
	// stalled is the gain of a step, per site chosen, below which steps that add no pivots are over.
	stalled = 1e-4
)

// Config says how to run. The result does not depend on Threads.
type Config struct {
	Kernels *lapack.Kernels
	Threads int // at least 1
	Seed    uint64
	// Each variance is raised to Floor, and then by the share Ridge. That must make every principal
	// submatrix on s + MaxPivots sites semidefinite.
	Ridge, Floor float64
}

// Bounder tightens a bound step by step.
type Bounder struct {
	Config
	// Best is the lowest certificate so far. Its bound is valid from the start, as Hadamard's.
	Best *Certificate
	// Work estimates the floating-point operations so far. It counts the pricing of all sites as that of a
	// pool, so that the same work gives the same pivots whatever n.
	Work float64

	in         *instance.Instance
	free, kept []int
	rng        *rand.Rand
	sample     sample
	factor     factor
	point      point
	subspace   subspace
	newcomers  []int   // the sites that the last pricing would add to the sample
	promised   float64 // the last cut's bound on the sample
	certified  bool    // the last step priced all sites
	idle       int     // the steps since Best or the number of pivots last changed
}

// New returns a bounder for in, which must leave a choice.
func New(in *instance.Instance, c Config) *Bounder {
	b := &Bounder{
		Config: c,
		in:     in,
		free:   instance.Sites(nil, in.Fixed, instance.Free),
		kept:   instance.Sites(nil, in.Fixed, instance.In),
		rng:    rand.New(rand.NewPCG(c.Seed, 0x6c6f77)),
	}
	if b.Best, _ = b.price(context.Background(), &Cut{}, b.free); b.Best == nil {
		b.Best = &Certificate{Cut: &Cut{}, Bound: math.Inf(1), Reduced: make([]float64, len(b.free))}
	}
	b.newcomers = shortlist.Gather(b.free, shortlist.Top(shortlist.Gather(in.Variances, b.free), 2*in.S))
	return b
}

// Pivots is the rank of the factor so far.
func (b *Bounder) Pivots() int { return len(b.factor.pivots) }

// Settled reports that the last step priced all sites, and that those outside the sample cost little.
func (b *Bounder) Settled() bool {
	return b.certified && b.Best.Bound < b.promised+overlooked*float64(b.in.S)
}

// Done reports that further steps would gain next to nothing.
func (b *Bounder) Done() bool { return b.idle >= 2 || b.Best.Infeasible }

// Point returns the free sites of the sample, and the relaxation's x on them.
func (b *Bounder) Point() (sites []int, x []float64) {
	if b.sample.sites == nil {
		return nil, nil
	}
	return b.sample.sites[len(b.kept):], b.point.x[len(b.kept):]
}

// Step moves the sample towards the sites that matter, adds pivots if grow is set, and finds a new cut.
// If it adds none, or the sites are few, it prices them all, and may lower Best. (New pivots move the
// sites that the sample lacks, so a step that adds some is not worth a full pricing.) A feasible subset,
// if there is one, keeps the rows satisfiable on the sample. If ctx ends, the bounder is Done.
func (b *Bounder) Step(ctx context.Context, feasible []int, grow bool) {
	before := b.Pivots()
	pivots := before
	if grow || before == 0 {
		pivots = min(b.mostPivots(), max(len(b.kept)+firstPivots, int(growth*float64(before))))
	}
	size := len(b.kept) + sampleFactor*max(pivots, b.in.S)
	b.resample(size, feasible)
	var cut *Cut
	if b.refactor(ctx, pivots) {
		cut = b.optimise(ctx)
	}
	pool := b.free
	if grow && b.Pivots() > before && len(b.free) > 2*poolFactor*size {
		pool = shortlist.Union(shortlist.Sample(b.rng, b.free, poolFactor*size), b.sample.sites[len(b.kept):])
	}
	var certificate *Certificate
	if cut != nil {
		certificate, b.newcomers = b.price(ctx, cut, pool)
	}
	if certificate == nil {
		b.idle = math.MaxInt32
		return
	}
	if grow {
		b.idle++
	}
	b.certified = len(pool) == len(b.free)
	if b.Pivots() > before || b.certified && certificate.Bound < b.Best.Bound-stalled*float64(b.in.S) {
		b.idle = 0
	}
	if b.certified && certificate.Bound < b.Best.Bound {
		b.Best = certificate
	}
}

// mostPivots is MaxPivots or, beside a large stored matrix, what takes less than half as much memory again.
func (b *Bounder) mostPivots() int {
	if _, stored := b.in.Stored(); stored && b.in.N() > instance.LargeOrder {
		return min(MaxPivots, b.in.N()/6)
	}
	return MaxPivots
}

// sample is the sites on which x lives: the kept ones, and then free ones, rising.
type sample struct {
	sites     []int
	variances []float64 // raised by the ridge
}

// resample keeps the sites with the most weight, and adds the newcomers and some at random.
func (b *Bounder) resample(size int, feasible []int) {
	old, x := b.Point()
	sites := b.free
	if 2*len(b.free) > 3*size {
		chosen := slices.DeleteFunc(slices.Clone(feasible), func(j int) bool { return b.in.Fixed[j] != instance.Free })
		heavy := shortlist.Gather(old, shortlist.Top(x, size*5/8))
		sites = shortlist.Union(heavy, b.newcomers, chosen)
		sites = shortlist.Union(sites, shortlist.Sample(b.rng, b.free, max(size/16, size-len(sites))))
	}
	b.sample = sample{sites: slices.Concat(b.kept, sites)}
	for _, j := range b.sample.sites {
		b.sample.variances = append(b.sample.variances, b.variance(j))
	}
	b.point.move(b.in, b.kept, old, sites)
}

// leastFloor covers underflow in the entries, and keeps logarithms finite.
const leastFloor = 0x1p-880

// variance returns that of site j, raised by the ridge.
func (b *Bounder) variance(j int) float64 {
	v := max(b.in.Variances[j], b.Floor, leastFloor)
	return v + b.Ridge*v
}

// block stores C[pivots, sites] in dst, with the ridge. place gives the row of a site that is a pivot.
func (b *Bounder) block(dst *lapack.Matrix, pivots []int, place map[int]int, sites []int) {
	if len(pivots) == 0 {
		dst.Resize(0, len(sites))
		return
	}
	b.in.Source.Block(dst, pivots, sites)
	for k, j := range sites {
		if a, ok := place[j]; ok {
			dst.Set(a, k, b.variance(j))
		}
	}
}

func places(sites []int) map[int]int {
	place := make(map[int]int, len(sites))
	for a, j := range sites {
		place[j] = a
	}
	return place
}
