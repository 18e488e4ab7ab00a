// Package information holds the checker's inequalities for ldet C[S,S] + ldet C⁻¹[S,S]. That does not
// depend on the scale of a site, so they work on the scaled matrix.
package information

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/check/regular"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Criterion is the mutual information on one matrix.
type Criterion struct {
	*regular.Matrix
	inverse dense.Matrix // C⁻¹ ⪯ e^perSite·inverse
	perSite float64
	whole   rigor.Interval // ldet C, as given
	// leftOut says that the pieces are about the sites that a subset leaves out, which have the same value. That
	// is so if more than half of the root's free sites are to be chosen.
	leftOut bool
}

// New returns the criterion on c.
func New(c check.Matrix) *Criterion { return &Criterion{Matrix: regular.New(c)} }

// Name implements check.Criterion.
func (*Criterion) Name() string { return proof.Information }

// Prepare implements check.Criterion. If C ⪰ RᵀR and ‖RZ − I‖ ≤ η < 1, then C⁻¹ ⪯ ZZᵀ/(1 − η)².
func (c *Criterion) Prepare(h *proof.Header) error {
	balance := 2 * h.S // ends as twice the sites to choose, less the free ones
	for _, state := range h.Fixed {
		balance -= 1 + int(state)
	}
	c.leftOut = balance > 0
	if err := c.Matrix.Prepare(); err != nil {
		return err
	}
	var z dense.Matrix
	rigor.Doubled.InvertUpper(&z, &c.Factor)
	eta := rigor.Doubled.InverseError(&z, &c.Factor)
	if !(eta < 1) {
		return check.ErrRounding
	}
	entropy.GramAbove(&c.inverse, &z)
	c.perSite = -2 * rigor.LogDown(rigor.AddDown(1, -eta))
	c.whole = new(regular.Valuer).LogDet(c.Matrix, c.All)
	return nil
}

// NewBounder implements check.Criterion.
func (c *Criterion) NewBounder() check.Bounder { return &bounder{Criterion: c} }

type bounder struct {
	*Criterion
	check.OnlyCuts
	valuer regular.Valuer

	terms  [2]term
	offset float64
	need   int
	effort check.Effort
	order  []int
}

// term is one of the two log-determinants at a node. m is the exact Schur complement of a matrix that is
// above the term's own, and so is positive semidefinite.
type term struct {
	storage, m dense.Matrix
	cuts       entropy.Cuts
}

// Value is ldet C[S,S] + ldet C[S̄,S̄] − ldet C, by Jacobi's identity.
func (b *bounder) Value(subset []int, _ float64) rigor.Interval {
	return regular.Mutual(b.valuer.LogDet(b.Matrix, subset), b.valuer.LogDet(b.Matrix, without(b.All, subset)), b.whole)
}

// without returns the sites that are not in a rising list.
func without(sites, list []int) []int {
	return slices.DeleteFunc(slices.Clone(sites), func(j int) bool {
		_, listed := slices.BinarySearch(list, j)
		return listed
	})
}

func (b *bounder) Restrict(v *check.View, effort check.Effort) error {
	if v.Narrowed && effort == b.effort && len(v.Free) == b.terms[0].m.Rows {
		return nil
	}
	given, need := v.Ones, v.Need
	if b.leftOut {
		given, need = without(without(b.All, v.Ones), v.Free), len(v.Free)-v.Need
	}
	k := len(given)
	b.order, b.need, b.effort = append(append(b.order[:0], given...), v.Free...), need, effort
	b.offset = rigor.MulUp(float64(k+need), b.perSite)
	for i, whole := range [...]*dense.Matrix{&b.Scaled, &b.inverse} {
		t := &b.terms[i]
		t.storage.Principal(whole, b.order)
		if !effort.Precision().FactorAbove(&t.storage, k) {
			return check.ErrRounding
		}
		t.m = t.storage.Trailing(k)
		b.offset = rigor.AddUp(b.offset, rigor.LogDet(&t.storage, k).High)
	}
	return nil
}

// Cut is the sum of a cut for each term.
func (b *bounder) Cut(p *proof.Piece) (check.Cut, error) {
	first, err := b.termCut(0, p)
	if err != nil {
		return first, err
	}
	second, err := b.termCut(1, p)
	if err != nil {
		return second, err
	}
	for j, v := range second.Slope {
		first.Slope[j] = rigor.AddUp(first.Slope[j], v)
	}
	first.Constant = rigor.AddUp(b.offset, rigor.AddUp(first.Constant, second.Constant))
	if b.leftOut {
		return first.Flipped(), nil
	}
	return first, nil
}

func (b *bounder) termCut(i int, p *proof.Piece) (check.Cut, error) {
	t := &b.terms[i]
	n := t.m.Rows
	switch {
	case p.Model == proof.Diagonal:
		return t.cuts.Cut(&t.m, b.need, b.effort, p)
	case p.Model != proof.ScaledFact:
		return check.Cut{}, check.ErrModel
	case len(p.Scale) != 2*n:
		return check.Cut{}, check.ErrRange
	}
	return t.cuts.ScaledFact(&t.m, b.need, b.effort, p.X, p.Scale[i*n:][:n], p.Shift)
}
