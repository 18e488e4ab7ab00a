package instance

import (
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/lapack"
)

// NewStored is New, and stores a source of up to LargeOrder sites, which makes a tree faster.
func NewStored(source covariance.Source, s int) (*Instance, error) {
	_, dense := source.(*covariance.Dense)
	if n := source.Order(); !dense && n > covariance.MaxOrder {
		return nil, Errorf("there are %d sites, and the limit is %d; use a coarser grid or a sample of them", n, covariance.MaxOrder)
	}
	in, err := New(source, s)
	if err != nil || dense || in.N() > LargeOrder {
		return in, err
	}
	if err := memory.CheckFloats("the matrix", in.N(), in.N()); err != nil {
		return nil, err
	}
	var c lapack.Matrix
	source.Block(&c, nil, nil)
	in.Source = covariance.NewDense(mat.NewSymDense(in.N(), c.Data))
	return in, nil
}

// Width is the number of coordinates or features from which an entry is computed, or 0.
func (in *Instance) Width() int {
	if source, ok := in.Source.(interface{ Rows() lapack.Matrix }); ok {
		return source.Rows().Cols
	}
	return 0
}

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
