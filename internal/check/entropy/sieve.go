package entropy

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// shortRow is the most entries of a row for which marking them is cheaper than trying each candidate.
const shortRow = 8

// sieve drops the candidates of a search that a row rules out. Its rows run over places, and hold in
// real arithmetic with no tolerance.
type sieve struct {
	rows    []sieveRow
	rooms   []float64 // for each row, at least its limit less the entries of the sites taken
	columns [][]cell  // for each place
	trail   []cell    // the rooms to restore
	banned  []int     // for each place, the last round that ruled it out
	round   int
}

type sieveRow struct {
	check.Row
	lowest  []float64 // lowest[k] is at most the sum of any k entries, zeros included
	highest float64   // of the entries, and 0
	spread  []float64 // the entry of each place, once it is needed
}

type cell struct {
	row   int
	value float64
}

// flipped returns the rows on the sites that are left out.
func flipped(rows []check.Row) []check.Row {
	flips := make([]check.Row, len(rows))
	for i, row := range rows {
		flip := check.Row{Sites: row.Sites, Values: make([]float64, len(row.Values)), Limit: row.Limit}
		for k, v := range row.Values {
			flip.Values[k], flip.Limit = -v, rigor.AddUp(flip.Limit, -v)
		}
		flips[i] = flip
	}
	return flips
}

// reset prepares for choosing size of n places.
func (s *sieve) reset(rows []check.Row, n, size int) {
	s.rows, s.rooms, s.trail = s.rows[:0], s.rooms[:0], s.trail[:0]
	for len(s.columns) < n {
		s.columns, s.banned = append(s.columns, nil), append(s.banned, 0)
	}
	for j := range n {
		s.columns[j] = s.columns[j][:0]
	}
	var sorted []float64
	for i, row := range rows {
		for k, place := range row.Sites {
			s.columns[place] = append(s.columns[place], cell{row: i, value: row.Values[k]})
		}
		sorted = append(append(sorted[:0], row.Values...), make([]float64, min(size, n-len(row.Values)))...)
		slices.Sort(sorted)
		lowest := make([]float64, size)
		for k := 1; k < size; k++ {
			lowest[k] = rigor.AddDown(lowest[k-1], sorted[k-1])
		}
		s.rows = append(s.rows, sieveRow{Row: row, lowest: lowest, highest: max(0, sorted[len(sorted)-1])})
		s.rooms = append(s.rooms, row.Limit)
	}
}

func (s *sieve) touches(place int) bool { return len(s.columns[place]) > 0 }

// take chooses a place, and returns the mark that undoes it.
func (s *sieve) take(place int) (mark int) {
	mark = len(s.trail)
	for _, c := range s.columns[place] {
		s.trail = append(s.trail, cell{row: c.row, value: s.rooms[c.row]})
		s.rooms[c.row] = rigor.AddUp(s.rooms[c.row], -c.value)
	}
	return mark
}

func (s *sieve) undo(mark int) {
	for _, c := range s.trail[mark:] {
		s.rooms[c.row] = c.value
	}
	s.trail = s.trail[:mark]
}

// satisfied reports that the places taken may satisfy every row.
func (s *sieve) satisfied() bool {
	return !slices.ContainsFunc(s.rooms, func(room float64) bool { return room < 0 })
}

// start keeps the candidates that every row lets be taken with so many others, and returns their number.
func (s *sieve) start(candidates *stage, others int) int {
	s.round++
	for i := range s.rows {
		s.ban(i, candidates, others)
	}
	return s.sift(candidates)
}

// after is start for the rows of the place that was just taken.
func (s *sieve) after(place int, candidates *stage, others int) int {
	s.round++
	for _, c := range s.columns[place] {
		s.ban(c.row, candidates, others)
	}
	return s.sift(candidates)
}

func (s *sieve) ban(i int, candidates *stage, others int) {
	row := &s.rows[i]
	allowed := rigor.AddUp(s.rooms[i], -row.lowest[others])
	switch {
	case !(row.highest > allowed):
	case allowed >= 0 && len(row.Sites) <= shortRow:
		for k, v := range row.Values {
			if v > allowed {
				s.banned[row.Sites[k]] = s.round
			}
		}
	default:
		if row.spread == nil {
			row.spread = make([]float64, len(s.columns))
			for k, place := range row.Sites {
				row.spread[place] = row.Values[k]
			}
		}
		for _, place := range candidates.places[:len(candidates.origins)] {
			if row.spread[place] > allowed {
				s.banned[place] = s.round
			}
		}
	}
}

// sift moves the variances and origins of the candidates that are not banned to the front.
func (s *sieve) sift(c *stage) (count int) {
	for k, origin := range c.origins {
		c.variances[count], c.origins[count] = c.variances[k], origin
		if s.banned[c.places[k]] != s.round {
			count++
		}
	}
	return count
}
