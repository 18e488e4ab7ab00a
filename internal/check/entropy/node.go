package entropy

import (
	"errors"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// node is the matrix that is left when the sites that are in have been conditioned on.
//
// If a choice T of need free sites has a finite value, then m[T,T] is positive definite, and the value is
// at most offset + ldet m[T,T]. That is because m is the exact Schur complement of a matrix that is
// above C′. At the Quick effort that matrix is positive semidefinite too, and so is m.
type node struct {
	m      dense.Matrix // with both triangles; it lies in storage
	offset float64
	need   int
	effort check.Effort
	digits rigor.Precision

	free, order    []int
	ones           int
	storage, spare dense.Matrix
}

// compounded covers the product of the defect and the error of a factorisation, each under 2⁻⁹.
const compounded = 1.01

var errSingular = errors.New("the sites that are fixed in are singular")

func (b *bounder) Restrict(v *check.View, effort check.Effort) error {
	var ok bool
	switch {
	case v.Narrowed && effort == b.effort && len(v.Free) == len(b.free):
		return nil
	case v.Narrowed && effort == check.Quick && b.effort == check.Quick:
		ok = b.narrow(v)
	default:
		b.effort, b.digits = effort, effort.Precision()
		ok = b.condition(v)
	}
	if !ok {
		return errSingular
	}
	b.need, b.ones, b.free = v.Need, len(v.Ones), append(b.free[:0], v.Free...)
	return nil
}

// condition builds the node from the input. Each variance is raised by enough to cover the rounding of
// the elimination, and by at least the solver's ridge or, at the Utmost effort, half of that.
func (b *bounder) condition(v *check.View) bool {
	b.order = append(append(b.order[:0], v.Ones...), v.Free...)
	a, k := &b.storage, len(v.Ones)
	b.gather(a, b.order)
	margin, ridge := b.digits.CholeskyError(a.Rows, k), b.ridge
	switch b.effort {
	case check.Quick:
		margin = compounded * (margin + b.defect)
	case check.Utmost:
		ridge /= 2
	}
	for j := range a.Rows {
		a.Set(j, j, max(rigor.Raise(a.At(j, j), margin), a.At(j, j)*(1+ridge)))
	}
	if !b.digits.Cholesky(a, k) {
		return false
	}
	b.m = a.Trailing(k)
	b.offset = rigor.AddUp(rigor.LogDet(a, k).High, rigor.Log(1, (k+v.Need)*b.exponent).High)
	return true
}

// narrow builds the node from the last one, which had more free sites.
func (b *bounder) narrow(v *check.View) bool {
	b.order = b.order[:0]
	for _, sites := range [...][]int{v.Ones, v.Free} {
		for _, j := range sites {
			if place, wasFree := slices.BinarySearch(b.free, j); wasFree {
				b.order = append(b.order, place)
			}
		}
	}
	b.storage, b.spare = b.spare, b.storage
	a, k := &b.storage, len(v.Ones)-b.ones
	a.Principal(&b.m, b.order)
	if k > 0 && !b.digits.FactorAbove(a, k) {
		return false
	}
	b.m = a.Trailing(k)
	b.offset = rigor.AddUp(b.offset, rigor.LogDet(a, k).High)
	return true
}
