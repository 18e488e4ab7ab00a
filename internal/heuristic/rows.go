package heuristic

import (
	"cmp"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
)

// rowNoise is the excess of a scaled row that is put down to the rounding of running sums.
const rowNoise = 1e-11

type entry struct {
	index int
	value float64
}

// rows tracks the side constraints as sites come and go. Columns are sparse, since rules on regions
// and distances make many rows with few entries.
type rows struct {
	b       []float64
	columns [][]entry // by site: its rows
	rising  [][]entry // by row: all sites, by rising entry
	excess  []float64 // Ax − b
	ahead   []float64 // the same, with the least that further sites can add
	taken   []bool
}

func (r *rows) reset(from *instance.Reduced, sites []int) {
	*r = rows{b: from.B}
	if len(r.b) == 0 {
		return
	}
	r.columns, r.rising = make([][]entry, len(sites)), make([][]entry, len(r.b))
	for i := range r.b {
		r.rising[i] = make([]entry, len(sites))
		for j, site := range sites {
			a := from.A.At(i, site)
			if r.rising[i][j] = (entry{j, a}); a != 0 {
				r.columns[j] = append(r.columns[j], entry{i, a})
			}
		}
		slices.SortStableFunc(r.rising[i], func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	}
}

// complement returns the rows in the variables e − x.
func (r *rows) complement() rows {
	out := rows{b: slices.Clone(r.b)}
	negated := func(lists [][]entry) (flipped [][]entry) {
		for _, list := range lists {
			list = slices.Clone(list)
			slices.Reverse(list)
			for k := range list {
				list[k].value = -list[k].value
			}
			flipped = append(flipped, list)
		}
		return flipped
	}
	out.columns, out.rising = negated(r.columns), negated(r.rising)
	for i, row := range out.rising {
		for _, e := range row {
			out.b[i] += e.value
		}
	}
	return out
}

// clear takes every site out.
func (r *rows) clear() {
	r.excess = r.excess[:0]
	for _, b := range r.b {
		r.excess = append(r.excess, -b)
	}
}

// move adds site j (sign 1) or removes it (sign −1), and returns the change in the violation.
func (r *rows) move(j int, sign float64) float64 {
	if len(r.b) == 0 {
		return 0
	}
	change := change(r.excess, r.columns[j], sign)
	for _, e := range r.columns[j] {
		r.excess[e.index] += sign * e.value
	}
	return change
}

func change(excess []float64, column []entry, sign float64) (sum float64) {
	for _, e := range column {
		sum += over(excess[e.index]+sign*e.value) - over(excess[e.index])
	}
	return sum
}

func over(excess float64) float64 {
	if excess > rowNoise {
		return excess
	}
	return 0
}

func (r *rows) violation() (sum float64) {
	for _, v := range r.excess {
		sum += over(v)
	}
	return sum
}

// lookAhead prepares damage, for a choice that left more sites will follow.
func (r *rows) lookAhead(taken []int, left int) {
	if len(r.b) == 0 {
		return
	}
	r.ahead = append(r.ahead[:0], r.excess...)
	r.taken = append(r.taken[:0], make([]bool, len(r.columns))...)
	for _, j := range taken {
		r.taken[j] = true
	}
	for i, row := range r.rising {
		for k, count := 0, 0; count < left && k < len(row); k++ {
			if !r.taken[row[k].index] {
				r.ahead[i], count = r.ahead[i]+row[k].value, count+1
			}
		}
	}
}

// damage is a violation that taking site j makes unavoidable, less the part that all sites share.
func (r *rows) damage(j int) float64 {
	if len(r.b) == 0 {
		return 0
	}
	return change(r.ahead, r.columns[j], 1)
}
