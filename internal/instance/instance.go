// Package instance holds a validated (C, s, A, b) and its reductions. It knows nothing of bounds.
//
// The value of a subset is the log-determinant of the float64 entries as given, and −Inf unless
// that submatrix is positive definite.
package instance

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// The state of a site.
const (
	Out  int8 = -1
	Free int8 = 0
	In   int8 = 1
)

// Instance is immutable, and safe for concurrent use. Its copies share the matrix.
type Instance struct {
	C lapack.Matrix // both triangles
	S int
	Rows
	Fixed []int8 // by the user

	// Bounds are computed on 2^−Exponent·(C + Ridge·Diag C), with variances of at least Floor. That
	// matrix stays above C through the rounding of a Schur complement, so its bounds hold for C.
	Ridge, Floor float64
	Exponent     int

	independent int // a lower bound on the rank
}

// Error reports bad input.
type Error struct {
	Message    string
	Indefinite bool // the matrix is not positive semidefinite
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an *Error.
func Errorf(format string, args ...any) error { return &Error{Message: fmt.Sprintf(format, args...)} }

// New validates c, which it keeps, and s.
func New(c lapack.Matrix, s int) (*Instance, error) {
	in := &Instance{C: c, Fixed: make([]int8, c.Rows)}
	if c.Rows < 2 {
		return nil, Errorf("the matrix has order %d; a choice needs at least 2 sites", c.Rows)
	}
	if err := in.checkSize(s); err != nil {
		return nil, err
	}
	if err := in.checkMatrix(); err != nil {
		return nil, err
	}
	return in.WithSize(s)
}

// N is the number of sites.
func (in *Instance) N() int { return in.C.Rows }

func (in *Instance) checkSize(s int) error {
	if s < 1 || s >= in.N() {
		return Errorf("s = %d is outside 1 to n−1 = %d", s, in.N()-1)
	}
	return nil
}

// WithSize returns the instance with another s.
func (in *Instance) WithSize(s int) (*Instance, error) {
	if err := in.checkSize(s); err != nil {
		return nil, err
	}
	out := *in
	if out.S = s; s > in.independent {
		if out.independent = in.rankUpTo(s, nil); out.independent < s {
			return nil, Errorf("s = %d is above the rank of the matrix, %d: every subset of that size is singular", s, out.independent)
		}
	}
	return &out, out.checkFixed()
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
	return &out, out.checkFixed()
}

func (in *Instance) checkFixed() error {
	kept, left := Sites(nil, in.Fixed, In), in.N()-len(Sites(nil, in.Fixed, Out))
	switch {
	case len(kept) > in.S:
		return Errorf("%d sites are kept, but s = %d; kept sites count towards s", len(kept), in.S)
	case left < in.S:
		return Errorf("only %d sites are not excluded, but s = %d", left, in.S)
	case len(kept) > 0 && math.IsInf(in.Value(kept), -1):
		return Errorf("the kept sites are linearly dependent, so every subset that holds them is singular")
	case left < in.N():
		if rank := in.rankUpTo(in.S, in.Fixed); rank < in.S {
			return Errorf("s = %d is above the rank of the sites that are not excluded, %d", in.S, rank)
		}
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

// Feasible reports whether the rising list subset has size s and respects fixings and rows.
func (in *Instance) Feasible(subset []int) bool {
	kept := 0
	for k, j := range subset {
		if j < 0 || j >= in.N() || k > 0 && j <= subset[k-1] || in.Fixed[j] == Out {
			return false
		}
		kept += int(in.Fixed[j])
	}
	for _, f := range in.Fixed {
		kept -= int(max(f, 0))
	}
	return len(subset) == in.S && kept == 0 && in.Satisfied(subset)
}

// Fingerprint identifies the instance, bit for bit.
func (in *Instance) Fingerprint() string {
	h := sha256.New()
	buffer := fmt.Appendf(nil, "%d %d %d %v", in.N(), in.S, len(in.B), in.Fixed)
	add := func(values []float64) {
		for _, v := range values {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v+0)) // −0 + 0 is 0
		}
		h.Write(buffer)
		buffer = buffer[:0]
	}
	for i := range in.N() {
		add(in.C.Row(i)[:i+1])
	}
	for i := range in.B {
		add(in.A.Row(i))
	}
	add(in.B)
	return hex.EncodeToString(h.Sum(nil))
}
