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
	job := lapack.EVNone
	if vectors {
		job = lapack.EVCompute
	}
	if !p.Dsyev(job, blas.Lower, a.Rows, a.Data, a.Stride, w, work, len(work)) {
		return false
	}
	for i := 0; vectors && i < a.Rows; i++ {
		for j := range i {
			a.Data[i*a.Stride+j], a.Data[j*a.Stride+i] = a.At(j, i), a.At(i, j)
		}
	}
	return true
}

func (p pure) pstrf(a Matrix, pivots []int, tol float64) int {
	rank, _ := p.Dpstrf(blas.Lower, a.Rows, a.Data, a.Stride, pivots, tol, make([]float64, 2*a.Rows))
	return rank
}

func (p pure) gelqf(a Matrix, tau, work []float64) {
	p.Dgelqf(a.Rows, a.Cols, a.Data, a.Stride, tau, work, len(work))
}
