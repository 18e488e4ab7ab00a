// Package vector has the inner loops of covariance models and of annealing, with AVX2 where the
// processor has it and in plain Go elsewhere.
//
// The functions of this file give the same bits on every processor, and wherever an entry stands in
// its slice: they use only operations that IEEE 754 rounds correctly, in a fixed order. Each
// conversion to float64 forbids the compiler to fuse a product with a sum.
package vector

import "math"

// Width is the number of entries that the vector loops take at a time. The rest go one by one.
const Width = 16

// Distances sets dst[j] = scale·Σₐ (point[a] − panel[a·len(dst) + j])².
func Distances(dst, point, panel []float64, scale float64) {
	panel = panel[:len(point)*len(dst)]
	for j := distancesHead(dst, point, panel, scale); j < len(dst); j++ {
		sum := 0.0
		for a, p := range point {
			d := p - panel[a*len(dst)+j]
			sum += float64(d * d)
		}
		dst[j] = scale * sum
	}
}

// Dots sets dst[j] = Σₐ point[a]·panel[a·len(dst) + j].
func Dots(dst, point, panel []float64) {
	panel = panel[:len(point)*len(dst)]
	rest := dst[dotsHead(dst, point, panel):]
	clear(rest)
	for a := 0; a < len(point) && len(rest) > 0; a++ {
		end := (a + 1) * len(dst)
		for j, v := range panel[end-len(rest) : end] {
			rest[j] += float64(point[a] * v)
		}
	}
}

// Sqrt replaces each entry by its square root.
func Sqrt(x []float64) {
	for j := sqrtHead(x); j < len(x); j++ {
		x[j] = math.Sqrt(x[j])
	}
}

// Decay replaces each entry v by scale·Exp(−v).
func Decay(x []float64, scale float64) {
	for j := decayHead(x, scale); j < len(x); j++ {
		x[j] = scale * Exp(-x[j])
	}
}

const (
	// vanishing is the argument below which Exp is zero. Its value there is 1e-100, so that products of
	// three such numbers stay clear of the slow subnormal range.
	vanishing = -230
	// shifter rounds what is added to it to an integer, which the low bits of the sum then hold, with
	// the bias of an exponent.
	shifter = 0x1.8p52 + 1023
	// ln2High has 32 bits, so that its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// expTable is what Exp needs, in the order in which the assembly reads it. The series is Taylor's,
// whose remainder on |r| ≤ ln(2)/2 is under 5e-18.
var expTable = [...]float64{
	vanishing, math.Log2E, shifter, ln2High, ln2Low,
	1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320,
	1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1,
}

// Exp returns eˣ for x ≤ 700, to two units in the last place, or zero if that is under 1e-100.
// Unlike [math.Exp] it is the same on every processor.
func Exp(x float64) float64 {
	if !(x >= vanishing) {
		return 0
	}
	shifted := float64(x*math.Log2E) + shifter
	k := shifted - shifter
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	sum := expTable[5]
	for _, c := range expTable[6:] {
		sum = float64(sum*r) + c
	}
	return sum * math.Float64frombits(math.Float64bits(shifted)<<52)
}
