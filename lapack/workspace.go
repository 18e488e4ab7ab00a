package lapack

import "math"

// blockWork is the workspace per row that lets LAPACK use its blocked algorithms.
const blockWork = 64

// Eigen computes symmetric eigendecompositions, reusing its workspace. The zero value is ready.
type Eigen struct {
	Values []float64 // rising
	work   []float64
	iwork  []int32
}

// Decompose stores the eigenvalues of a in Values and overwrites the rows of a with the matching
// eigenvectors. It returns false if a is not finite or the iteration fails.
func (e *Eigen) Decompose(k *Kernels, a Matrix) bool { return e.run(k, a, true) }

// Spectrum is Decompose without the eigenvectors. It destroys a.
func (e *Eigen) Spectrum(k *Kernels, a Matrix) bool { return e.run(k, a, false) }

func (e *Eigen) run(k *Kernels, a Matrix, vectors bool) bool {
	n := a.Rows
	e.Values = Grow(e.Values, n)
	if n == 0 {
		return true
	}
	for i := range n {
		if d := a.At(i, i); math.IsNaN(d) || math.IsInf(d, 0) {
			return false
		}
	}
	size := 1 + (6+blockWork)*n
	if vectors {
		size += 2 * n * n
	}
	e.work, e.iwork = Grow(e.work, size), Grow(e.iwork, 3+5*n)
	defer k.stop(k.start())
	return k.impl.syev(vectors, a, e.Values, e.work, e.iwork) && !math.IsNaN(e.Values[0]+e.Values[n-1])
}

// LQ computes LQ factorisations, reusing its workspace. The zero value is ready.
type LQ struct{ tau, work []float64 }

// Factor overwrites the lower triangle of the wide matrix a with L, where aaᵀ = LLᵀ. Unlike a
// Cholesky factorisation of aaᵀ it does not square the condition number.
func (q *LQ) Factor(k *Kernels, a Matrix) {
	q.tau, q.work = Grow(q.tau, a.Rows), Grow(q.work, blockWork*a.Rows)
	defer k.stop(k.start())
	k.impl.gelqf(a, q.tau, q.work)
}
