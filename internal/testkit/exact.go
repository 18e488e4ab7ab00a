package testkit

import (
	"math"
	"math/big"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// exactBits is the precision of a logarithm: enough to tell it from any float64 that a test meets.
const exactBits = 160

// Exact returns v as a fraction.
func Exact(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// ExactDet returns the determinant of the symmetric m, which it destroys, or nil unless m is positive definite.
func ExactDet(m [][]*big.Rat) *big.Rat {
	det := big.NewRat(1, 1)
	for k := range m {
		if m[k][k].Sign() <= 0 {
			return nil
		}
		det.Mul(det, m[k][k])
		for i := k + 1; i < len(m); i++ {
			ratio := new(big.Rat).Quo(m[i][k], m[k][k])
			for j := k + 1; j <= i; j++ {
				m[i][j].Sub(m[i][j], new(big.Rat).Mul(ratio, m[j][k]))
			}
		}
	}
	return det
}

// ExactLogDet returns ldet c[sites, sites] from its exact determinant, or −Inf unless it is positive definite.
func ExactLogDet(c mat.Symmetric, sites []int) *big.Float {
	m := make([][]*big.Rat, len(sites))
	for k, i := range sites {
		for _, j := range sites[:k+1] {
			m[k] = append(m[k], Exact(c.At(i, j)))
		}
	}
	det := ExactDet(m)
	if det == nil {
		return big.NewFloat(math.Inf(-1))
	}
	return ExactLog(det)
}

var logTwo = logNearOne(big.NewFloat(2))

// ExactLog returns log x for x > 0, with about 45 digits.
func ExactLog(x *big.Rat) *big.Float {
	mantissa := new(big.Float).SetPrec(exactBits).SetRat(x)
	exponent := mantissa.MantExp(mantissa)
	if mantissa.Cmp(big.NewFloat(0.75)) < 0 {
		mantissa.SetMantExp(mantissa, 1)
		exponent--
	}
	whole := new(big.Float).Mul(logTwo, big.NewFloat(float64(exponent)))
	return whole.Add(whole, logNearOne(mantissa))
}

// logNearOne sums the series of 2·artanh((x−1)/(x+1)).
func logNearOne(x *big.Float) *big.Float {
	number := func() *big.Float { return new(big.Float).SetPrec(exactBits) }
	one, sum, term := big.NewFloat(1), number(), number()
	power := number().Quo(number().Sub(x, one), number().Add(x, one))
	square := number().Mul(power, power)
	for k := 1.0; k < exactBits*2/3; k += 2 {
		sum.Add(sum, term.Quo(power, big.NewFloat(k)))
		power.Mul(power, square)
	}
	return sum.Add(sum, sum)
}

// AtLeast reports whether bound ≥ truth. NaN is no bound.
func AtLeast(bound float64, truth *big.Float) bool {
	return !math.IsNaN(bound) && big.NewFloat(bound).Cmp(truth) >= 0
}

// AtMost reports whether bound ≤ truth.
func AtMost(bound float64, truth *big.Float) bool {
	return !math.IsNaN(bound) && big.NewFloat(bound).Cmp(truth) <= 0
}

// Hostile returns a finite number from 0 up: an extreme, a subnormal, or one of any magnitude.
func Hostile(rng *rand.Rand) float64 {
	switch rng.IntN(5) {
	case 0:
		extremes := []float64{0, math.SmallestNonzeroFloat64, 0x1p-1022, 0x1p-53, 1 - 0x1p-53, 1, 0x1p53, 1e20, math.MaxFloat64}
		return extremes[rng.IntN(len(extremes))]
	case 1:
		return math.Ldexp(rng.Float64(), -1020-rng.IntN(55))
	case 2:
		return math.Ldexp(rng.Float64(), rng.IntN(2098)-1074)
	}
	return math.Ldexp(rng.Float64(), rng.IntN(140)-70)
}
