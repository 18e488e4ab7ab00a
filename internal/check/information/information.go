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
}

// New returns the criterion on c.
func New(c check.Matrix) *Criterion { return &Criterion{Matrix: regular.New(c)} }

// Name implements check.Criterion.
func (*Criterion) Name() string { return proof.Information }

// Prepare implements check.Criterion. If C ⪰ RᵀR and ‖RZ − I‖ ≤ η < 1, then C⁻¹ ⪯ ZZᵀ/(1 − η)².
func (c *Criterion) Prepare(*proof.Header) error {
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
	rest := slices.DeleteFunc(slices.Clone(b.All), func(j int) bool {
		_, chosen := slices.BinarySearch(subset, j)
		return chosen
	})
	return regular.Mutual(b.valuer.LogDet(b.Matrix, subset), b.valuer.LogDet(b.Matrix, rest), b.whole)
}

func (b *bounder) Restrict(v *check.View, effort check.Effort) error {
	if v.Narrowed && effort == b.effort && len(v.Free) == b.terms[0].m.Rows {
		return nil
	}
	k := len(v.Ones)
	b.order, b.need, b.effort = append(append(b.order[:0], v.Ones...), v.Free...), v.Need, effort
	b.offset = rigor.MulUp(float64(k+v.Need), b.perSite)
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
