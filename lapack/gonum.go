package lapack

import (
	"gonum.org/v1/gonum/blas"
	goblas "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	golapack "gonum.org/v1/gonum/lapack/gonum"
)

// Gonum returns gonum's pure-Go kernels.
func Gonum() *Kernels {
	return &Kernels{name: "gonum", blas: goblas.Implementation{}, impl: pure{}}
}

type pure struct{ golapack.Implementation }

func (p pure) potrf(a Matrix) bool { return p.Dpotrf(blas.Lower, a.Rows, a.Data, a.Stride) }

func (p pure) trtri(a Matrix) bool {
	return p.Dtrtri(blas.Lower, blas.NonUnit, a.Rows, a.Data, a.Stride)
}

func (p pure) syev(vectors bool, a Matrix, w, work []float64, _ []int32) bool {
	if !vectors {
		return p.spectrum(a, w, work)
	}
	if !p.Dsyev(lapack.EVCompute, blas.Lower, a.Rows, a.Data, a.Stride, w, work, len(work)) {
		return false
	}
	for i := range a.Rows {
		for j := range i {
			a.Data[i*a.Stride+j], a.Data[j*a.Stride+i] = a.At(j, i), a.At(i, j)
		}
	}
	return true
}

// spectrum stands in for Dsyev without vectors, whose Dsterf panics when it rescales a block.
func (p pure) spectrum(a Matrix, w, work []float64) bool {
	n := a.Rows
	below, tau, work := work[:n], work[n:2*n], work[2*n:]
	p.Dsytrd(blas.Lower, n, a.Data, a.Stride, w, below, tau, work, len(work))
	return p.Dsteqr(lapack.EVCompNone, n, w, below, nil, 1, work)
}

func (p pure) pstrf(a Matrix, pivots []int, tol float64) int {
	rank, _ := p.Dpstrf(blas.Lower, a.Rows, a.Data, a.Stride, pivots, tol, make([]float64, 2*a.Rows))
	return rank
}

func (p pure) gelqf(a Matrix, tau, work []float64) {
	p.Dgelqf(a.Rows, a.Cols, a.Data, a.Stride, tau, work, len(work))
}
