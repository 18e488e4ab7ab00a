package rigor

import (
	"math"
	"math/big"

	"github.com/mesp-solver/mesp/internal/check/dense"
)

const (
	// manyBits is the precision between Doubled and exact. manyBitsShift, as a share of the diagonal, is
	// above the backward error n·γₙ₊₂ of an elimination with it, at any order below 2²⁰.
	manyBits      = 192
	manyBitsShift = 0x1p-148
)

// Determinant encloses log-determinants. The zero value is ready, and reuses its workspace.
type Determinant struct{ scaled, work dense.Matrix }

// Enclose bounds ldet a, which is taken as −∞ unless a is positive definite. a is finite, and holds both
// triangles. It uses more and more digits, and at last all of them, until the interval is at most width
// wide, or lies at or below level.
func (d *Determinant) Enclose(a *dense.Matrix, level, width float64) Interval {
	scale := d.equilibrate(a)
	found := Interval{math.Inf(-1), math.Inf(1)}
	enough := func() bool { return found.High <= level || found.High-found.Low <= width }
	d.work.Copy(&d.scaled)
	if Doubled.FactorAbove(&d.work, a.Rows) {
		found.High = AddUp(LogDet(&d.work, a.Rows).High, scale.High)
	}
	if enough() {
		return found
	}
	d.work.Copy(&d.scaled)
	if Doubled.FactorBelow(&d.work) {
		found.Low = AddDown(LogDet(&d.work, a.Rows).Low, scale.Low)
	}
	if enough() {
		return found
	}
	if below, definite := eliminate(a, -manyBitsShift); definite {
		above, definite := eliminate(a, manyBitsShift)
		found = Interval{below.Low, above.High}
		if definite && enough() {
			return found
		}
	}
	return exactLogDet(a)
}

// equilibrate scales a by powers of two to a diagonal near 1, and encloses what that takes from ldet.
func (d *Determinant) equilibrate(a *dense.Matrix) Interval {
	exponents, total := make([]int, a.Rows), 0
	for j := range exponents {
		_, e := math.Frexp(a.At(j, j))
		exponents[j] = e / 2
		total += e / 2 * 2
	}
	d.scaled.Resize(a.Rows, a.Rows)
	for i, e := range exponents {
		for j := i; j < a.Rows; j++ {
			d.scaled.Set(i, j, math.Ldexp(a.At(i, j), -e-exponents[j]))
		}
	}
	return Log(1, total)
}

// eliminate is Gaussian elimination with manyBits on a + shift·Diag(a). If the pivots are positive, it
// encloses ldet of a matrix that is above a for a positive shift, and below it for a negative one.
func eliminate(a *dense.Matrix, shift float64) (logDet Interval, definite bool) {
	n := a.Rows
	m := make([][]big.Float, n)
	var ratio, term big.Float
	ratio.SetPrec(manyBits)
	term.SetPrec(manyBits)
	for i := range m {
		m[i] = make([]big.Float, i+1)
		for j := range m[i] {
			m[i][j].SetPrec(manyBits).SetFloat64(a.At(i, j))
		}
		m[i][i].Add(&m[i][i], term.Mul(&m[i][i], big.NewFloat(shift)))
	}
	product := big.NewFloat(1).SetPrec(manyBits)
	for k := range n {
		if m[k][k].Sign() <= 0 {
			return logDet, false
		}
		product.Mul(product, &m[k][k])
		for i := k + 1; i < n; i++ {
			ratio.Quo(&m[i][k], &m[k][k])
			for j := k + 1; j <= i; j++ {
				m[i][j].Sub(&m[i][j], term.Mul(&ratio, &m[j][k]))
			}
		}
	}
	return bigLog(product, 0), true
}

// bigLog encloses log(x·2^exponent), for a positive x that may be wrong by a share of 2⁻⁶⁰.
func bigLog(x *big.Float, exponent int) Interval {
	var mantissa big.Float
	exponent += x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return Interval{Log(Down(m), exponent).Low, Log(Up(m), exponent).High}
}

// exactLogDet is Bareiss's elimination in integers, whose pivots are the leading minors.
func exactLogDet(a *dense.Matrix) Interval {
	n := a.Rows
	m, unit := integers(a)
	previous := big.NewInt(1)
	var first, second big.Int
	for k := range n {
		pivot := &m[k][k]
		if pivot.Sign() <= 0 {
			return Interval{math.Inf(-1), math.Inf(-1)}
		}
		for i := k + 1; i < n; i++ {
			for j := k + 1; j <= i; j++ {
				first.Mul(&m[i][j], pivot)
				second.Mul(&m[i][k], &m[j][k])
				m[i][j].Quo(first.Sub(&first, &second), previous)
			}
		}
		previous = pivot
	}
	return bigLog(new(big.Float).SetInt(previous), n*unit)
}

// integers returns the lower triangle of a in units of 2^unit.
func integers(a *dense.Matrix) (m [][]big.Int, unit int) {
	var entry big.Float
	for i := range a.Rows {
		for _, v := range a.Row(i)[:i+1] {
			entry.SetFloat64(v)
			unit = min(unit, entry.MantExp(nil)-int(entry.MinPrec()))
		}
	}
	m = make([][]big.Int, a.Rows)
	for i := range m {
		m[i] = make([]big.Int, i+1)
		for j := range m[i] {
			entry.SetMantExp(entry.SetFloat64(a.At(i, j)), -unit).Int(&m[i][j])
		}
	}
	return m, unit
}
