// Package doptimal holds the checker's inequalities for ldet(P + X[S,:]ᵀX[S,:]), which is taken as −∞ unless
// that matrix is positive definite.
package doptimal

import (
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// epsilon turns the errors of rows into a ridge: (a + δ)ᵀ(a + δ) ⪯ (1 + ε)(aᵀa + δᵀδ/ε).
	epsilon = 0x1p-44
	// largestRidge is far above what any prior that the solver takes needs.
	largestRidge = 1e-6
)

// Criterion is the D-optimal criterion on one set of rows.
//
// Its inequalities work on other terms, in which all rows together have about the information I. No value is
// above offset + ldet(prior + rows[S,:]ᵀrows[S,:]), and that prior is proven positive definite.
type Criterion struct {
	x, p        dense.Matrix // as given
	rows, prior dense.Matrix
	offset      float64
}

// New returns the criterion on the rows x and the symmetric prior p, which are finite. It keeps both.
func New(x, p dense.Matrix) *Criterion { return &Criterion{x: x, p: p} }

// Name implements check.Criterion.
func (*Criterion) Name() string { return proof.DOptimal }

// Prepare implements check.Criterion. The solver's ridge is taken over, since the same prior gives the same cuts.
func (c *Criterion) Prepare(h *proof.Header) error {
	if !(h.Ridge >= 0 && h.Ridge <= largestRidge) {
		return errors.New("the proof's ridge is out of range")
	}
	var w whitener
	if !w.run(&c.x, &c.p) {
		return errors.New("the rows cannot be shown to span the terms")
	}
	c.rows, c.prior = w.rows.Matrix, w.prior
	m := c.prior.Rows
	ridge := max(h.Ridge, rigor.AddUp(w.priorError, errorRidge(&w.rows)))
	for a := range m {
		c.prior.Set(a, a, rigor.AddUp(c.prior.At(a, a), ridge))
	}
	w.a.Copy(&c.prior)
	if !rigor.Doubled.FactorBelow(&w.a) {
		return errors.New("the prior is not positive semidefinite within the proof's ridge")
	}
	c.offset = changeOfTerms(&w.z)
	return nil
}

// errorRidge returns at least Σ‖δ‖²/ε over the errors of a product's rows.
func errorRidge(p *rigor.Product) float64 {
	return rigor.Up(rigor.Plain.Squares(p.Errors).High / epsilon)
}

// changeOfTerms returns at least m·log(1 + ε) − 2 log|det Z|.
func changeOfTerms(z *dense.Matrix) float64 {
	return rigor.AddUp(float64(z.Rows)*epsilon, -rigor.LogDet(z, z.Rows).Low)
}

// Exchangeable implements check.Criterion: the two rows are equal.
func (c *Criterion) Exchangeable(i, j int) bool { return slices.Equal(c.x.Row(i), c.x.Row(j)) }

// Copies implements check.Criterion. A repeated row adds information, and may be the best choice.
func (*Criterion) Copies(_, _ int) bool { return false }

// NewBounder implements check.Criterion.
func (c *Criterion) NewBounder() check.Bounder { return &bounder{Criterion: c} }

func (b *bounder) Value(subset []int, level float64) rigor.Interval {
	gather(&b.chosen, &b.x, subset, 0)
	if b.whitener.run(&b.chosen, &b.p) {
		found, ok := b.whitener.logDet()
		// A sum of logarithms is some last places wide with any number of digits.
		if ok && (found.High <= level || found.High-found.Low <= check.ValueWidth+64*rigor.Roundoff*math.Abs(found.High)) {
			return found
		}
	}
	return rigor.ExactGramLogDet(&b.p, &b.chosen)
}

// gather stores the listed rows of a in dst, after some rows of zeros.
func gather(dst, a *dense.Matrix, rows []int, zeros int) {
	dst.Zero(zeros+len(rows), a.Cols)
	for k, j := range rows {
		copy(dst.Row(zeros+k), a.Row(j))
	}
}
