package lapack

// blockWork is the workspace per row that lets LAPACK use its blocked algorithms.
const blockWork = 64

// LQ computes LQ factorisations, reusing its workspace. The zero value is ready.
type LQ struct{ tau, work []float64 }

// Factor overwrites the lower triangle of the wide matrix a with L, where aaᵀ = LLᵀ. Unlike a
// Cholesky factorisation of aaᵀ it does not square the condition number.
func (q *LQ) Factor(k *Kernels, a Matrix) {
	q.tau, q.work = Grow(q.tau, a.Rows), Grow(q.work, blockWork*a.Rows)
	defer k.stop(k.start())
	k.impl.gelqf(a, q.tau, q.work)
}
