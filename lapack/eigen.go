package lapack

import (
	"math"
	"slices"
)

// Eigen computes symmetric eigendecompositions, reusing its workspace. The zero value is ready. Its
// methods return false if the matrix is not finite or the iteration fails.
type Eigen struct {
	Values []float64 // rising, except after Leading
	work   []float64
	iwork  []int32
}

// Decompose stores the eigenvalues of a in Values and overwrites the rows of a with the matching
// eigenvectors.
func (e *Eigen) Decompose(k *Kernels, a Matrix) bool { return e.run(k, a, true) }

// Spectrum is Decompose without the eigenvectors. It destroys a.
func (e *Eigen) Spectrum(k *Kernels, a Matrix) bool { return e.run(k, a, false) }

// Leading stores at least the count largest eigenvalues of a in Values, falling, and overwrites the first
// rows of a with their eigenvectors. A count of 0 stands for the positive ones. Kernels that would save
// nothing give all.
func (e *Eigen) Leading(k *Kernels, a Matrix, count int) bool {
	if k.isSmall(a.Rows) && e.leading(k, a, count) {
		return true
	}
	if !e.Decompose(k, a) {
		return false
	}
	slices.Reverse(e.Values)
	spare := e.work[:a.Rows]
	for i, j := 0, a.Rows-1; i < j; i, j = i+1, j-1 {
		copy(spare, a.Row(i))
		copy(a.Row(i), a.Row(j))
		copy(a.Row(j), spare)
	}
	return true
}

// Positive is Leading for exactly those eigenvalues that are positive.
func (e *Eigen) Positive(k *Kernels, a Matrix) bool {
	if !e.Leading(k, a, 0) {
		return false
	}
	if first := slices.IndexFunc(e.Values, func(v float64) bool { return v <= 0 }); first >= 0 {
		e.Values = e.Values[:first]
	}
	return true
}

func (e *Eigen) leading(k *Kernels, a Matrix, count int) bool {
	if !finiteDiagonal(a) {
		return false
	}
	e.Values = Grow(e.Values, a.Rows)
	e.work = Grow(e.work, k.small.workspace(a.Rows))
	defer k.stop(k.start())
	found := k.small.leading(a, count, e.Values, e.work)
	e.Values = e.Values[:max(0, found)]
	return found >= 0
}

// Lowest returns the smallest eigenvalue of a semidefinite a, and a bound on the largest. It destroys a.
func (e *Eigen) Lowest(k *Kernels, a Matrix) (lowest, ceiling float64, ok bool) {
	if !k.isSmall(a.Rows) {
		if !e.Spectrum(k, a) {
			return 0, 0, false
		}
		return e.Values[0], e.Values[a.Rows-1], true
	}
	e.work = Grow(e.work, k.small.workspace(a.Rows))
	defer k.stop(k.start())
	lowest = k.small.lowest(a, e.work)
	return lowest, a.Trace(), finiteDiagonal(a) && !math.IsNaN(lowest)
}

func finiteDiagonal(a Matrix) bool {
	for i := range a.Rows {
		if d := a.At(i, i); math.IsNaN(d) || math.IsInf(d, 0) {
			return false
		}
	}
	return true
}

func (e *Eigen) run(k *Kernels, a Matrix, vectors bool) bool {
	n := a.Rows
	e.Values = Grow(e.Values, n)
	if n == 0 {
		return true
	}
	if !finiteDiagonal(a) {
		return false
	}
	size := 1 + (6+blockWork)*n
	if vectors {
		size += 2 * n * n
	}
	e.work, e.iwork = Grow(e.work, size), Grow(e.iwork, 3+5*n)
	defer k.stop(k.start())
	return k.impl.syev(vectors, a, e.Values, e.work, e.iwork) && !math.IsNaN(e.Values[0]+e.Values[n-1])
}
