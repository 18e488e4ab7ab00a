// Package covariance offers the sources of a covariance matrix. It knows nothing of optimisation.
package covariance

import (
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/lapack"
)

// Source is a covariance matrix that is read in pieces, and so need not be stored. It is immutable,
// and safe for concurrent use.
type Source interface {
	// Order is the number of sites.
	Order() int
	// Diagonal stores the variance of each site in dst, which has Order entries.
	Diagonal(dst []float64)
	// Block resizes dst, and stores C[rows, cols] in it. A nil list stands for all sites.
	Block(dst *lapack.Matrix, rows, cols []int)
}

// Dense is a Source that is stored in full.
type Dense struct{ stored lapack.Matrix }

// NewDense returns the source of c. A [mat.SymDense] whose storage holds both triangles is not
// copied, and must then stay unchanged.
func NewDense(c mat.Symmetric) *Dense {
	n := c.SymmetricDim()
	if raw, ok := c.(mat.RawSymmetricer); ok {
		storage := raw.RawSymmetric()
		shared := lapack.Matrix{Rows: n, Cols: n, Stride: storage.Stride, Data: storage.Data}
		if shared.IsSymmetric() {
			return &Dense{shared}
		}
	}
	own := lapack.NewMatrix(n, n)
	for i := range n {
		for j := i; j < n; j++ {
			own.Set(j, i, c.At(i, j))
		}
	}
	own.Mirror()
	return &Dense{own}
}

// Order implements Source.
func (d *Dense) Order() int { return d.stored.Rows }

// Diagonal implements Source.
func (d *Dense) Diagonal(dst []float64) {
	for j := range dst {
		dst[j] = d.stored.At(j, j)
	}
}

// Block implements Source.
func (d *Dense) Block(dst *lapack.Matrix, rows, cols []int) { dst.Gather(d.stored, rows, cols) }

// Matrix returns the storage, with both triangles. It must not be changed.
func (d *Dense) Matrix() lapack.Matrix { return d.stored }
