// Package anneal finds subsets of high entropy among any number of sites, by greedy selection and by
// annealing. It reads the matrix in blocks, and only proposes: whoever receives a subset checks it.
package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/lapack"
)

// Config says how to run. The same Config gives the same subsets.
type Config struct {
	Kernels *lapack.Kernels
	Threads int // at least 1
	Seed    uint64
}

// Found is a subset that seems feasible, with its value as the swaps added up. If there is none the
// value is −Inf.
type Found struct {
	Subset []int
	Value  float64
}

const (
	// cooling is the ratio of the first temperature to the last.
	cooling = 6
	// melted is the share of the draws that move at the first temperature. Hotter walks forget more than
	// they can find again; colder ones keep the flaws of their start.
	melted = 0.3
	// stageSweeps is the number of draws that a slot gets in one working set, for up to cheapSlots.
	// Beyond that a working set costs more to make, and is used for longer.
	stageSweeps = 25
	cheapSlots  = 200
	// breadth is the temperature at which a working set is drawn, relative to that of the walk.
	breadth = 3
	// perSlot is the size of a working set, relative to the slots that move.
	perSlot = 8
	// groupSlots is the most slots that move together. A swap then stays within the second-level cache.
	groupSlots = 128
	// leastWorking is the size below which a smaller working set saves nothing.
	leastWorking = 400
	// The sizes of the elite and of the coarse sample, relative to a working set.
	eliteFactor  = 6
	coarseFactor = 2
	// quenchSweeps ends a descent that the rows keep from settling.
	quenchSweeps = 40
	// pricingWork caps sites × s² in a pass over "all" sites.
	pricingWork = 3e10
)

// chain is one run of annealing.
type chain struct {
	Config
	buffers
	in         *instance.Instance
	free, kept []int
	rng        *rand.Rand
	subset     []int // the free sites that are chosen, by slot
	best       Found // likewise without the kept sites
	penalty    float64
	elite      []int // sites that did well when all were priced
	coarse     []int // sites that lie far apart
	stored     lapack.Matrix
	tableau    heuristic.Tableau
}

func newChain(in *instance.Instance, c Config, start []int) *chain {
	return &chain{
		Config:  c,
		in:      in,
		free:    instance.Sites(nil, in.Fixed, instance.Free),
		kept:    instance.Sites(nil, in.Fixed, instance.In),
		rng:     rand.New(rand.NewPCG(c.Seed, 0x6d657370)),
		subset:  slices.DeleteFunc(slices.Clone(start), func(j int) bool { return in.Fixed[j] == instance.In }),
		best:    Found{Value: math.Inf(-1)},
		penalty: 1,
	}
}

// fork returns a chain that goes its own way from here.
func (c *chain) fork() *chain {
	other := *c
	other.buffers, other.stored, other.tableau = buffers{}, lapack.Matrix{}, heuristic.Tableau{}
	other.rng = rand.New(rand.NewPCG(c.rng.Uint64(), 0))
	other.subset, other.best = slices.Clone(c.subset), Found{Value: math.Inf(-1)}
	return &other
}

func (c *chain) found() Found {
	if c.best.Subset == nil {
		return c.best
	}
	return Found{Subset: shortlist.Union(c.best.Subset, c.kept), Value: c.best.Value}
}

// decided reports that there is nothing to swap.
func (c *chain) decided() bool {
	return len(c.subset) == 0 || len(c.subset) == len(c.free) || len(c.subset)+len(c.kept) != c.in.S
}

// Descend makes swaps that gain, from the s sites of start, which may violate the rows.
func Descend(ctx context.Context, in *instance.Instance, config Config, start []int) Found {
	c := newChain(in, config, start)
	if !c.decided() {
		c.refine(ctx, 0)
	}
	return c.found()
}

// Anneal runs a chain on each thread from the s sites of start, which may violate the rows. Each slot
// gets about so many draws, and a draw takes O(s²) time at most, whatever n. It returns the best subset
// of each chain.
func Anneal(ctx context.Context, in *instance.Instance, config Config, start []int, sweeps int) []Found {
	first := newChain(in, config, start)
	if first.decided() {
		return nil
	}
	hot := first.prepare(ctx)
	chains := []*chain{first}
	for k := 0; k < config.Threads && hot > 0; k++ {
		chains = append(chains, first.fork())
	}
	parallel.Chunks(ctx, config.Threads, len(chains)-1, 1, func(_, k, _ int) { chains[k+1].cool(ctx, sweeps, hot) })
	leader := first
	for _, c := range chains {
		if c.best.Value >= leader.best.Value {
			leader = c
		}
	}
	if !leader.whole() {
		leader.refine(ctx, hot/cooling)
	}
	var found []Found
	for _, c := range chains {
		found = append(found, c.found())
	}
	return found
}

// each is the number of sites that a slot brings into a working set.
func (c *chain) each() int { return max(perSlot, leastWorking/len(c.subset)) }

// whole reports that all sites fit into one working set.
func (c *chain) whole() bool {
	slots := min(len(c.subset), groupSlots)
	return len(c.free)-len(c.subset) <= slots*c.each()*3/2
}

// prepare descends to a local optimum, and returns the temperature at which that begins to melt, or
// zero if there is none.
func (c *chain) prepare(ctx context.Context) float64 {
	if !c.survey(ctx, 0) {
		return 0
	}
	if c.elite != nil {
		c.coarse = c.coarseSample(ctx, coarseFactor*c.each()*len(c.subset))
	}
	if !c.stage(ctx, c.Threads, c.pool(), quenchSweeps, 0, 0) {
		return 0
	}
	slots := c.groups()[0]
	others := c.unchosen(c.free)
	if !c.whole() {
		o, ok := c.shortlist(ctx, c.Threads, c.pool(), c.each(), 0)
		if !ok {
			return 0
		}
		others = o.of(c.rng, slots, len(c.subset))
	}
	w, ok := c.open(slots, others)
	if !ok {
		return 0
	}
	// Where variances differ, few sites matter, and a sample of all would miss them.
	far := w.melting(melted, true)
	// A sample of fixed density makes short moves as likely on a fine grid as on a coarse one.
	w, ok = c.open(slots, c.unchosen(shortlist.Sample(c.rng, c.free, len(slots)*(c.each()+1))))
	if !ok {
		return 0
	}
	near := w.melting(melted, false)
	hot := min(far, near)
	if math.IsInf(hot, 1) {
		return 0
	}
	return hot
}

// survey prices all sites, if they are too many for every stage to do so, and keeps the best as the
// elite.
func (c *chain) survey(ctx context.Context, temperature float64) bool {
	count := eliteFactor * c.each()
	if len(c.free) <= 2*coarseFactor*c.each()*len(c.subset) {
		return true
	}
	affordable := max(int(pricingWork/float64(c.in.S*c.in.S)), 2*count*len(c.subset))
	o, ok := c.shortlist(ctx, c.Threads, shortlist.Sample(c.rng, c.free, affordable), count, temperature)
	c.elite = shortlist.Union(o.sites)
	return ok
}

// pool returns the sites to price for a stage: the coarse sample, and some of the elite and of all.
func (c *chain) pool() []int {
	if c.elite == nil {
		return c.free
	}
	count := c.each() * len(c.subset) / 4
	return shortlist.Union(c.coarse, shortlist.Sample(c.rng, c.elite, count), shortlist.Sample(c.rng, c.free, count))
}

// cool lowers the temperature from hot, in stages that each have their own working sets.
func (c *chain) cool(ctx context.Context, sweeps int, hot float64) {
	stages := max(4, int(float64(sweeps)/stageSweeps/c.dearness()))
	if c.whole() && len(c.subset) <= groupSlots {
		stages = 1
	}
	step := math.Pow(cooling, -1/float64(stages))
	for range stages {
		if !c.stage(ctx, 1, c.pool(), 1+sweeps/stages, hot, hot*step) {
			break
		}
		hot *= step
	}
	c.stage(ctx, 1, c.pool(), quenchSweeps, 0, 0)
	c.resume()
	c.stage(ctx, 1, c.pool(), quenchSweeps, 0, 0)
}

// dearness is the cost of a working set for each slot, relative to a small subset's.
func (c *chain) dearness() float64 { return max(1, math.Pow(float64(c.in.S)/cheapSlots, 2)) }

// resume goes back to the best subset, if there is one.
func (c *chain) resume() { copy(c.subset, c.best.Subset) }

// refine moves the sites among their best neighbours, as found by pricing all sites, at temperatures
// that fall fast from the given one.
func (c *chain) refine(ctx context.Context, temperature float64) {
	surveys, stages, step := 4, 3, 0.7
	if c.dearness() > 4 {
		surveys, stages, step = 2, 1, 0.25
	}
	for round := range surveys {
		c.resume()
		before := c.best.Value
		if !c.survey(ctx, breadth*temperature) {
			return
		}
		pool := c.elite
		if pool == nil {
			pool = c.free
		}
		for k := 0; k < stages && temperature > 0; k++ {
			c.stage(ctx, c.Threads, pool, stageSweeps/2, temperature, temperature*step)
			temperature *= step
		}
		c.stage(ctx, c.Threads, pool, quenchSweeps, 0, 0)
		if c.best.Value <= before && c.best.Subset != nil && (round > 0 || temperature == 0) {
			return
		}
	}
}

// stage walks each group of slots among a working set from pool. It returns false if ctx has ended or
// the subset has become singular.
func (c *chain) stage(ctx context.Context, threads int, pool []int, sweeps int, from, to float64) bool {
	var o offer
	if !c.whole() {
		var ok bool
		if o, ok = c.shortlist(ctx, threads, pool, c.each(), breadth*from); !ok {
			return false
		}
	}
	for _, slots := range c.groups() {
		others := c.free
		if !c.whole() {
			others = o.of(c.rng, slots, len(c.subset))
		}
		w, ok := c.open(slots, c.unchosen(others))
		if !ok || !w.run(ctx, sweeps, from, to) || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// of returns the rising list of the sites that suit the given slots, of count in all, and of a few
// others.
func (o offer) of(rng *rand.Rand, slots []int, count int) []int {
	member := make([]bool, count)
	for _, i := range slots {
		member[i] = true
	}
	var own, others []int
	for k, j := range o.sites {
		if member[o.slots[k]] {
			own = append(own, j)
		} else {
			others = append(others, j)
		}
	}
	share := len(o.sites) * len(slots) / count
	return shortlist.Union(shortlist.Sample(rng, own, 2*share), shortlist.Sample(rng, others, max(share/8, share-len(own))))
}

// groups divides the slots into groups of at most groupSlots, each around a random one.
func (c *chain) groups() (groups [][]int) {
	rest := c.rng.Perm(len(c.subset))
	for count := (len(rest) + groupSlots - 1) / groupSlots; count > 1; count-- {
		sites := shortlist.Gather(c.subset, rest)
		c.in.Source.Block(&c.block, sites[:1], sites)
		closeness := c.block.Row(0)
		for k, j := range sites {
			closeness[k] = math.Abs(closeness[k]) / math.Sqrt(c.in.Variances[j])
		}
		group := shortlist.Gather(rest, shortlist.Top(closeness, len(rest)/count))
		groups = append(groups, group)
		rest = slices.DeleteFunc(rest, func(i int) bool { return slices.Contains(group, i) })
	}
	return append(groups, rest)
}
