// Package entropy is the criterion ldet C[S,S].
//
// The value of a subset is the log-determinant of the float64 entries as given, and −Inf unless that
// submatrix is positive definite.
package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/survey"
)

// Name is the criterion's name.
const Name = "entropy"

// Entropy implements criterion.Criterion.
type Entropy struct {
	in *instance.Instance

	// Bounds are computed on 2^−exponent·(C + ridge·Diag C), with variances of at least floor. That
	// matrix stays above C through the rounding of a Schur complement, so its bounds hold for C.
	ridge, floor float64
	exponent     int

	independent int // a lower bound on the rank
}

// New checks that the matrix is positive semidefinite, and that s is at most its rank.
func New(in *instance.Instance) (*Entropy, error) {
	e := &Entropy{in: in}
	if err := e.checkMatrix(); err != nil {
		return nil, err
	}
	return e, e.checkRank()
}

// On implements criterion.Criterion.
func (e *Entropy) On(in *instance.Instance) (criterion.Criterion, error) {
	out := *e
	out.in = in
	return &out, out.checkRank()
}

func (e *Entropy) checkRank() error {
	in := e.in
	if survey.Beyond(in, in.N()) && in.S > instance.LargeOrder {
		return instance.Errorf("s = %d is too many of %d sites; the limit is %d", in.S, in.N(), instance.LargeOrder)
	}
	if in.S > e.independent {
		e.independent = independent(in, in.S, nil)
	}
	if in.S > e.independent {
		return instance.Errorf("s = %d is above the rank of the matrix, %d: every subset of that size is singular%s", in.S, e.independent, cure(in))
	}
	if math.IsInf(e.Value(instance.Sites(nil, in.Fixed, instance.In)), -1) {
		return instance.Errorf("the kept sites are linearly dependent, so every subset that holds them is singular%s", cure(in))
	}
	if instance.Count(in.Fixed, instance.Out) == 0 {
		return nil
	}
	if rank := independent(in, in.S, in.Fixed); rank < in.S {
		return instance.Errorf("s = %d is above the rank of the sites that are not excluded, %d%s", in.S, rank, cure(in))
	}
	return nil
}

// Name implements criterion.Criterion.
func (*Entropy) Name() string { return Name }

// Instance implements criterion.Criterion.
func (e *Entropy) Instance() *instance.Instance { return e.in }

// Fingerprint implements criterion.Criterion.
func (e *Entropy) Fingerprint() string { return e.in.Fingerprint() }

// Value implements criterion.Criterion.
func (e *Entropy) Value(subset []int) float64 { return LogDet(e.in.Source, subset) }

// Classes implements criterion.Criterion.
func (e *Entropy) Classes() [][]int { return e.in.Classes() }

// Bounds implements criterion.Criterion.
func (*Entropy) Bounds() bound.Kinds { return bound.For(bound.LogDet) }

// Describe implements criterion.Criterion.
func (e *Entropy) Describe(h *proof.Header) {
	h.Ridge, h.Floor, h.Exponent = e.ridge, e.floor, e.exponent
}
