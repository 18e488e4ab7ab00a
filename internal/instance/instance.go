// Package instance holds what every criterion is stated on: a source of the matrix, s, the rows of
// Ax ≤ b and the fixed sites. It knows which subsets are feasible, and not what they are worth.
package instance

import (
	"slices"

	"github.com/mesp-solver/mesp/covariance"
)

// LargeOrder is the order above which nothing takes O(n³) time or copies the matrix unasked.
const LargeOrder = 4096

// The state of a site.
const (
	Out  int8 = -1
	Free int8 = 0
	In   int8 = 1
)

// Fixing forces a site In or Out.
type Fixing struct {
	Site  int
	State int8
}

// Instance is immutable, and safe for concurrent use. Its copies share the source.
type Instance struct {
	Source    covariance.Source
	Origin    covariance.Source // what Source was stored from, or Source itself
	Variances []float64         // the source's diagonal
	S         int
	Rows
	Fixed []int8 // by the user

	kept int // the number of sites that Fixed has In
}

// New returns the instance of choosing s of the source's sites.
func New(source covariance.Source, s int) (*Instance, error) {
	n := source.Order()
	if n < 2 {
		return nil, Errorf("the matrix has order %d; a choice needs at least 2 sites", n)
	}
	in := &Instance{Source: source, Origin: source, Variances: make([]float64, n), Fixed: make([]int8, n)}
	source.Diagonal(in.Variances)
	return in.WithSize(s)
}

// N is the number of sites.
func (in *Instance) N() int { return len(in.Fixed) }

// WithSize returns the instance with another s.
func (in *Instance) WithSize(s int) (*Instance, error) {
	if s < 1 || s >= in.N() {
		return nil, Errorf("s = %d is outside 1 to n−1 = %d", s, in.N()-1)
	}
	out := *in
	out.S = s
	return &out, out.checkCounts()
}

// At returns the instance of a node: its fixings take the place of the user's.
func (in *Instance) At(fixed []int8) *Instance {
	out := *in
	out.Fixed, out.kept = slices.Clone(fixed), Count(fixed, In)
	return &out
}

// WithFixed returns the instance with more sites forced in or out.
func (in *Instance) WithFixed(keep, exclude []int) (*Instance, error) {
	out := *in
	out.Fixed = slices.Clone(in.Fixed)
	for k, j := range slices.Concat(keep, exclude) {
		state := In
		if k >= len(keep) {
			state = Out
		}
		if j < 0 || j >= in.N() {
			return nil, Errorf("index %d is outside 0 to %d", j, in.N()-1)
		}
		if out.Fixed[j] == -state {
			return nil, Errorf("site %d (counting from 1) is both kept and excluded", j+1)
		}
		out.Fixed[j] = state
	}
	out.kept = Count(out.Fixed, In)
	return &out, out.checkCounts()
}

func (in *Instance) checkCounts() error {
	if in.kept > in.S {
		return Errorf("%d sites are kept, but s = %d; kept sites count towards s", in.kept, in.S)
	}
	if left := in.N() - Count(in.Fixed, Out); left < in.S {
		return Errorf("only %d sites are not excluded, but s = %d", left, in.S)
	}
	return nil
}

// Sites appends to dst the sites that are in the given state.
func Sites(dst []int, fixed []int8, state int8) []int {
	for j, f := range fixed {
		if f == state {
			dst = append(dst, j)
		}
	}
	return dst
}

// Count returns the number of sites that are in the given state.
func Count(fixed []int8, state int8) (count int) {
	for _, f := range fixed {
		if f == state {
			count++
		}
	}
	return count
}

// Feasible reports whether the rising list subset has size s and respects fixings and rows.
func (in *Instance) Feasible(subset []int) bool {
	kept := 0
	for k, j := range subset {
		if j < 0 || j >= in.N() || k > 0 && j <= subset[k-1] || in.Fixed[j] == Out {
			return false
		}
		kept += int(in.Fixed[j])
	}
	return len(subset) == in.S && kept == in.kept && in.Satisfied(subset)
}
