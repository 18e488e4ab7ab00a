package heuristic

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

// Tableau prices all swaps of a subset S of a stored matrix. With M = C[S,S]⁻¹, B = M·C[S,:] and D the
// conditional variances given S, putting site j in slot i multiplies the determinant by Bᵢⱼ² + MᵢᵢDⱼ.
type Tableau struct {
	Subset []int
	LogDet float64 // as of Load; the caller keeps it current
	M, B   lapack.Matrix
	D      []float64

	c, l              lapack.Matrix
	old, fresh        []float64 // over the sites
	leaving, entering []float64 // over the slots
}

// Load factorises subset, in O(ns²). It returns false if that is singular.
func (t *Tableau) Load(k *lapack.Kernels, c lapack.Matrix, subset []int) bool {
	s, n := len(subset), c.Rows
	t.c, t.Subset = c, append(t.Subset[:0], subset...)
	t.l.Gather(c, subset, subset)
	if !k.Cholesky(t.l) {
		return false
	}
	t.LogDet = lapack.LogDet(t.l)
	t.B.Gather(c, subset, nil)
	k.Trsm(lapack.N, t.l, t.B)
	t.D, t.old, t.fresh = lapack.Grow(t.D, n), lapack.Grow(t.old, n), lapack.Grow(t.fresh, n)
	t.leaving, t.entering = lapack.Grow(t.leaving, s), lapack.Grow(t.entering, s)
	for j := range n {
		t.D[j] = c.At(j, j)
	}
	SubtractSquares(t.D, t.B)
	if !k.InvertLower(t.l) {
		return false
	}
	k.Trmm(lapack.T, t.l, t.B)
	t.M.Resize(s, s)
	k.Gemm(lapack.T, lapack.N, 1, t.l, t.l, 0, t.M)
	return true
}

// Swap puts site j in slot i, in O(ns): one rank-one change removes the old site, and another adds j.
func (t *Tableau) Swap(i, j int) {
	old, fresh, leaving, entering := t.old, t.fresh, t.leaving, t.entering
	copy(old, t.B.Row(i))
	copy(leaving, t.M.Row(i))
	m, b := leaving[i], old[j]
	// Without the old site, entering regresses j on the others, and fresh is its covariance given them.
	for a := range entering {
		entering[a] = t.B.At(a, j) - leaving[a]*b/m
	}
	entering[i] = 0
	copy(fresh, t.c.Row(j))
	for a := 1; a < len(entering); a += 2 {
		vector.AddTwo(fresh, -t.c.At(j, t.Subset[a-1]), t.B.Row(a-1), -t.c.At(j, t.Subset[a]), t.B.Row(a))
	}
	if last := len(entering) - 1; last%2 == 0 {
		floats.AddScaled(fresh, -t.c.At(j, t.Subset[last]), t.B.Row(last))
	}
	floats.AddScaled(fresh, b/m, old)
	variance := t.D[j] + b*b/m
	entering[i], t.Subset[i] = -1, j

	for a := range entering {
		out, in := -leaving[a]/m, entering[a]/variance
		vector.AddTwo(t.B.Row(a), out, old, -in, fresh)
		vector.AddTwo(t.M.Row(a), out, leaving, in, entering)
	}
	gain, loss := 1/m, 1/variance
	for k, v := range old {
		t.D[k] += gain*v*v - loss*fresh[k]*fresh[k]
	}
}

// SubtractSquares takes the squared length of each column of w from d.
func SubtractSquares(d []float64, w lapack.Matrix) {
	for i := range w.Rows {
		for j, v := range w.Row(i)[:len(d)] {
			d[j] -= v * v
		}
	}
}
