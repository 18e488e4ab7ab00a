package check

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// listed is a feasible subset that no step's bound covers, and an upper bound on its value.
type listed struct {
	sites []int
	bound float64
}

// enumerate lists every feasible subset of the node that may be above the step's bound.
func (w *worker) enumerate(ctx context.Context, step *proof.Step, effort Effort) error {
	v := &w.view
	visit := func(places []int) {
		w.subset = append(w.subset[:0], v.Ones...)
		for _, k := range places {
			w.subset = append(w.subset, v.Free[k])
		}
		w.list(step.Bound)
	}
	switch {
	case v.Need < 0 || v.Need > len(v.Free):
	case v.Need == 0:
		visit(nil)
	case v.Need == len(v.Free):
		w.subset = append(append(w.subset[:0], v.Ones...), v.Free...)
		w.list(step.Bound)
	default:
		if err := w.restrict(effort); err != nil {
			return err
		}
		return w.bounder.Enumerate(ctx, step, w.nodeRows(), visit)
	}
	return nil
}

// nodeRows returns rows over the places of the free sites, which every feasible choice satisfies with no
// tolerance. It omits those that nothing could break.
func (w *worker) nodeRows() (rows []Row) {
	for i := range w.Rows {
		row := &w.Rows[i]
		reduced, most := Row{Limit: loosenUp(row.Limit)}, 0.0
		for k, j := range row.Sites {
			value := -loosenUp(-row.Values[k])
			switch w.fixed[j] {
			case in:
				reduced.Limit = rigor.AddUp(reduced.Limit, -value)
			case free:
				place, _ := slices.BinarySearch(w.view.Free, int(j))
				reduced.Sites, reduced.Values = append(reduced.Sites, int32(place)), append(reduced.Values, value)
				most += max(0, value)
			}
		}
		if most > reduced.Limit {
			rows = append(rows, reduced)
		}
	}
	return rows
}

// list values w.subset and its mirror images if it is feasible, and keeps those that may be above level.
func (w *worker) list(level float64) {
	slices.Sort(w.subset)
	if !w.feasible(w.subset) {
		return
	}
	w.value(w.subset, level)
	for _, mirror := range w.header.Mirrors {
		image := imageOf(mirror, w.subset)
		slices.Sort(image)
		w.value(image, level)
	}
}

func (w *worker) value(subset []int, level float64) {
	bound := lower(math.Inf(1), w.bounder.Value(subset, level).High)
	if math.IsInf(bound, -1) {
		w.singular.Store(true)
	}
	if bound > level {
		w.keep(subset, bound)
	}
}

// keep holds one more of the highest subsets than a claim can, so the highest that it omits is among them.
func (c *checker) keep(subset []int, bound float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := len(c.listed)
	for at > 0 && c.listed[at-1].bound < bound {
		at--
	}
	known := func(l listed) bool { return slices.Equal(l.sites, subset) }
	if at > c.header.Top || slices.ContainsFunc(c.listed, known) {
		return
	}
	c.listed = slices.Insert(c.listed, at, listed{sites: slices.Clone(subset), bound: bound})
	c.listed = c.listed[:min(len(c.listed), c.header.Top+1)]
}
