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
	// lastPlaces is the width, relative to its terms, that a sum of logarithms has with any number of digits.
	lastPlaces = 32 * Roundoff
	// smallResidual is the largest ξ and η for which correction's constants hold.
	smallResidual = 0.1
)

// Determinant encloses log-determinants. The zero value is ready, and reuses its workspace.
type Determinant struct{ scaled, factor, inverse, upper, lower dense.Matrix }

// Enclose bounds ldet a, which is taken as −∞ unless a is positive definite. a is finite, and holds both
// triangles. It uses more and more digits, and at last all of them, until the interval is at most width
// wide, but for its last places, or lies at or below level.
func (d *Determinant) Enclose(a *dense.Matrix, level, width float64) Interval {
	scale := d.equilibrate(a)
	found := Interval{math.Inf(-1), math.Inf(1)}
	enough := func() bool {
		return found.High <= level || found.High-found.Low <= width+lastPlaces*(math.Abs(scale.High)+float64(a.Rows))
	}
	d.factor.Copy(&d.scaled)
	if Doubled.FactorAbove(&d.factor, a.Rows) {
		above := LogDet(&d.factor, a.Rows).plus(scale)
		found.High = above.High
		if enough() {
			return found
		}
		if correction, ok := d.correction(); ok {
			found = above.plus(correction)
		}
		if enough() {
			return found
		}
	}
	if below, definite := eliminate(a, -manyBitsShift); definite {
		above, definite := eliminate(a, manyBitsShift)
		found = Interval{below.Low, above.High}
		if definite && enough() {
			return found
		}
	}
	return bareiss(integers(a))
}

// correction encloses ldet A − ldet RᵀR, for the scaled matrix A and its factor R, and proves A definite.
//
// That is ldet(I + X), where X = R⁻ᵀER⁻¹ and E = A − RᵀR, and it is within ‖X‖² of tr X, in Frobenius's
// norm. With ‖RZ − I‖ ≤ η and ξ = ‖Z‖²‖E‖, tr X is within 3ηξ of tr ZᵀEZ, and ‖X‖² ≤ 2ξ². It destroys A.
func (d *Determinant) correction() (Interval, bool) {
	n, z, e := d.factor.Rows, &d.inverse, &d.scaled
	Plain.InvertUpper(z, &d.factor)
	eta := Plain.InverseError(z, &d.factor)
	d.upper.Copy(&d.factor)
	for i := range n {
		clear(d.upper.Row(i)[:i])
	}
	d.lower.Transpose(&d.upper)
	Doubled.AddUpperProduct(e, -1, &d.lower, &d.upper)
	e.Mirror()
	product := &d.upper
	Plain.MultiplyUpper(product, e, z)
	var trace, zSquares, eSquares float64
	for i := range n {
		trace += dense.Dot(z.Row(i), product.Row(i))
		zSquares += Plain.Squares(z.Row(i)).High
		eSquares += Plain.Squares(e.Row(i)).High
	}
	zSquares, eNorm := Inflate(zSquares), SqrtUp(Inflate(eSquares))
	// The diagonal of A is below 2, so no entry of |A| + |R|ᵀ|R| reaches 5.
	eError := Inflate(Roundoff*eNorm + float64(5*n)*Doubled.Error(n))
	xi := Inflate(zSquares * Inflate(eNorm+eError))
	radius := Inflate(xi*Inflate(3*eta+2*xi+Plain.Error(4*n+4)) + zSquares*eError)
	return Interval{AddDown(trace, -radius), AddUp(trace, radius)}, xi <= smallResidual && eta <= smallResidual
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

// bareiss is Bareiss's elimination of a lower triangle in units of 2^unit. Its pivots are the leading minors.
func bareiss(m [][]big.Int, unit int) Interval {
	n := len(m)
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
