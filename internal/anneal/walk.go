package anneal

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// reach is the loss, in temperatures, beyond which a swap is too unlikely to be weighed.
	reach = 9
	// reloadEvery is the number of swaps after which the tableau is factorised afresh.
	reloadEvery = 400
	// drift is the error in the tableau at which it is factorised afresh sooner.
	drift = 1e-6
	// improvement is the least gain that counts, so that ties and rounding cannot keep a walk going.
	improvement = 1e-9
)

// walk moves some slots of a chain among a working set of sites, while the other chosen sites stay.
type walk struct {
	*chain
	slots     []int // of the chain
	sites     []int // the working set, which starts with the sites of those slots
	offset    float64
	rows      ledger
	crowd     crowd
	violation float64
	inside    []bool
	near      []int32
	weights   []float64
	swaps     int // since the tableau was loaded
}

// open stores the covariance of the slots' sites and of others, given the chosen sites that stay.
func (c *chain) open(slots, others []int) (*walk, bool) {
	w := &walk{chain: c, slots: slots, sites: append(shortlist.Gather(c.subset, slots), others...)}
	staying := slices.Clone(c.kept)
	for i, j := range c.subset {
		if !slices.Contains(slots, i) {
			staying = append(staying, j)
		}
	}
	c.in.Source.Block(&c.stored, w.sites, w.sites)
	if len(staying) > 0 {
		factor, cross := &c.block, &c.product
		c.in.Source.Block(factor, staying, staying)
		if !c.Kernels.Cholesky(*factor) {
			return nil, false
		}
		w.offset = lapack.LogDet(*factor)
		c.in.Source.Block(cross, staying, w.sites)
		c.Kernels.Trsm(lapack.N, *factor, *cross)
		c.Kernels.Syrk(lapack.T, -1, *cross, 1, c.stored)
		c.stored.Mirror()
	}
	w.rows = newLedger(c.in, w.sites, len(slots), staying)
	w.crowd = newCrowd(context.Background(), 1, c.in.Spacing, w.sites, slices.Concat(c.subset, c.kept))
	w.inside, w.near = make([]bool, len(w.sites)), make([]int32, len(w.sites))
	c.tableau.Subset = c.tableau.Subset[:0]
	for j := range slots {
		w.inside[j] = true
		c.tableau.Subset = append(c.tableau.Subset, j)
	}
	return w, w.reload()
}

func (w *walk) reload() bool {
	w.swaps, w.violation = 0, w.rows.violation()+w.crowd.violation(w.subset, w.kept)
	if !w.tableau.Load(w.Kernels, w.stored, w.tableau.Subset) {
		return false
	}
	w.note()
	return true
}

// note keeps the subset, if it is feasible and the best so far.
func (w *walk) note() {
	if value := w.offset + w.tableau.LogDet; w.violation == 0 && value > w.best.Value+improvement {
		w.best = Found{Subset: append(w.best.Subset[:0], w.subset...), Value: value}
	}
}

// run gives each slot so many draws, while the temperature falls geometrically. It stops early once
// it is frozen at a temperature of zero, and returns false if the subset has become singular.
func (w *walk) run(ctx context.Context, sweeps int, from, to float64) bool {
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		temperature, moved := from, false
		if from > 0 {
			temperature *= math.Pow(to/from, float64(sweep)/float64(sweeps))
		}
		for i := range w.slots {
			j, ratio := w.draw(i, temperature)
			if j >= 0 && !w.swap(i, j, ratio) {
				return false
			}
			moved = moved || j >= 0
			w.steer(temperature)
		}
		if from == 0 && !moved && w.violation == 0 {
			break
		}
	}
	return true
}

// draw takes the site of slot i out, and draws its successor j with a probability proportional to
// exp((ldet − penalty·violation)/temperature). It returns −1 if that is the same site.
func (w *walk) draw(i int, temperature float64) (site int, ratio float64) {
	t := &w.tableau
	row, m := t.B.Row(i), t.M.At(i, i)
	floor := math.Exp(-min(reach*temperature+w.penalty*w.violation, maxLoss))
	near := vector.Above(w.near, row, t.D, m, floor)
	freed := w.rows.move(t.Subset[i], -1)
	// The site that is there has a gain of zero.
	site, highest := -1, 0.0
	w.weights = w.weights[:0]
	for _, j := range near {
		gain := math.Inf(-1)
		if !w.inside[j] {
			harm := freed + w.rows.change(int(j), 1) + w.crowd.change(t.Subset[i], int(j))
			gain = math.Log(row[j]*row[j]+m*t.D[j]) - w.penalty*harm
		}
		if gain > highest+improvement {
			site, highest = int(j), gain
		}
		w.weights = append(w.weights, gain)
	}
	w.rows.move(t.Subset[i], 1)
	if temperature > 0 {
		site = -1
		if k := w.lottery(highest, temperature); k >= 0 {
			site = int(near[k])
		}
	}
	if site < 0 {
		return -1, 1
	}
	return site, row[site]*row[site] + m*t.D[site]
}

// lottery draws one of the gains in weights, or −1 for a gain of zero.
func (w *walk) lottery(highest, temperature float64) int {
	for k, gain := range w.weights {
		w.weights[k] = (highest - gain) / temperature
	}
	vector.Decay(w.weights, 1)
	total := vector.Exp(-highest / temperature)
	for _, weight := range w.weights {
		total += weight
	}
	ticket := total * w.rng.Float64()
	for k, weight := range w.weights {
		if ticket -= weight; ticket < 0 {
			return k
		}
	}
	return -1
}

func (w *walk) swap(i, j int, ratio float64) bool {
	t := &w.tableau
	old := t.Subset[i]
	w.inside[old], w.inside[j] = false, true
	w.subset[w.slots[i]] = w.sites[j]
	w.violation = over(w.violation + w.rows.move(old, -1) + w.rows.move(j, 1) + w.crowd.swap(old, j))
	t.Swap(i, j)
	t.LogDet += math.Log(ratio)
	w.swaps++
	// A chosen site is its own regression, and has no variance left.
	other := (i + 1) % len(t.Subset)
	wrong := math.Abs(t.B.At(i, j)-1) + math.Abs(t.D[t.Subset[other]]*t.M.At(other, other))
	if w.swaps >= reloadEvery || !(wrong < drift) {
		return w.reload()
	}
	w.note()
	return true
}

// steer raises the penalty while the rows are violated and lowers it otherwise, so that the walk keeps
// crossing their boundary. A frozen walk only raises it.
func (w *walk) steer(temperature float64) {
	const rise, fall, least, most = 1.02, 0.99, 1e-6, 1e9
	switch {
	case w.violation > 0:
		w.penalty = min(most, w.penalty*rise)
	case temperature > 0 && (w.rows.columns != nil || w.crowd.rule != nil):
		w.penalty = max(least, w.penalty*fall)
	}
}
