// Package rigor holds the arithmetic that the checker trusts. Each result bounds a real number from the
// stated side, through underflow and overflow, and whether or not the compiler fuses a product into a
// sum. What cannot be bounded comes out as an infinity or NaN, so callers compare in the direction that
// NaN fails.
//
// It assumes IEEE 754 binary64 with rounding to nearest and gradual underflow, for +, −, ×, /, √ and
// math.FMA. The error bounds are those of Higham, Accuracy and Stability of Numerical Algorithms
// (chapters 3, 8 and 10), and of Ogita, Rump and Oishi, Accurate sum and dot product.
package rigor

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
)

const (
	// Roundoff is u, the relative error of one operation.
	Roundoff = 0x1p-53
	// Tiny is more than underflow can take from any sum of products that fits in memory.
	Tiny = 0x1p-1022
)

// Interval encloses a real number, or −∞.
type Interval struct{ Low, High float64 }

func (a Interval) plus(b Interval) Interval {
	return Interval{AddDown(a.Low, b.Low), AddUp(a.High, b.High)}
}

// Up returns the next float above x, and so bounds the one operation of which x is the rounded result.
func Up(x float64) float64 {
	switch bits := math.Float64bits(x); {
	case x < 0:
		return math.Float64frombits(bits - 1)
	case x <= math.MaxFloat64:
		return math.Float64frombits(bits&^(1<<63) + 1)
	}
	return x
}

// Down returns the next float below x.
func Down(x float64) float64 { return -Up(-x) }

// AddUp returns a + b, rounded up. An exact sum stays exact.
func AddUp(a, b float64) float64 {
	sum, rest := dense.TwoSum(a, b)
	if rest <= 0 && rest >= -math.MaxFloat64 {
		return sum
	}
	return Up(sum)
}

// AddDown returns a + b, rounded down.
func AddDown(a, b float64) float64 { return -AddUp(-a, -b) }

// MulUp returns at least ab.
func MulUp(a, b float64) float64 { return Up(a * b) }

// MulDown returns at most ab.
func MulDown(a, b float64) float64 { return -Up(-a * b) }

// SqrtUp returns at least √x.
func SqrtUp(x float64) float64 { return Up(math.Sqrt(x)) }

// Raise returns at least x(1 + share), for x ≥ 0.
func Raise(x, share float64) float64 { return AddUp(x, MulUp(x, share)) }

// Inflate bounds a sum of up to 2³⁰ terms, each a nonnegative float or the product of two, given its
// value as computed in any order. It is for error bounds, which need few digits.
func Inflate(sum float64) float64 { return sum*(1+0x1p-20) + Tiny }

// Sum bounds a sum from above, losing a last place of the total instead of one for each term. The zero
// value is 0. A term that is not finite makes it NaN.
type Sum struct{ high, low float64 }

// Add adds a term.
func (s *Sum) Add(x float64) {
	var rest float64
	s.high, rest = dense.TwoSum(s.high, x)
	if rest-rest != 0 {
		rest = math.NaN()
	}
	s.low = AddUp(s.low, rest)
}

// Up returns at least the sum.
func (s *Sum) Up() float64 { return AddUp(s.high, s.low) }

// LogUp returns at least log x. It is −Inf at 0, and NaN below.
func LogUp(x float64) float64 { return Log(x, 0).High }

// LogDown returns at most log x.
func LogDown(x float64) float64 { return Log(x, 0).Low }

// Log encloses log(x·2^exponent), without math.Log, for which no error bound is promised.
//
// With x = m·2ᵉ and m between √½ and √2, log m = 2z(1 + z²/3 + z⁴/5 + …) at z = (m−1)/(m+1). There
// z² < 0.03, so the terms that are left out come to less than u/100, and rounding moves the bracket by
// less than 1.3u. m − 1 is exact, z has two roundings and the product one: under 5u of log m in all.
// e·log 2 has two roundings, and the final sum one.
func Log(x float64, exponent int) Interval {
	switch {
	case x == 0:
		return Interval{math.Inf(-1), math.Inf(-1)}
	case x > math.MaxFloat64:
		return Interval{x, x}
	case !(x > 0):
		return Interval{math.NaN(), math.NaN()}
	}
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = 2*m, e-1
	}
	z := (m - 1) / (m + 1)
	w := z * z
	series := 1.0/13 + w*(1.0/15+w*(1.0/17+w*(1.0/19+w*(1.0/21))))
	series = 1 + w*(1.0/3+w*(1.0/5+w*(1.0/7+w*(1.0/9+w*(1.0/11+w*series)))))
	fraction, whole := 2*z*series, float64(e+exponent)*math.Ln2
	sum := whole + fraction
	radius := Roundoff * (8*math.Abs(fraction) + 4*math.Abs(whole))
	return Interval{Down(sum - radius), Up(sum + radius)}
}
