package check

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// rowScale is 1/ε: a subset satisfies a row if aᵀx − b ≤ ε(|a|ᵀx + |b|), in real arithmetic. That is the
// linear inequality Σ (aⱼ − ε|aⱼ|)xⱼ ≤ b + ε|b|.
const rowScale = 1e13

// Row is the constraint Σ Values[k]·x[Sites[k]] ≤ Limit. Its sites rise.
type Row struct {
	Sites  []int32
	Values []float64
	Limit  float64
}

// RowsOf returns the rows of Ax ≤ b for a dense A, which is not used if b is empty.
func RowsOf(a mat.Matrix, b []float64) []Row {
	rows := make([]Row, len(b))
	for i, limit := range b {
		rows[i].Limit = limit
		for j, value := range mat.Row(nil, i, a) {
			if value != 0 {
				rows[i].Sites = append(rows[i].Sites, int32(j))
				rows[i].Values = append(rows[i].Values, value)
			}
		}
	}
	return rows
}

func (r *Row) finite() bool {
	return finite(r.Limit) && !slices.ContainsFunc(r.Values, func(v float64) bool { return !finite(v) })
}

func (r *Row) at(site int) float64 {
	if k, found := slices.BinarySearch(r.Sites, int32(site)); found {
		return r.Values[k]
	}
	return 0
}

// sameColumns reports whether swapping two sites leaves A as it is. No sites are swapped under a spacing,
// nor beside mirrors, with which swaps would not form a group.
func (c *checker) sameColumns(i, j int) bool {
	differs := func(r Row) bool { return r.at(i) != r.at(j) }
	return c.Spacing == nil && len(c.header.Mirrors) == 0 && !slices.ContainsFunc(c.Rows, differs)
}

// loosenUp returns at least v + ε|v|.
func loosenUp(v float64) float64 {
	if v == 0 {
		return 0
	}
	return rigor.AddUp(v, rigor.Up(math.Abs(v)/rowScale))
}

// loosenExactly returns v + ε|v|.
func loosenExactly(v float64) *big.Rat {
	exact := new(big.Rat).SetFloat64(v)
	margin := new(big.Rat).Abs(exact)
	return exact.Add(exact, margin.Quo(margin, big.NewRat(rowScale, 1)))
}

// satisfies decides a row exactly: in float64 where the excess is clear of the tolerance by more than
// rounding, and otherwise in fractions.
func (r *Row) satisfies(subset []int) bool {
	excess, size := -r.Limit, math.Abs(r.Limit)
	for _, j := range subset {
		a := r.at(j)
		excess += a
		size += math.Abs(a)
	}
	if size == 0 {
		return true
	}
	beyond := excess - size/rowScale
	if math.Abs(beyond) > rigor.Inflate(size*rigor.Plain.Error(len(subset)+2)) {
		return beyond < 0
	}
	slack := loosenExactly(r.Limit)
	for _, j := range subset {
		slack.Add(slack, loosenExactly(-r.at(j)))
	}
	return slack.Sign() >= 0
}

// feasible reports whether subset is a rising list of S sites that respects the fixed sites, the rows
// and the spacing.
func (c *checker) feasible(subset []int) bool {
	kept := 0
	for k, j := range subset {
		if c.Fixed[j] == out || k > 0 && j <= subset[k-1] {
			return false
		}
		if c.Fixed[j] == in {
			kept++
		}
	}
	violated := func(r Row) bool { return !r.satisfies(subset) }
	return len(subset) == c.S && kept == c.kept && !slices.ContainsFunc(c.Rows, violated) && !c.Spacing.crowded(subset)
}

func checkPrices(prices []proof.Price) error {
	for _, p := range prices {
		if !(p.Value >= 0 && finite(p.Value)) {
			return fmt.Errorf("the multiplier of constraint %d is negative or infinite", p.Row+1)
		}
	}
	return nil
}

// emptyIf is the bound on a set that is known to be empty, or of which nothing is known.
func emptyIf(empty bool) float64 {
	if empty {
		return math.Inf(-1)
	}
	return math.Inf(1)
}

// farkas is Farkas's lemma: where the zero function has a negative bound, nothing is feasible.
func (w *worker) farkas(prices []proof.Price, effort Effort) (finding, error) {
	if effort != Quick {
		return w.farkasExactly(prices)
	}
	found, err := w.maximise(w.zeroCut(), prices)
	given := func(place int, state int8) float64 { return emptyIf(found.given(place, state) < 0) }
	return finding{bound: emptyIf(found.bound < 0), given: given}, err
}

// farkasExactly is farkas and maximise in fractions.
func (w *worker) farkasExactly(prices []proof.Price) (finding, error) {
	if err := checkPrices(prices); err != nil {
		return finding{}, err
	}
	total, h := new(big.Rat), make([]*big.Rat, len(w.view.Free))
	for k := range h {
		h[k] = new(big.Rat)
	}
	for _, p := range prices {
		row, price := &w.Rows[p.Row], new(big.Rat).SetFloat64(p.Value)
		add := func(sum *big.Rat, v float64) { sum.Add(sum, new(big.Rat).Mul(price, loosenExactly(v))) }
		add(total, row.Limit)
		for k, j := range row.Sites {
			if place, isFree := slices.BinarySearch(w.view.Free, int(j)); isFree {
				add(h[place], -row.Values[k])
			} else if w.fixed[j] == in {
				add(total, -row.Values[k])
			}
		}
	}
	sorted := slices.SortedFunc(slices.Values(h), (*big.Rat).Cmp)
	split := len(h) - w.view.Need
	for _, v := range sorted[split:] {
		total.Add(total, v)
	}
	given := func(place int, state int8) float64 {
		loss := new(big.Rat)
		if state == in {
			loss.Sub(sorted[split], h[place])
		} else {
			loss.Sub(h[place], sorted[split-1])
		}
		return emptyIf(total.Cmp(loss) < 0)
	}
	return finding{bound: emptyIf(total.Sign() < 0), given: given}, nil
}
