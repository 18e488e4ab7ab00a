package instance

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// RowTolerance is ε: a subset satisfies a row if aᵀx − b ≤ ε(|a|ᵀx + |b|). It lets costs of 0.1 and
// 0.2 meet a budget of 0.3, and does not depend on the scale of the row.
const RowTolerance = 1e-13

// Rows are the side constraints Ax ≤ B.
type Rows struct {
	A lapack.Matrix
	B []float64

	rising [][]int32 // the sites of each row, by rising entry
}

// WithRows returns the instance with more constraints.
func (in *Instance) WithRows(a lapack.Matrix, b []float64) (*Instance, error) {
	if a.Cols != in.N() {
		return nil, Errorf("the constraints have %d columns, but the matrix has %d sites", a.Cols, in.N())
	}
	if a.Rows != len(b) {
		return nil, Errorf("A has %d rows, but b has %d entries", a.Rows, len(b))
	}
	out := *in
	out.A, out.B = lapack.NewMatrix(len(in.B)+len(b), a.Cols), slices.Concat(in.B, b)
	copy(out.A.Data, in.A.Data)
	out.rising = slices.Clone(in.rising)
	for i := range b {
		row, size := a.Row(i), math.Abs(b[i])
		order := make([]int32, len(row))
		for j, v := range row {
			order[j], size = int32(j), size+math.Abs(v)
		}
		if math.IsNaN(size) || math.IsInf(size, 0) {
			return nil, Errorf("constraint %d has an entry that is NaN, infinite or too large to add up", i+1)
		}
		slices.SortStableFunc(order, func(j, k int32) int { return cmp.Compare(row[j], row[k]) })
		copy(out.A.Row(len(in.B)+i), row)
		out.rising = append(out.rising, order)
	}
	return &out, nil
}

// Satisfied reports whether subset satisfies every row.
func (r *Rows) Satisfied(subset []int) bool {
	for i, b := range r.B {
		sum, size := 0.0, math.Abs(b)
		for _, j := range subset {
			sum, size = sum+r.A.At(i, j), size+math.Abs(r.A.At(i, j))
		}
		if sum-b > RowTolerance*size {
			return false
		}
	}
	return true
}

// loosened returns an entry of A that no subset that is Satisfied can violate through rounding.
func loosened(a float64) float64 { return a - 4*RowTolerance*math.Abs(a) }

// room returns what row i leaves for the free sites.
func (r *Rows) room(i int, fixed []int8) float64 {
	room := -loosened(-r.B[i])
	for j, a := range r.A.Row(i) {
		if fixed[j] == In {
			room -= loosened(a)
		}
	}
	return room
}

// redundant reports whether even the need largest free entries of row i fit into room.
func (r *Rows) redundant(i int, fixed []int8, need int, room float64) bool {
	for _, j := range slices.Backward(r.rising[i]) {
		if need > 0 && fixed[j] == Free {
			room, need = room-loosened(r.A.At(i, int(j))), need-1
		}
	}
	return room >= 0
}

// Fixing forces a site In or Out.
type Fixing struct {
	Site  int
	State int8
}

// Implied appends to dst what row i and the count imply when need more sites are to be chosen, with
// 0 < need < the number of free sites. It returns false if no choice satisfies the row.
func (r *Rows) Implied(dst []Fixing, i int, fixed []int8, need int) ([]Fixing, bool) {
	row, slack := r.A.Row(i), r.room(i, fixed)
	var last, next float64
	rank, size := 0, math.Abs(slack)
	for _, j := range r.rising[i] {
		if fixed[j] != Free {
			continue
		}
		if next = loosened(row[j]); rank == need {
			break
		}
		last, slack, size, rank = next, slack-next, size+math.Abs(next), rank+1
	}
	if slack += 4 * float64(need+8) * lapack.Roundoff * size; slack < 0 {
		return dst, false
	}
	for j, a := range row {
		if a = loosened(a); fixed[j] == Free && a-last > slack {
			dst = append(dst, Fixing{j, Out})
		} else if fixed[j] == Free && next-a > slack {
			dst = append(dst, Fixing{j, In})
		}
	}
	return dst, true
}
