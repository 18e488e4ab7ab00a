package relaxations

import (
	"math"

	"github.com/mesp-solver/mesp/lapack"
)

// maxAllowance is the rounding allowance above which first-order error analysis is not to be
// trusted, and a model declines the point.
const maxAllowance = 0.05

var undefined = math.Inf(-1)

// support appends to dst the indices at which x is positive.
func support(dst []int, x []float64) []int {
	for j, v := range x {
		if v > 0 {
			dst = append(dst, j)
		}
	}
	return dst
}

// addSquares adds the squares of row, times weight, to sums.
func addSquares(sums, row []float64, weight float64) {
	sums = sums[:len(row)]
	for j, v := range row {
		sums[j] += weight * v * v
	}
}

// columnSquares stores the squared norms of the columns of m in sums. Of a lower triangular m, whose
// upper triangle must be zero, it skips most of that.
func columnSquares(sums []float64, m lapack.Matrix, lower bool) {
	clear(sums)
	i := 0
	// Four rows at a time save three quarters of the traffic to sums.
	for ; i+4 <= m.Rows; i += 4 {
		out := sums
		if lower {
			out = sums[:i+4]
		}
		a, b, c, d := m.Row(i)[:len(out)], m.Row(i + 1)[:len(out)], m.Row(i + 2)[:len(out)], m.Row(i + 3)[:len(out)]
		for j := range out {
			out[j] += a[j]*a[j] + b[j]*b[j] + (c[j]*c[j] + d[j]*d[j])
		}
	}
	for ; i < m.Rows; i++ {
		addSquares(sums, m.Row(i), 1)
	}
}

// columns returns set for Gather: nil, which is faster, if it lists all n indices.
func columns(set []int, n int) []int {
	if len(set) == n {
		return nil
	}
	return set
}

func clamp(v, limit float64) float64 { return min(limit, max(-limit, v)) }
