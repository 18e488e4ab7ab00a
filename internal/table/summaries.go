package table

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/format"
)

// statistics is a set of the ways in which a column can summarise others.
type statistics uint8

const (
	isSum statistics = 1 << iota
	isMean
	isLeast
	isMost
	isAny = isSum | isMean | isLeast | isMost
)

const (
	// summaryTimes is how many times are compared at most.
	summaryTimes = 1000
	// searchedSites is the most sites among which each is tried as a summary. Of more, only those near
	// the edges are.
	searchedSites = 2000
	edgeSites     = 4
	// leastValues is how many different values a column needs, for its agreement with a sum to be no chance.
	leastValues = 8
	// sevenDigits is the relative error of a number that was printed short, or in single precision.
	sevenDigits = 1e-6
)

// summaries finds the columns of a table that are made of its other columns.
type summaries struct {
	*format.Array
	units []float64 // the last printed place of each column
	found []bool
}

// findSummaries marks the sums, means, minima and maxima of the columns on one side, or of all others.
// No unit is taken to be finer than leastUnit.
func findSummaries(a *format.Array, leastUnit float64) []bool {
	s := summaries{Array: a, units: make([]float64, a.Cols), found: make([]bool, a.Cols)}
	for j := range s.units {
		s.units[j] = max(leastUnit, printedUnit(a, j))
	}
	var tried []int
	for j := range a.Cols {
		if (a.Cols <= searchedSites || j < edgeSites || j >= a.Cols-edgeSites) && varies(a, j) {
			tried = append(tried, j)
		}
	}
	for _, j := range tried {
		s.found[j] = s.summarises(j, s.others(j, j-1, -1), false)
	}
	for _, j := range slices.Backward(tried) {
		s.found[j] = s.found[j] || s.summarises(j, s.others(j, j+1, 1), false)
	}
	for _, j := range tried {
		s.found[j] = s.found[j] || s.summarises(j, s.others(j, 0, 1), true)
	}
	return s.found
}

// printedUnit returns the power of ten, at most 1, of which the first readings of a column are multiples, or 0.
func printedUnit(a *format.Array, j int) float64 {
	const mostDecimals = 9
	scale := 1.0
	for t := range min(a.Rows, probedEntries) {
		for v := a.At(t, j); math.Abs(v*scale-math.Round(v*scale)) > 1e-4; scale *= 10 {
			if scale >= math.Pow10(mostDecimals) {
				return 0
			}
		}
	}
	return 1 / scale
}

func varies(a *format.Array, j int) bool {
	var lowest tail
	for t := 0; t < min(a.Rows, summaryTimes) && lowest.n < leastValues; t++ {
		if v := a.At(t, j); !math.IsNaN(v) {
			lowest.add(v)
		}
	}
	return lowest.n >= leastValues
}

// others lists the columns from first on, in a direction, without j and the summaries.
func (s *summaries) others(j, first, direction int) (columns []int) {
	for k := first; k >= 0 && k < s.Cols; k += direction {
		if k != j && !s.found[k] {
			columns = append(columns, k)
		}
	}
	return columns
}

// running gathers the statistics of one time, column by column.
type running struct {
	count                   int
	sum, least, most, units float64
}

func (r *running) add(v, unit float64) {
	if math.IsNaN(v) {
		return
	}
	if r.count == 0 {
		r.least, r.most = v, v
	}
	r.count++
	r.sum += v
	r.least, r.most = min(r.least, v), max(r.most, v)
	r.units += unit + sevenDigits*math.Abs(v)
}

// agreeing returns the statistics that equal v but for rounding, and how far the nearest is from it.
func (r *running) agreeing(v, unit float64, among statistics) (agree statistics, distance float64) {
	if r.count == 0 {
		return among, 0
	}
	n := float64(r.count)
	one := (unit+r.units/n)/2 + sevenDigits*math.Abs(v)
	// The rounding errors of many terms mostly cancel.
	all := one + r.units/2*min(1, 3/math.Sqrt(n))
	distance = math.Inf(1)
	for k, candidate := range [...]struct{ value, slack float64 }{{r.sum, all}, {r.sum / n, one}, {r.least, one}, {r.most, one}} {
		if off := math.Abs(v - candidate.value); among&(1<<k) != 0 && off <= candidate.slack {
			agree |= 1 << k
			distance = min(distance, off)
		}
	}
	return agree, distance
}

// summarises reports whether column j is a statistic of all the members or, unless whole, the sum or
// mean of the first few.
func (s *summaries) summarises(j int, members []int, whole bool) bool {
	if len(members) < 2 {
		return false
	}
	possible := make([]statistics, len(members)) // of the members up to each
	if !whole {
		for k := 1; k < len(members); k++ {
			possible[k] = isSum | isMean
		}
	}
	possible[len(members)-1] = isAny
	misfit := make([]float64, len(members)) // the sum of the squared distances
	for t := 0; t < min(s.Rows, summaryTimes) && len(possible) > 0; t++ {
		v := s.At(t, j)
		if math.IsNaN(v) {
			continue
		}
		var r running
		for k := range possible {
			r.add(s.At(t, members[k]), s.units[members[k]])
			if possible[k] != 0 {
				var distance float64
				possible[k], distance = r.agreeing(v, s.units[j], possible[k])
				misfit[k] += distance * distance
			}
		}
		for len(possible) > 0 && possible[len(possible)-1] == 0 {
			possible = possible[:len(possible)-1]
		}
	}
	return len(possible) > 0 && s.standsOff(j, members[:len(possible)], misfit[len(possible)-1])
}

// standsOff reports whether column j is much closer to the statistic than to any member, and than to
// its own mean. Sites that are much alike are all close to their mean, and small readings to any minimum of zero.
func (s *summaries) standsOff(j int, members []int, misfit float64) bool {
	const (
		closer     = 3
		leastUnits = 1.5 // by which a member must differ, for agreement within rounding to say anything
	)
	var own []float64
	for t := range min(s.Rows, summaryTimes) {
		if v := s.At(t, j); !math.IsNaN(v) {
			own = append(own, v)
		}
	}
	if stat.Variance(own, nil)*float64(len(own)) <= closer*closer*misfit {
		return false
	}
	compared := 0
	for _, k := range members {
		squares, common := 0.0, 0
		for t := range min(s.Rows, summaryTimes) {
			if d := s.At(t, j) - s.At(t, k); !math.IsNaN(d) {
				squares += d * d
				common++
			}
		}
		if common < leastValues {
			continue
		}
		rounding := leastUnits * s.units[j]
		if squares <= max(closer*closer*misfit, float64(common)*rounding*rounding) {
			return false
		}
		compared++
	}
	return compared >= 2
}

// summaryRows returns how many of the last rows, from one that is the sum or the mean of all above it,
// are not times.
func summaryRows(a *format.Array) int {
	const (
		mostRows  = 4
		leastRows = 4
		chance    = 1e-5 // that readings agree so well by accident
	)
	for rows := min(mostRows, a.Rows-leastRows); rows > 0; rows-- {
		if summaryChance(a, a.Rows-rows) < chance {
			return rows
		}
	}
	return 0
}

// summaryChance estimates the chance that readings come as close to the sums or means of those above
// them as those of a row do. It is 1 if they are not close.
func summaryChance(a *format.Array, row int) float64 {
	possible := isSum | isMean
	// Sites go together, so only the best agreement counts, and not all of them.
	agreement, oddity := 1.0, 1.0
	const odd = 1e-3 // the chance of a reading far beyond the others, or with more decimals
	for j := range min(a.Cols, searchedSites) {
		v := a.At(row, j)
		if math.IsNaN(v) {
			continue
		}
		above := format.Array{Rows: row, Cols: a.Cols, Data: a.Data}
		last := format.Array{Rows: 1, Cols: a.Cols, Data: a.Data[row*a.Cols:]}
		unit, ownUnit := printedUnit(&above, j), printedUnit(&last, j)
		var r running
		for t := range row {
			r.add(a.At(t, j), unit)
		}
		var distance float64
		if possible, distance = r.agreeing(v, min(ownUnit, cmp.Or(unit, ownUnit)), possible); possible == 0 {
			return 1
		}
		if r.most == r.least {
			continue
		}
		agreement = min(agreement, 4*(2*distance+min(unit, ownUnit))/(r.most-r.least))
		if beyond := max(v-r.most, r.least-v); beyond > r.most-r.least || ownUnit < unit {
			oddity *= odd
		}
	}
	return agreement * oddity
}
