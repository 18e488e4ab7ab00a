package rigor

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
)

// panel is how many columns are worked on at a time, so that they stay in the cache.
const panel = 64

// Precision is how sums of products are formed.
type Precision uint8

// The precisions. Doubled takes about five times as long.
const (
	Plain Precision = iota
	Doubled
)

// Error returns the κ of a sum of k products. If y₀ + Σ xₗbₗ is computed as y, and y is finite, then
// it is wrong by at most
//
//	u|y| + κ(|y₀| + Σ|xₗ||bₗ|) + Tiny.
//
// κ is at least Higham's γₖ₊₁ or, for Doubled, twice its square. k must be below 2³⁰.
func (p Precision) Error(k int) float64 {
	gamma := Inflate(float64(k+1) * Roundoff)
	if p == Doubled {
		return Inflate(2 * gamma * gamma)
	}
	return gamma
}

// AddRows adds sign·Σₗ x[l]·b[l·stride+j] to each y[j], within Error(len(x)). sign is 1 or −1.
func (p Precision) AddRows(y []float64, sign float64, x, b []float64, stride int) {
	if p == Doubled {
		dense.AddRowsCompensated(y, sign, x, b, stride)
	} else {
		dense.AddRows(y, sign, x, b, stride)
	}
}

// Multiply stores ab in dst, within Error(a.Cols).
func (p Precision) Multiply(dst, a, b *dense.Matrix) { p.multiply(dst, a, b, false) }

// MultiplyUpper is Multiply for a b that is zero below its diagonal.
func (p Precision) MultiplyUpper(dst, a, b *dense.Matrix) { p.multiply(dst, a, b, true) }

func (p Precision) multiply(dst, a, b *dense.Matrix, upper bool) {
	dst.Zero(a.Rows, b.Cols)
	for from := 0; from < b.Cols; from += panel / 2 {
		to, depth := min(from+panel/2, b.Cols), a.Cols
		if upper {
			depth = to
		}
		for i := range a.Rows {
			p.AddRows(dst.Row(i)[from:to], 1, a.Row(i)[:depth], b.From(0, from), b.Stride)
		}
	}
}

// AddUpperProduct adds sign·ab to the upper triangle of dst, within Error(a.Cols).
func (p Precision) AddUpperProduct(dst *dense.Matrix, sign float64, a, b *dense.Matrix) {
	for from := 0; from < b.Cols; from += panel {
		to := min(from+panel, b.Cols)
		for i := range to {
			first := max(i, from)
			p.AddRows(dst.Row(i)[first:to], sign, a.Row(i), b.From(0, first), b.Stride)
		}
	}
}

// Squares encloses Σ xⱼ².
func (p Precision) Squares(x []float64) Interval {
	var sum [1]float64
	if p == Doubled {
		dense.AddRowsCompensated(sum[:], 1, x, x, 1)
	} else {
		sum[0] = dense.Dot(x, x)
	}
	radius := Inflate(Inflate(Roundoff+p.Error(len(x)))*sum[0] + Tiny)
	return Interval{max(0, AddDown(sum[0], -radius)), AddUp(sum[0], radius)}
}

// NormUp returns at least ‖x‖.
func (p Precision) NormUp(x []float64) float64 { return SqrtUp(p.Squares(x).High) }

// AbsDot returns at least Σ|xⱼ|·wⱼ for w ≥ 0, to a few digits.
func AbsDot(x, w []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += math.Abs(v) * w[j]
	}
	return Inflate(sum)
}
