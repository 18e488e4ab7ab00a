package depthfirst

import (
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// rowSlack is far above the rounding of a sum of entries, which are scaled to at most 1.
const rowSlack = 1e-9

// rows drops the candidates that cannot complete the chosen sites within the side constraints. It only
// saves work: whoever is given a subset checks it.
type rows struct {
	a        lapack.Matrix
	b        []float64
	cheapest lapack.Matrix // by row and count: the sum of that many of its lowest entries
	touched  []int32       // the rows in which each site has an entry, from starts[site] on
	starts   []int
	sorted   []float64
}

func (r *rows) any() bool { return len(r.b) > 0 }

func (r *rows) reset(p Problem) {
	r.a, r.b = p.A, p.B
	if !r.any() {
		return
	}
	r.cheapest.Resize(len(p.B), p.Need)
	for i := range p.B {
		r.sorted = append(r.sorted[:0], p.A.Row(i)...)
		slices.Sort(r.sorted)
		sum := 0.0
		for count, a := range r.sorted[:p.Need] {
			r.cheapest.Set(i, count, sum)
			sum += a
		}
	}
	r.touched, r.starts = r.touched[:0], append(r.starts[:0], 0)
	for j := range p.C.Rows {
		for i := range p.B {
			if p.A.At(i, j) != 0 {
				r.touched = append(r.touched, int32(i))
			}
		}
		r.starts = append(r.starts, len(r.touched))
	}
}

// room returns what row i leaves after some sites.
func (r *rows) room(i int, chosen []int) float64 {
	room := r.b[i] + rowSlack
	for _, j := range chosen {
		room -= r.a.At(i, j)
	}
	return room
}

func (r *rows) fit(chosen []int) bool {
	for i := range r.b {
		if r.room(i, chosen) < 0 {
			return false
		}
	}
	return true
}

// keepFeasible thins the next stage by the rows in which the pivot of this one has an entry.
func (s *Search) keepFeasible(depth int) {
	r, next := &s.rows, &s.stages[depth+1]
	last := s.site(depth, s.stages[depth].pivot)
	s.chosen[depth] = last
	for _, i := range r.touched[r.starts[last]:r.starts[last+1]] {
		entries := r.a.Row(int(i))
		room := r.room(int(i), s.chosen[:depth+1]) - r.cheapest.At(int(i), s.need-depth-2)
		s.spend(0.25)
		if room >= 1 {
			continue
		}
		kept := 0
		for _, key := range next.keys[:next.count] {
			if entries[s.site(depth, place(key))] <= room {
				next.keys[kept] = key
				kept++
			}
		}
		s.spend(float64(next.count) / 8)
		next.count = kept
	}
}
