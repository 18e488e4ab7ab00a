package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Cuts applies entropy's inequalities to matrices that another criterion has derived, for one goroutine.
// Each must hold both triangles, and be proven positive semidefinite. The zero value is ready.
type Cuts struct {
	b      bounder
	scaled dense.Matrix
}

func (c *Cuts) point(m *dense.Matrix, need int, effort check.Effort) {
	if c.b.Criterion == nil {
		c.b.Criterion = new(Criterion)
	}
	c.b.m, c.b.need, c.b.effort, c.b.digits = *m, need, effort, effort.Precision()
}

// Cut evaluates a piece for need sites of m. The slope is valid until the next call.
func (c *Cuts) Cut(m *dense.Matrix, need int, effort check.Effort, p *proof.Piece) (check.Cut, error) {
	c.point(m, need, effort)
	return c.b.Cut(p)
}

// ScaledFact is the factorization bound on DmD, for a positive diagonal D:
// ldet m[T,T] = ldet (DmD)[T,T] − 2 Σ_{j∈T} log dⱼ.
func (c *Cuts) ScaledFact(m *dense.Matrix, need int, effort check.Effort, x, d []float64, shift float64) (check.Cut, error) {
	const widest = 0x1p200 // so that dᵢdⱼ neither overflows nor underflows
	n := m.Rows
	if len(d) != n {
		return check.Cut{}, errRange
	}
	c.scaled.Resize(n, n)
	for i, left := range d {
		if !(left >= 1/widest && left <= widest) {
			return check.Cut{}, errRange
		}
		row, size := c.scaled.Row(i), 0.0
		for j, v := range m.Row(i) {
			row[j] = left * d[j] * v
			size += math.Abs(row[j])
		}
		// An entry has two roundings. The sum of a row's errors, on the diagonal, covers them all.
		row[i] = rigor.AddUp(row[i], rigor.Inflate(2*rigor.Roundoff*rigor.Inflate(size)+float64(n)*rigor.Tiny))
	}
	cut, err := c.Cut(&c.scaled, need, effort, &proof.Piece{Model: proof.Fact, Shift: shift, X: x})
	if err != nil {
		return cut, err
	}
	for j, v := range cut.Slope {
		cut.Slope[j] = rigor.AddUp(v, -2*rigor.LogDown(d[j]))
	}
	return cut, nil
}

// GramAbove stores a P ⪰ ZZᵀ, for an upper triangle Z.
func GramAbove(p, z *dense.Matrix) {
	b := bounder{}
	b.digits = rigor.Doubled
	b.gramAbove(p, z)
}
