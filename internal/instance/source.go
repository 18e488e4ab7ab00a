package instance

import (
	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

// Stored returns the whole matrix, if the source holds it.
func (in *Instance) Stored() (c lapack.Matrix, ok bool) {
	if dense, ok := in.Source.(*covariance.Dense); ok {
		return dense.Matrix(), true
	}
	return c, false
}

// Row returns row i of the matrix, which must not be changed. It may lie in buffer.
func (in *Instance) Row(buffer *lapack.Matrix, i int) []float64 {
	if c, ok := in.Stored(); ok {
		return c.Row(i)
	}
	in.Source.Block(buffer, []int{i}, nil)
	return buffer.Row(0)
}
