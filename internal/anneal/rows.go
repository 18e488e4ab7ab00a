package anneal

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/shortlist"
	"github.com/mesp-solver/mesp/internal/sparse"
)

// rowNoise is the excess of a scaled row that is put down to the rounding of running sums.
const rowNoise = 1e-11

func over(excess float64) float64 {
	if excess > rowNoise {
		return excess
	}
	return 0
}

// ledger tracks the rows as sites of a list come and go. Its violation is the sum of their excesses.
type ledger struct {
	columns []sparse.Row // nil if no row can bind
	excess  []float64    // Ax − b
}

// newLedger returns the ledger of sites, of which the first count are chosen, beside those of ones.
func newLedger(in *instance.Instance, sites []int, count int, ones []int) ledger {
	rows := sparse.Bind(in.N(), in.A, in.B, sites, ones)
	if len(rows.B) == 0 {
		return ledger{}
	}
	l := ledger{columns: rows.Columns(len(sites))}
	for _, b := range rows.B {
		l.excess = append(l.excess, -b)
	}
	for j := range count {
		l.move(j, 1)
	}
	return l
}

func (l *ledger) violation() (sum float64) {
	for _, v := range l.excess {
		sum += over(v)
	}
	return sum
}

// change returns what adding site j (sign 1) or removing it (sign −1) would add to the violation.
func (l *ledger) change(j int, sign float64) (sum float64) {
	if l.columns == nil {
		return 0
	}
	column := &l.columns[j]
	for k, i := range column.Sites {
		sum += over(l.excess[i]+sign*column.Values[k]) - over(l.excess[i])
	}
	return sum
}

// move adds or removes site j, and returns the change in the violation.
func (l *ledger) move(j int, sign float64) float64 {
	if l.columns == nil {
		return 0
	}
	change := l.change(j, sign)
	column := &l.columns[j]
	for k, i := range column.Sites {
		l.excess[i] += sign * column.Values[k]
	}
	return change
}

// swap returns what putting site j in the place of site old would add to the violation.
func (l *ledger) swap(old, j int) float64 {
	change := l.move(old, -1)
	change += l.change(j, 1)
	l.move(old, 1)
	return change
}

// outlook tells greedy selection which sites leave the rows satisfiable.
type outlook struct {
	in      *instance.Instance
	excess  []float64 // Ax − b
	highest []float64 // each row's largest entry, or zero
	scale   []float64
	// cheapest has, for the rows that s free sites cannot all leave alone, the free sites of the s lowest
	// entries, lowest first, less those that are taken.
	cheapest map[int][]int
	pressure []float64 // on each site, from those that are taken; nil without a spacing
	harm     []float64
	sites    []int
}

func newOutlook(in *instance.Instance) *outlook {
	o := &outlook{in: in, cheapest: map[int][]int{}}
	if in.Spacing != nil {
		o.pressure = make([]float64, in.N())
	} else if len(in.B) == 0 {
		return o
	}
	o.harm = make([]float64, in.N())
	free := instance.Count(in.Fixed, instance.Free)
	for i, row := range in.A {
		lowest, highest := 0.0, 0.0
		for _, a := range row.Values {
			lowest, highest = min(lowest, a), max(highest, a)
		}
		o.excess, o.highest = append(o.excess, -in.B[i]), append(o.highest, highest)
		o.scale = append(o.scale, 1/max(highest, -lowest, 1e-300))
		if lowest < 0 || free-len(row.Sites) < in.S {
			o.cheapest[i] = o.lowest(row, free-len(row.Sites) < in.S)
		}
	}
	return o
}

// lowest returns the free sites of the s lowest entries of row; unless it is nearly full, only of
// negative ones.
func (o *outlook) lowest(row sparse.Row, full bool) []int {
	var sites []int
	for k, j := range row.Sites {
		if !full && row.Values[k] < 0 && o.in.Fixed[j] == instance.Free {
			sites = append(sites, int(j))
		}
	}
	if full {
		sites = instance.Sites(nil, o.in.Fixed, instance.Free)
	}
	keys := make([]float64, len(sites))
	for k, j := range sites {
		keys[k] = -row.At(j)
	}
	return shortlist.Gather(sites, shortlist.Top(keys, o.in.S))
}

func (o *outlook) take(j int) {
	for k := range o.pressure {
		o.pressure[k] += o.in.Spacing.Overlap(j, k)
	}
	for i := range o.excess {
		o.excess[i] += o.in.A[i].At(j)
	}
	for i, sites := range o.cheapest {
		o.cheapest[i] = slices.DeleteFunc(sites, func(k int) bool { return k == j })
	}
}

// harmless returns those of the open sites with some variance that make the least violation
// unavoidable, when more sites are to follow.
func (o *outlook) harmless(open []int, variances []float64, more int) []int {
	if o.harm == nil {
		return open
	}
	clear(o.harm)
	copy(o.harm, o.pressure)
	for i, ahead := range o.excess {
		row := &o.in.A[i]
		cheapest := o.cheapest[i]
		for _, j := range cheapest[:min(more, len(cheapest))] {
			ahead += row.At(j)
		}
		if over(o.scale[i]*(ahead+o.highest[i])) == 0 {
			continue
		}
		for k, j := range row.Sites {
			o.harm[j] += over(o.scale[i]*(ahead+row.Values[k])) - over(o.scale[i]*ahead)
		}
	}
	least := math.Inf(1)
	for _, j := range open {
		if variances[j] > 0 && o.harm[j] <= least {
			if o.harm[j] < least {
				least, o.sites = o.harm[j], o.sites[:0]
			}
			o.sites = append(o.sites, j)
		}
	}
	if math.IsInf(least, 1) {
		return nil
	}
	return o.sites
}
