// Package entropy holds the checker's inequalities for ldet C[S,S], which is taken as −∞ unless that
// submatrix is positive definite.
package entropy

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// largestRidge is far above what any matrix that the solver takes needs.
	largestRidge = 1e-6
	// safeExponent is the binary exponent of the largest variance beyond which the matrix is rescaled.
	safeExponent = 100
	// floorShare of the least positive variance, but at least leastFloor, stands in for zero.
	floorShare = 1e-30
	leastFloor = 0x1p-880
)

// Criterion is entropy on one matrix.
//
// Its inequalities work on C′: 2⁻ᵉC, with each variance at least floor. Raising a variance lowers no
// value, so what bounds C′ bounds C. The checker chooses e and the floor for itself.
type Criterion struct {
	given    check.Matrix
	c        check.Matrix // the same, or above it; see Cover
	all      []int        // the sites
	exponent int
	floor    float64
	defect   float64 // C′ + defect·Diag(C′) is proven positive semidefinite

	ridge    float64 // the solver's; the same matrix gives the same cuts
	rescaled int     // the solver's matrix is 2^rescaled·C′, so its hints need converting
}

// New returns entropy on c.
func New(c check.Matrix) *Criterion {
	e := &Criterion{given: c, c: c, all: make([]int, c.Order())}
	for j := range e.all {
		e.all[j] = j
	}
	return e
}

// Name implements check.Criterion.
func (e *Criterion) Name() string { return proof.Entropy }

// Prepare implements check.Criterion. It takes O(n³) time, and a copy of the matrix.
func (e *Criterion) Prepare(h *proof.Header) error {
	if !(h.Ridge >= 0 && h.Ridge <= largestRidge) {
		return errors.New("the proof's ridge is out of range")
	}
	e.chooseScale()
	e.ridge, e.rescaled = h.Ridge, e.exponent-h.Exponent
	var work dense.Matrix
	e.gather(&work, e.all)
	if rigor.Plain.FactorBelow(&work) {
		return nil
	}
	n := len(e.all)
	e.defect = e.ridge + 2*rigor.Plain.CholeskyError(n, n)
	e.gather(&work, e.all)
	for j := range n {
		v := work.At(j, j)
		work.Set(j, j, rigor.AddDown(v, rigor.MulDown(v, e.defect)))
	}
	if !rigor.Plain.FactorBelow(&work) {
		return errors.New("the matrix is not positive semidefinite within the proof's ridge")
	}
	return nil
}

func (e *Criterion) chooseScale() {
	least, largest := math.MaxFloat64, 0.0
	var variance [1]float64
	for j := range e.all {
		e.c.Entries(variance[:], j, e.all[j:j+1])
		if variance[0] > 0 {
			least, largest = min(least, variance[0]), max(largest, variance[0])
		}
	}
	if _, exponent := math.Frexp(largest); exponent > safeExponent || exponent < -safeExponent {
		e.exponent = min(1000, max(-1000, exponent))
	}
	e.floor = max(leastFloor, math.Ldexp(min(least, largest), -e.exponent)*floorShare)
}

// gather stores the upper triangle of C′[sites, sites] in m. An entry that underflows is within Tiny.
func (e *Criterion) gather(m *dense.Matrix, sites []int) {
	m.Resize(len(sites), len(sites))
	scale := math.Ldexp(1, -e.exponent)
	for k, i := range sites {
		row := m.Row(k)[k:]
		e.c.Entries(row, i, sites[k:])
		for l := 0; e.exponent != 0 && l < len(row); l++ {
			row[l] *= scale
		}
		row[0] = max(row[0], e.floor)
	}
}

// Exchangeable implements check.Criterion.
func (e *Criterion) Exchangeable(i, j int) bool {
	a, b := make([]float64, len(e.all)), make([]float64, len(e.all))
	e.c.Entries(a, i, e.all)
	e.c.Entries(b, j, e.all)
	b[i], b[j] = b[j], b[i]
	for k := range a {
		if a[k] != b[k] {
			return false
		}
	}
	return true
}

// Copies implements check.Criterion: the two rows are equal.
func (e *Criterion) Copies(i, j int) bool {
	var entries [2]float64
	e.c.Entries(entries[:], i, []int{i, j})
	return entries[0] == entries[1] && e.Exchangeable(i, j)
}

// NewBounder implements check.Criterion.
func (e *Criterion) NewBounder() check.Bounder { return &bounder{Criterion: e} }

// bounder implements check.Bounder.
type bounder struct {
	*Criterion
	node
	slope []float64

	fact        fact
	lift        floor
	walk        walk
	search      depthFirst
	determinant rigor.Determinant
	eigen       dense.Eigen
	a, b, z     dense.Matrix // for any one inequality
	u, v        []float64
	block       dense.Matrix // for Value, which an enumeration calls
}

func (b *bounder) Value(subset []int, level float64) rigor.Interval {
	b.block.Resize(len(subset), len(subset))
	for k, i := range subset {
		b.given.Entries(b.block.Row(k), i, subset)
	}
	return b.determinant.Enclose(&b.block, level, check.ValueWidth)
}

var (
	errRange    = errors.New("a vector has the wrong length, or is out of range")
	errRounding = errors.New("its matrix is too ill-conditioned to give a bound")
)

func (b *bounder) Cut(p *proof.Piece) (check.Cut, error) {
	b.slope = dense.Grow(b.slope, b.m.Rows)
	var constant float64
	var err error
	switch p.Model {
	case proof.Diagonal:
		// Hadamard's inequality.
		for k := range b.slope {
			b.slope[k] = rigor.LogUp(b.m.At(k, k))
		}
	case proof.Fact:
		constant, err = b.direct(p)
	case proof.Complement:
		constant, err = b.complement(p)
	case proof.Linx:
		constant, err = b.linx(p)
	default:
		err = fmt.Errorf("model %d is not one of entropy's", p.Model)
	}
	return check.Cut{Constant: rigor.AddUp(b.offset, constant), Slope: b.slope}, err
}

func (b *bounder) Bound(step *proof.Step) (bound float64, err error) {
	switch step.Rule {
	case proof.Partition:
		bound, err = b.partition(step.Sites)
	case proof.Spectral:
		bound, err = b.spectral()
	default:
		err = fmt.Errorf("rule %d is not one of entropy's", step.Rule)
	}
	return rigor.AddUp(b.offset, bound), err
}

// within reports whether v has an entry from 0 to most for each free site.
func (b *bounder) within(v []float64, most float64) bool {
	for _, x := range v {
		if !(x >= 0 && x <= most) {
			return false
		}
	}
	return len(v) == b.m.Rows
}
