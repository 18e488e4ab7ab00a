package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// enumerationWork is the number of multiply-adds up to which listing a node's subsets is cheaper
	// than bounding it.
	enumerationWork = 60000
	// tieSlack is the most that a listed subset may be above the threshold and not be evaluated exactly.
	tieSlack = 1e-8
)

// enumerable reports whether choosing need of free sites is a small job.
func enumerable(free, need int) bool {
	work := float64(need)
	for k := range min(need, free+1-need) {
		work *= float64(free+1-k) / float64(k+1)
	}
	return work <= enumerationWork || need == 1
}

// enumerator walks through the subsets of some sites of a matrix, extending one Cholesky factor.
type enumerator struct {
	c           lapack.Matrix
	sites       []int
	least, most int // the sizes wanted
	visit       func(chosen []int, logDet float64)

	l, d   lapack.Matrix // by depth: a column of the factor, and the conditional variances
	chosen []int
}

// run visits each subset of a wanted size. The value is +Inf where rounding has broken the factor.
func (e *enumerator) run(c lapack.Matrix, sites []int, least, most int, visit func([]int, float64)) {
	e.c, e.sites, e.least, e.most, e.visit, e.chosen = c, sites, least, most, visit, e.chosen[:0]
	e.l.Resize(most, len(sites))
	e.d.Resize(most+1, len(sites))
	for a, j := range sites {
		e.d.Set(0, a, c.At(j, j))
	}
	e.extend(0, 0)
}

func (e *enumerator) extend(from int, logDet float64) {
	depth := len(e.chosen)
	d := e.d.Row(depth)
	for a := from; a < len(d) && depth+len(d)-a >= e.least; a++ {
		value := math.Inf(1)
		if d[a] > 0 {
			value = logDet + math.Log(d[a])
		}
		e.chosen = append(e.chosen, e.sites[a])
		if depth+1 >= e.least {
			e.visit(e.chosen, value)
		}
		if depth+1 < e.most {
			e.condition(depth, a)
			e.extend(a+1, value)
		}
		e.chosen = e.chosen[:depth]
	}
}

// condition fills in the next depth for the sites after a.
func (e *enumerator) condition(depth, a int) {
	row, column, d, next := e.c.Row(e.sites[a]), e.l.Row(depth), e.d.Row(depth), e.d.Row(depth+1)
	scale := 1 / math.Sqrt(d[a])
	for b := a + 1; b < len(d); b++ {
		v := row[e.sites[b]]
		for k := range depth {
			v -= e.l.At(k, a) * e.l.At(k, b)
		}
		column[b] = v * scale
		next[b] = d[b] - column[b]*column[b]
	}
}

// enumerate closes the node by listing its subsets. The ridge keeps the listed values above the true
// ones through their rounding.
func (w *worker) enumerate(n *criterion.Node) criterion.Progress {
	r, level := &w.reduced, math.Inf(-1)
	all := make([]int, r.N())
	for j := range all {
		all[j] = j
	}
	offset := r.Offset + r.OffsetError + bound.Margin
	w.enumerator.run(r.C, all, r.S, r.S, func(chosen []int, logDet float64) {
		if value := offset + logDet; value <= min(n.Cutoff(), n.Pool.Threshold()+tieSlack) {
			level = max(level, value)
		} else if mayFit(r.A, r.B, chosen) {
			n.Pool.Offer(r.Lift(chosen))
		}
	})
	return n.Close(proof.Step{Rule: proof.Enumeration, Bound: level}, level)
}

// mayFit is a quick test that passes every feasible subset.
func mayFit(a lapack.Matrix, b []float64, chosen []int) bool {
	for i, room := range b {
		for _, j := range chosen {
			room -= a.At(i, j)
		}
		if room < -1e-9 {
			return false
		}
	}
	return true
}
