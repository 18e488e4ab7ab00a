package mesp

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/sparse"
)

// A row of a design that may be run K times is K neighbouring sites of the instance, whose first constraints
// put those in order. This file translates between the sites and the rows that callers see.

// copies is the number of sites for each row.
func (p *Problem) copies() int {
	if d := p.design(); d != nil {
		return d.Copies()
	}
	return 1
}

// orderRows is the number of constraints that are not the caller's.
func (p *Problem) orderRows() int { return p.in.N() - p.N() }

// rowsOf returns the row of each site.
func (p *Problem) rowsOf(sites []int) []int {
	rows := slices.Clone(sites)
	for k := range rows {
		rows[k] /= p.copies()
	}
	return rows
}

// firstCopies returns the rows whose first copy is among sites. No design runs a row without that.
func (p *Problem) firstCopies(sites []int) []int {
	return p.rowsOf(slices.DeleteFunc(slices.Clone(sites), func(j int) bool { return j%p.copies() != 0 }))
}

// sitesOf returns the rising sites of a list of runs. A row that is run too often repeats its last copy, which
// makes the list infeasible and leaves its value as it is.
func (p *Problem) sitesOf(rows []int) []int {
	sites, copies := slices.Sorted(slices.Values(rows)), p.copies()
	for k, row := range sites {
		sites[k] = row * copies
		if k > 0 && sites[k-1] >= sites[k] {
			sites[k] = min(sites[k-1]+1, sites[k]+copies-1)
		}
	}
	return sites
}

// allCopies returns every site of the given rows.
func (p *Problem) allCopies(rows []int) (sites []int) {
	for _, row := range rows {
		for k := range p.copies() {
			sites = append(sites, row*p.copies()+k)
		}
	}
	return sites
}

// spread returns constraints on the rows as constraints on their copies.
func (p *Problem) spread(a *sparse.Matrix) *sparse.Matrix {
	copies := p.copies()
	if copies == 1 {
		return a
	}
	out := &sparse.Matrix{Cols: p.in.N(), Rows: make([]sparse.Row, len(a.Rows))}
	for i, row := range a.Rows {
		to := &out.Rows[i]
		for k := range len(row.Sites) * copies {
			to.Sites = append(to.Sites, row.Sites[k/copies]*int32(copies)+int32(k%copies))
			to.Values = append(to.Values, row.Values[k/copies])
		}
	}
	return out
}

// givenRows returns the caller's constraints, which must not be changed.
func (p *Problem) givenRows() (a *sparse.Matrix, b []float64) {
	copies, first := p.copies(), p.orderRows()
	if copies == 1 {
		return p.in.Matrix(), p.in.B
	}
	a = &sparse.Matrix{Cols: p.N(), Rows: make([]sparse.Row, len(p.in.B)-first)}
	for i, row := range p.in.A[first:] {
		to := &a.Rows[i]
		for k := 0; k < len(row.Sites); k += copies {
			to.Sites, to.Values = append(to.Sites, row.Sites[k]/int32(copies)), append(to.Values, row.Values[k])
		}
	}
	return a, p.in.B[first:]
}

// redesigned returns the design at an s for which a row has another number of copies.
func (p *Problem) redesigned(s int) (*Problem, error) {
	sized, err := wrap(p.design().Resized(s))
	if err == nil {
		sized, err = sized.WithConstraints(p.givenRows())
	}
	if err != nil {
		return nil, err
	}
	return sized.WithFixed(p.Fixed())
}

// inRows restates a result of Bound, which ran over the sites.
func (p *Problem) inRows(r *BoundResult) {
	if p.copies() == 1 {
		return
	}
	r.Selected = p.rowsOf(r.Selected)
	for i := range r.Bounds {
		v := &r.Bounds[i]
		v.FixedToZero, v.FixedToOne = p.firstCopies(v.FixedToZero), p.rowsOf(v.FixedToOne)
		if v.X != nil {
			runs := make([]float64, p.N())
			for j, x := range v.X {
				runs[j/p.copies()] += x
			}
			v.X = runs
		}
		if v.Dual != nil {
			v.Dual.Pi = v.Dual.Pi[p.orderRows():]
		}
	}
}
