package entropy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/sparse"
	"github.com/mesp-solver/mesp/internal/survey"
	"github.com/mesp-solver/mesp/lapack"
)

// derivedError is how far the rounding of a derived matrix may move a value: a tenth of the default gap.
const derivedError = 1e-7

// Derived is a problem made from another, whose values are Offset higher.
type Derived struct {
	*Entropy
	Offset      float64
	Sites, Kept []int // original indices
}

// rebuilt returns the problem (c, s, a, b) with the given fixings, which may be nil.
func rebuilt(c lapack.Matrix, s int, a *sparse.Matrix, b []float64, fixed []int8) (*Derived, error) {
	in, err := instance.New(covariance.NewDense(mat.NewSymDense(c.Rows, c.Data)), s)
	if err != nil {
		return nil, err
	}
	if in, err = in.WithRows(a, b); err != nil {
		return nil, err
	}
	if in, err = in.WithFixed(instance.Sites(nil, fixed, instance.In), instance.Sites(nil, fixed, instance.Out)); err != nil {
		return nil, err
	}
	e, err := New(in)
	return &Derived{Entropy: e, Sites: instance.Sites(nil, make([]int8, c.Rows), instance.Free)}, err
}

// block returns a copy of C[sites, sites], if there is room to work on it. Nil stands for all.
func (e *Entropy) block(sites []int) (c lapack.Matrix, err error) {
	order := len(sites)
	if sites == nil {
		order = e.in.N()
	}
	if survey.Beyond(e.in, order) {
		return c, instance.Errorf("the derived problem would need a matrix of order %d, and none above order %d is made from a source", order, instance.LargeOrder)
	}
	if err := memory.CheckFloats("the derived problem", 3*order, order); err != nil {
		return c, err
	}
	e.in.Source.Block(&c, sites, sites)
	return c, nil
}

// Scaled returns the problem on γC.
func (e *Entropy) Scaled(gamma float64) (*Derived, error) {
	c, err := e.block(nil)
	if err != nil {
		return nil, err
	}
	floats.Scale(gamma, c.Data)
	d, err := rebuilt(c, e.in.S, e.in.Matrix(), e.in.B, e.in.Fixed)
	if err == nil {
		d.Offset = -float64(e.in.S) * math.Log(gamma)
	}
	return d, err
}

// Complement returns (C⁻¹, n − s, −A, b − Ae), by ldet C[S,S] = ldet C + ldet C⁻¹[S̄,S̄].
func (e *Entropy) Complement(k *lapack.Kernels) (*Derived, error) {
	in := e.in
	half, err := e.block(nil)
	if err != nil {
		return nil, err
	}
	if in.Rank() < in.N() || !k.Cholesky(half) {
		return nil, instance.Errorf("the complementary problem needs the inverse, and the matrix is singular")
	}
	logDet := lapack.LogDet(half)
	inverse := lapack.NewMatrix(in.N(), in.N())
	k.InvertLower(half) // its diagonal is positive
	k.Syrk(lapack.T, 1, half, 0, inverse)
	inverse.Mirror()
	trace := 0.0 // of the inverse correlation matrix
	for j, variance := range in.Variances {
		trace += variance * inverse.At(j, j)
	}
	if !(4*lapack.Roundoff*trace <= derivedError) {
		return nil, instance.Errorf("the complementary problem needs the inverse, and the matrix is too near to singular for that to keep the values")
	}
	a, b, err := in.ComplementRows()
	if err != nil {
		return nil, err
	}
	flipped := slices.Clone(in.Fixed)
	for j := range flipped {
		flipped[j] = -flipped[j]
	}
	d, err := rebuilt(inverse, in.N()-in.S, a, b, flipped)
	if err == nil {
		d.Offset = logDet
	}
	return d, err
}

// Remainder returns the problem on the sites that fixed leaves free.
func (e *Entropy) Remainder(k *lapack.Kernels, fixed []int8) (*Derived, error) {
	kept, free := instance.Sites(nil, fixed, instance.In), instance.Sites(nil, fixed, instance.Free)
	need := e.in.S - len(kept)
	if need <= 0 || need >= len(free) {
		return nil, instance.Errorf("the fixed sites leave no choice")
	}
	joint, err := e.block(slices.Concat(kept, free))
	if err != nil {
		return nil, err
	}
	tooDependent := instance.Errorf("the sites are too nearly dependent, given the fixed ones, for a smaller matrix to keep their values; " +
		"solve the whole problem with those sites kept and excluded")
	c, dropped, ok := extendedSchur(joint, len(kept))
	if !ok {
		return nil, tooDependent
	}
	a, b := e.in.RemainingRows(fixed)
	d, err := rebuilt(c, need, a, b, nil)
	if len(kept) > 0 && (err != nil || !d.survivesRounding(k, dropped)) {
		return nil, tooDependent
	}
	if err == nil {
		d.Offset, d.Sites, d.Kept = e.Value(kept), free, kept
	}
	return d, err
}

// survivesRounding reports whether good subsets keep their values when the matrix is rounded, and when
// variances of up to dropped are taken for zero. Rounding can make a singular subset regular, so either
// a good subset must be far from singular, or all must be.
func (e *Entropy) survivesRounding(k *lapack.Kernels, dropped float64) bool {
	best := &bestSubset{e: e, value: math.Inf(-1)}
	if r, ok := e.NewRestrictor(k).Restrict(e.in.Fixed); ok {
		h := heuristic.New(k, best, 0)
		h.Reset(r, nil, 0)
		h.Improve(context.Background(), h.Greedy(0), 0)
	}
	if best.sites == nil {
		best.sites = instance.Sites(nil, e.in.Fixed, instance.Free)
	}
	given := ConditionalVariances(e.in.Source, best.sites)
	trace := 0.0
	for a, variance := range given {
		trace += e.in.Variances[best.sites[a]] / variance
	}
	return given != nil && 4*lapack.Roundoff*trace <= derivedError && dropped <= 1e-3*floats.Min(given)
}

// bestSubset is a heuristic.Sink that keeps one subset.
type bestSubset struct {
	e     *Entropy
	sites []int
	value float64
}

func (b *bestSubset) Threshold() float64 { return b.value }

func (b *bestSubset) Offer(subset []int) {
	if value := b.e.Value(subset); value > b.value && b.e.in.Feasible(subset) {
		b.sites, b.value = subset, value
	}
}
