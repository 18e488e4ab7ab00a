// Package targets holds the checker's inequalities for ldet C[T,T] − ldet Cov(T | S), where T are the
// targets. That does not depend on the scale of a site, so they work on the scaled matrix.
//
// Lowering the matrix lowers every conditional covariance, and so here, unlike for entropy, a bound comes
// from a matrix that is below the true one.
package targets

import (
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/regular"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Criterion is the information about the targets, on one matrix.
type Criterion struct {
	*regular.Matrix
	targets []int
	own     rigor.Interval // ldet C[T,T], as given
	scaled  float64        // at least that of the scaled matrix
}

// New returns the criterion on c, for a rising list of targets.
func New(c check.Matrix, targets []int) *Criterion {
	return &Criterion{Matrix: regular.New(c), targets: targets}
}

// Name implements check.Criterion.
func (*Criterion) Name() string { return proof.Targets }

// Prepare implements check.Criterion.
func (c *Criterion) Prepare(h *proof.Header) error {
	if slices.ContainsFunc(c.targets, func(j int) bool { return h.Fixed[j] >= 0 }) {
		return errors.New("a target is not excluded")
	}
	if err := c.Matrix.Prepare(); err != nil {
		return err
	}
	var block dense.Matrix
	block.Principal(&c.Scaled, c.targets)
	if !rigor.Doubled.FactorAbove(&block, block.Rows) {
		return check.ErrRounding
	}
	c.scaled = rigor.LogDet(&block, block.Rows).High
	c.own = new(regular.Valuer).LogDet(c.Matrix, c.targets)
	return nil
}

// Exchangeable implements check.Criterion.
func (c *Criterion) Exchangeable(i, j int) bool {
	return slices.Contains(c.targets, i) == slices.Contains(c.targets, j) && c.Matrix.Exchangeable(i, j)
}

// NewBounder implements check.Criterion.
func (c *Criterion) NewBounder() check.Bounder { return &bounder{Criterion: c} }

type bounder struct {
	*Criterion
	check.OnlyCuts
	valuer regular.Valuer

	order            []int // the sites that are in, the targets, and the free sites
	ones, free, need int
	digits           rigor.Precision

	joint, rows, stack, r, z, v dense.Matrix
	product                     rigor.Product
	slope, unit, column         []float64
}

func (b *bounder) Value(subset []int, _ float64) rigor.Interval {
	return regular.Mutual(b.valuer.LogDet(b.Matrix, subset), b.own, b.valuer.LogDet(b.Matrix, slices.Concat(b.targets, subset)))
}

func (b *bounder) Restrict(v *check.View, effort check.Effort) error {
	b.order = append(append(append(b.order[:0], v.Ones...), b.targets...), v.Free...)
	b.ones, b.free, b.need, b.digits = len(v.Ones), len(v.Free), v.Need, effort.Precision()
	b.slope = dense.Grow(b.slope, b.free)
	return nil
}

// factorise proves that, given the sites that are in, the covariance of the targets and the free sites is
// at least LLᵀ + Diag(0, noise), for a lower triangle L. It stores the free sites' rows of L in b.rows, with
// the columns of the targets last, and returns at least ldet C[T,T] − ldet (LLᵀ)[T,T].
func (b *bounder) factorise(noise []float64) (constant float64, ok bool) {
	t, first := len(b.targets), b.ones+len(b.targets)
	b.joint.Principal(&b.Scaled, b.order)
	for j, d := range noise {
		b.joint.Set(first+j, first+j, rigor.AddDown(b.joint.At(first+j, first+j), -d))
	}
	if !b.digits.FactorBelow(&b.joint) {
		return 0, false
	}
	b.rows.Zero(b.free, b.free+t)
	for j := range b.free {
		from := b.joint.Row(first + j)
		copy(b.rows.Row(j), from[first:first+j+1])
		copy(b.rows.Row(j)[b.free:], from[b.ones:first])
	}
	trailing := b.joint.Trailing(b.ones)
	return rigor.AddUp(b.scaled, -rigor.LogDet(&trailing, t).Low), true
}

func (b *bounder) Cut(p *proof.Piece) (check.Cut, error) {
	switch p.Model {
	case proof.Diagonal:
		return b.last()
	case proof.Remote:
		return b.remote(p.X, p.Scale)
	}
	return check.Cut{}, check.ErrModel
}

// last values each choice of one more site: it adds the logarithm of its variance over that given the targets.
func (b *bounder) last() (check.Cut, error) {
	if b.need != 1 {
		return check.Cut{}, errors.New("the diagonal bounds the information about targets only where one site is left to choose")
	}
	constant, ok := b.factorise(nil)
	if !ok {
		return check.Cut{}, check.ErrRounding
	}
	for j := range b.slope {
		row := b.rows.Row(j)
		b.slope[j] = rigor.AddUp(rigor.LogUp(b.digits.Squares(row).High), -rigor.LogDown(b.digits.Squares(row[:b.free]).Low))
	}
	return check.Cut{Constant: constant, Slope: b.slope}, nil
}

// remote is the tangent of the bound of remote sampling, in a form that trusts only one factorisation.
//
// Take any V with a column for each target. Let H be the targets' rows of LV, and eⱼ its row for site j. For a
// choice S, (H; 0) = [L, √noise]·(V; −eⱼ/√noiseⱼ) on T ∪ S, so HᵀCov(T | S)⁻¹H ⪯ VᵀV + Σ eⱼᵀeⱼ/noiseⱼ. Since
// ldet M ≤ tr M − |T|,
//
//	−ldet Cov(T | S) ≤ −2 log|det H| + ‖V‖² − |T| + Σ_{j∈S} ‖eⱼ‖²/noiseⱼ.
//
// The point x serves only to propose V, whose rows for the targets are a triangle.
func (b *bounder) remote(x, noise []float64) (check.Cut, error) {
	if !check.InBox(x, b.free) || len(noise) != b.free || slices.ContainsFunc(noise, func(d float64) bool { return !(d > 0) }) {
		return check.Cut{}, check.ErrRange
	}
	constant, ok := b.factorise(noise)
	if !ok {
		return check.Cut{}, errors.New("the noise is not below the covariance given the targets")
	}
	b.propose(x, noise)
	var sum rigor.Sum
	sum.Add(constant)
	triangle := b.z.Trailing(b.free)
	sum.Add(-rigor.LogDet(&triangle, triangle.Rows).Low)
	sum.Add(-float64(len(b.targets)))
	for l := range b.v.Rows {
		sum.Add(b.digits.Squares(b.v.Row(l)).High)
	}
	b.product.Multiply(b.digits, &b.rows, &b.v)
	for j, d := range noise {
		b.slope[j] = rigor.Up(b.product.Square(j) / d)
	}
	return check.Cut{Constant: sum.Up(), Slope: b.slope}, nil
}

// propose takes for V the last columns of R⁻¹, where RᵀR ≈ I + Σ xⱼ·lⱼᵀlⱼ/noiseⱼ over the rows lⱼ of L.
func (b *bounder) propose(x, noise []float64) {
	size, count := b.rows.Cols, 0
	b.stack.Resize(b.free, size)
	for j, v := range x {
		if v > 0 {
			root, row := math.Sqrt(v/noise[j]), b.stack.Row(count)
			for l, entry := range b.rows.Row(j) {
				row[l] = root * entry
			}
			count++
		}
	}
	b.unit, b.column = dense.Grow(b.unit, size), dense.Grow(b.column, count)
	for l := range b.unit {
		b.unit[l] = 1
	}
	dense.StackedFactor(&b.r, b.unit, &b.stack, b.column)
	b.digits.InvertUpper(&b.z, &b.r)
	b.v.Resize(size, len(b.targets))
	for l := range size {
		copy(b.v.Row(l), b.z.Row(l)[b.free:])
	}
}
