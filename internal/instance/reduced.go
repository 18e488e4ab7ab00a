package instance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Reduced is what is left of an instance under fixings, as bounds and heuristics see it. Restrict sets
// the sites and the rows, and the criterion the rest. Its buffers are reused.
type Reduced struct {
	S           int
	Sites, Ones []int // the original indices of the free sites, and of those that are In

	A        lapack.Matrix // the rows that can still bind, scaled to a largest entry of 1
	B        []float64
	Rows     []int     // their original indices
	RowScale []float64 // what each was multiplied by

	// A subset T of the free sites stands for Lift(T), whose value is at most Offset + ldet C[T,T].
	C        lapack.Matrix // with both triangles
	Offset   float64
	Exponent int // C has been multiplied by 2^−Exponent
	// Magnitude is, for each site, the size of the terms that cancelled to give its variance.
	Magnitude []float64
	// OffsetError estimates the rounding in Offset.
	OffsetError float64

	Terms

	place []int32 // of each free site in Sites
}

// N is the number of free sites.
func (r *Reduced) N() int { return len(r.Sites) }

// Lift returns the original, rising indices of the sites that are In and of subset.
func (r *Reduced) Lift(subset []int) []int {
	lifted := append(make([]int, 0, len(r.Ones)+len(subset)), r.Ones...)
	for _, k := range subset {
		lifted = append(lifted, r.Sites[k])
	}
	slices.Sort(lifted)
	return lifted
}

// Restrict sets the sites and the rows of r.
func (in *Instance) Restrict(fixed []int8, r *Reduced) {
	r.Sites = Sites(r.Sites[:0], fixed, Free)
	r.Ones = Sites(r.Ones[:0], fixed, In)
	r.S = in.S - len(r.Ones)
	r.Rows, r.RowScale, r.B = r.Rows[:0], r.RowScale[:0], r.B[:0]
	for i := range in.B {
		room, entries := in.room(i, fixed)
		if !in.redundant(i, fixed, r.S, r.N()-entries, room) {
			r.Rows = append(r.Rows, i)
			r.B = append(r.B, room)
		}
	}
	r.A.Resize(len(r.Rows), r.N())
	if len(r.Rows) > 0 {
		in.scaleRows(fixed, r)
	}
}

func (in *Instance) scaleRows(fixed []int8, r *Reduced) {
	r.place = lapack.Grow(r.place, in.N())
	for k, j := range r.Sites {
		r.place[j] = int32(k)
	}
	clear(r.A.Data)
	for a, i := range r.Rows {
		row, largest := r.A.Row(a), 0.0
		for k, j := range in.A[i].Sites {
			if fixed[j] == Free {
				entry := Loosened(in.A[i].Values[k])
				row[r.place[j]] = entry
				largest = max(largest, math.Abs(entry))
			}
		}
		// A row that no choice satisfies may have a far larger right-hand side than entries.
		scale := 1 / max(largest, math.Abs(r.B[a])/float64(r.S+1), 1e-300)
		floats.Scale(scale, row)
		r.B[a] *= scale
		r.RowScale = append(r.RowScale, scale)
	}
}
