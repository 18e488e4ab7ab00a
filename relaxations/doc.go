// Package relaxations holds the concave relaxations of ldet C[S,S] over |S| = s, as thin models:
// value, gradient, Hessian, cut and dual matrix. Each satisfies nlp.Function, and knows nothing of
// the solver that calls it.
//
// A model is made once and pointed at a matrix with Reset, so that a search reuses its buffers. The
// matrix has both triangles stored, is positive semidefinite, and is not copied. A model serves one
// goroutine.
package relaxations

import "math"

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

// columns returns set for Gather: nil, which is faster, if it lists all n indices.
func columns(set []int, n int) []int {
	if len(set) == n {
		return nil
	}
	return set
}

func clamp(v, limit float64) float64 { return min(limit, max(-limit, v)) }
