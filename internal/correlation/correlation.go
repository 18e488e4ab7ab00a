// Package correlation puts a covariance matrix on the correlation scale, where the units of the sites
// do not matter.
package correlation

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/lapack"
)

// ErrEigen reports that the eigensolver failed.
var ErrEigen = errors.New("the eigenvalues of the matrix could not be computed")

// Scale is the standard deviations of the sites of a matrix, leaving out those whose row is zero.
type Scale struct {
	Sites      []int
	Deviations []float64
}

// Storage returns the entries of c, without copying.
func Storage(c *mat.SymDense) lapack.Matrix {
	raw := c.RawSymmetric()
	return lapack.Matrix{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}
}

// NewScale returns the scale of c, which has both triangles.
func NewScale(c lapack.Matrix) Scale {
	var s Scale
	for i := range c.Rows {
		size := math.Abs(c.At(i, i))
		if size == 0 { // any covariance of a constant site makes the matrix indefinite
			size = max(slices.Max(c.Row(i)), -slices.Min(c.Row(i)))
		}
		if size > 0 {
			s.Sites = append(s.Sites, i)
			s.Deviations = append(s.Deviations, math.Sqrt(size))
		}
	}
	return s
}

// Matrix returns the correlation matrix of c.
func (s Scale) Matrix(c lapack.Matrix) lapack.Matrix {
	r := lapack.NewMatrix(len(s.Sites), len(s.Sites))
	for a, i := range s.Sites {
		for b, j := range s.Sites {
			r.Set(a, b, c.At(i, j)/s.Deviations[a]/s.Deviations[b])
		}
	}
	return r
}

// SolverError is how far the eigensolver may move any of these rising eigenvalues.
func SolverError(values []float64) float64 {
	return 8 * float64(len(values)) * lapack.Roundoff * math.Abs(values[len(values)-1])
}
