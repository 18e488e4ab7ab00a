// Package twofold computes with about 32 digits, on unevaluated sums of two floats.
package twofold

import "math"

// Float is Hi + Lo, and Hi is the nearest float64 to that.
type Float struct{ Hi, Lo float64 }

func normalised(a, b float64) Float {
	sum := a + b
	virtual := sum - a
	return Float{sum, (a - (sum - virtual)) + (b - virtual)}
}

// MinusProduct returns x − ab.
func (x Float) MinusProduct(a, b Float) Float {
	product := float64(a.Hi * b.Hi) // the conversion forbids fusing
	rest := math.FMA(a.Hi, b.Hi, -product) + a.Hi*b.Lo + a.Lo*b.Hi
	d := normalised(x.Hi, -product)
	return normalised(d.Hi, d.Lo+(x.Lo-rest))
}

// PlusProduct returns x + ab.
func (x Float) PlusProduct(a float64, b Float) Float { return x.MinusProduct(Float{Hi: -a}, b) }

// Over returns x/y.
func (x Float) Over(y Float) Float {
	q := x.Hi / y.Hi
	return normalised(q, x.MinusProduct(Float{Hi: q}, y).Hi/y.Hi)
}
