package instance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Reduced is what is left of an instance under fixings: sites that are Out are deleted, and those
// that are In are conditioned on. A subset T of its sites stands for Lift(T), whose value is at most
// Offset + ldet C[T,T], and equal to that but for the ridge. Its buffers are reused.
type Reduced struct {
	C      lapack.Matrix // the Schur complement, with both triangles
	S      int
	A      lapack.Matrix // the rows that can still bind, scaled to a largest entry of 1
	B      []float64
	Offset float64

	Sites, Ones []int     // the original indices of the free sites and of those that are In
	Rows        []int     // and of the rows
	RowScale    []float64 // what each row was multiplied by
	Floor       float64   // the variance that stands in for zero
	Exponent    int       // C has been multiplied by 2^−Exponent

	// Magnitude is, for each site, the size of the terms that cancelled to give its variance.
	Magnitude []float64
	// OffsetError estimates the rounding in Offset.
	OffsetError float64

	own, l, w, regression lapack.Matrix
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

// Reduce builds r from the original matrix, so that rounding does not pile up down a tree. It
// returns false if the sites that are In have no Cholesky factor in spite of the ridge.
func (in *Instance) Reduce(k *lapack.Kernels, fixed []int8, r *Reduced) bool {
	r.Sites, r.Ones = Sites(r.Sites[:0], fixed, Free), Sites(r.Ones[:0], fixed, In)
	r.S, r.Floor, r.Exponent = in.S-len(r.Ones), in.Floor, in.Exponent
	r.Offset = float64(in.S*in.Exponent) * math.Ln2
	r.OffsetError = 0
	r.Magnitude = lapack.Grow(r.Magnitude, r.N())
	in.reduceRows(fixed, r)
	if r.N() == in.N() && in.N() > LargeOrder && in.Exponent == 0 {
		// A copy would double the memory, so the ridge is paid for as rounding.
		r.C = in.C
		for j := range r.Magnitude {
			r.Magnitude[j] = in.C.At(j, j) * in.Ridge / (4 * lapack.Roundoff)
		}
		return true
	}
	in.gather(&r.own, r.Sites, r.Sites, true)
	r.C = r.own
	for j := range r.Magnitude {
		r.Magnitude[j] = r.C.At(j, j)
	}
	if len(r.Ones) > 0 && !in.condition(k, r) {
		return false
	}
	r.OffsetError += 16 * lapack.Roundoff * math.Abs(r.Offset)
	return true
}

// gather stores a block of the matrix that bounds are computed on.
func (in *Instance) gather(m *lapack.Matrix, rows, cols []int, principal bool) {
	if len(rows) == 0 || len(cols) == 0 {
		m.Resize(len(rows), len(cols))
		return
	}
	m.Gather(in.C, rows, cols)
	if in.Exponent != 0 {
		floats.Scale(math.Ldexp(1, -in.Exponent), m.Data)
	}
	for j := 0; principal && j < m.Rows; j++ {
		m.Set(j, j, max(in.Floor, m.At(j, j)*(1+in.Ridge)))
	}
}

// condition takes the Schur complement, and estimates its rounding.
func (in *Instance) condition(k *lapack.Kernels, r *Reduced) bool {
	in.gather(&r.l, r.Ones, r.Ones, true)
	if !k.Cholesky(r.l) {
		return false
	}
	r.Offset += lapack.LogDet(r.l)
	in.gather(&r.w, r.Ones, r.Sites, false)
	k.Trsm(lapack.N, r.l, r.w)
	k.Syrk(lapack.T, -1, r.w, 1, r.C)
	r.C.Mirror()

	if !k.InvertLower(r.l) {
		return false
	}
	r.regression.Resize(r.w.Rows, r.w.Cols)
	k.Gemm(lapack.T, lapack.N, 1, r.l, r.w, 0, r.regression)
	for a, i := range r.Ones {
		variance := max(in.Floor, math.Ldexp(in.C.At(i, i), -in.Exponent))
		for j, b := range r.regression.Row(a) {
			r.Magnitude[j] += variance * b * b
		}
		for b := a; b < r.l.Rows; b++ {
			r.OffsetError += 16 * lapack.Roundoff * variance * r.l.At(b, a) * r.l.At(b, a)
		}
	}
	return true
}

func (in *Instance) reduceRows(fixed []int8, r *Reduced) {
	r.Rows, r.RowScale, r.B = r.Rows[:0], r.RowScale[:0], r.B[:0]
	for i := range in.B {
		if room := in.room(i, fixed); !in.redundant(i, fixed, r.S, room) {
			r.Rows, r.B = append(r.Rows, i), append(r.B, room)
		}
	}
	r.A.Resize(len(r.Rows), r.N())
	for a, i := range r.Rows {
		row, largest := r.A.Row(a), 0.0
		for k, j := range r.Sites {
			row[k] = loosened(in.A.At(i, j))
			largest = max(largest, math.Abs(row[k]))
		}
		// A row that no choice satisfies may have a far larger right-hand side than entries.
		scale := 1 / max(largest, math.Abs(r.B[a])/float64(r.S+1), 1e-300)
		floats.Scale(scale, row)
		r.B[a] *= scale
		r.RowScale = append(r.RowScale, scale)
	}
}
