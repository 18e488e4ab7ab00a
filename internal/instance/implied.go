package instance

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// room returns what row i leaves for the free sites, and how many of those it has an entry for.
func (r *Rows) room(i int, fixed []int8) (room float64, entries int) {
	room = -Loosened(-r.B[i])
	for k, j := range r.A[i].Sites {
		switch fixed[j] {
		case In:
			room -= Loosened(r.A[i].Values[k])
		case Free:
			entries++
		}
	}
	return room, entries
}

// redundant reports whether even the need largest free entries of row i, of which zeros are zero, fit
// into room.
func (r *Rows) redundant(i int, fixed []int8, need, zeros int, room float64) bool {
	row := &r.A[i]
	for _, k := range slices.Backward(r.rising[i]) {
		if row.Values[k] < 0 {
			need -= zeros
			zeros = 0
		}
		if need <= 0 {
			break
		}
		if fixed[row.Sites[k]] == Free {
			room -= Loosened(row.Values[k])
			need--
		}
	}
	return room >= 0
}

// cheapestChoice is what a row leaves once the need lowest free entries are chosen.
type cheapestChoice struct {
	slack, size float64
	last, next  float64 // the highest entry that is chosen, and the lowest that is not
	left        int     // sites still to choose; negative once next is known
}

// take passes count sites that have the given entry. Only zeros come several at a time.
func (c *cheapestChoice) take(entry float64, count int) {
	if c.left < 0 || count == 0 {
		return
	}
	if c.left > 0 {
		c.last = entry
		c.slack -= entry
		c.size += math.Abs(entry)
	}
	c.next = entry
	c.left -= count
}

// implies returns the state that a free site with the given entry must have, or Free.
func (c *cheapestChoice) implies(entry float64) int8 {
	switch {
	case entry-c.last > c.slack:
		return Out
	case c.next-entry > c.slack:
		return In
	}
	return Free
}

// Implied appends to dst what row i and the count imply when need of the free sites are to be chosen,
// with 0 < need < free. It returns false if no choice satisfies the row.
func (r *Rows) Implied(dst []Fixing, i int, fixed []int8, free, need int) ([]Fixing, bool) {
	row := &r.A[i]
	room, entries := r.room(i, fixed)
	choice := cheapestChoice{slack: room, size: math.Abs(room), left: need}
	zeros := free - entries
	for _, k := range r.rising[i] {
		if row.Values[k] > 0 {
			choice.take(0, zeros)
			zeros = 0
		}
		if choice.left < 0 {
			break
		}
		if fixed[row.Sites[k]] == Free {
			choice.take(Loosened(row.Values[k]), 1)
		}
	}
	choice.take(0, zeros)
	choice.slack += 4 * float64(need+8) * lapack.Roundoff * choice.size
	if choice.slack < 0 {
		return dst, false
	}
	consider := func(site int, entry float64) {
		if state := choice.implies(Loosened(entry)); state != Free && fixed[site] == Free {
			dst = append(dst, Fixing{Site: site, State: state})
		}
	}
	if entries < free && choice.implies(0) != Free {
		for j := range fixed {
			consider(j, row.At(j))
		}
		return dst, true
	}
	for k, j := range row.Sites {
		consider(int(j), row.Values[k])
	}
	return dst, true
}
