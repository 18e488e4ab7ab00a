package heuristic

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// tableau prices all swaps of a subset S. With M = C[S,S]⁻¹, B = M·C[S,:] and d the conditional
// variances given S, putting site j in slot i multiplies the determinant by Bᵢⱼ² + Mᵢᵢdⱼ.
type tableau struct {
	k       *lapack.Kernels
	c       lapack.Matrix
	subset  []int
	logDet  float64
	m, b, l lapack.Matrix
	d       []float64
	v, e    []float64
}

// load factorises subset, in O(ns²). It returns false if that is singular.
func (t *tableau) load(c lapack.Matrix, subset []int) bool {
	s, n := len(subset), c.Rows
	t.c, t.subset = c, append(t.subset[:0], subset...)
	if t.l.Gather(c, subset, subset); !t.k.Cholesky(t.l) {
		return false
	}
	t.logDet = lapack.LogDet(t.l)
	t.b.Gather(c, subset, nil)
	t.k.Trsm(lapack.N, t.l, t.b)
	t.d, t.e, t.v = lapack.Grow(t.d, n), lapack.Grow(t.e, n), lapack.Grow(t.v, s)
	for j := range n {
		t.d[j] = c.At(j, j)
	}
	for i := range s {
		for j, w := range t.b.Row(i) {
			t.d[j] -= w * w
		}
	}
	if !t.k.InvertLower(t.l) {
		return false
	}
	t.k.Trmm(lapack.T, t.l, t.b)
	t.m.Resize(s, s)
	t.k.Gemm(lapack.T, lapack.N, 1, t.l, t.l, 0, t.m)
	return true
}

// swap puts site j in slot i, in O(ns): one rank-one change removes the old site, another adds j.
func (t *tableau) swap(i, j int) {
	pivot := t.m.At(i, i)
	copy(t.v, t.m.Row(i))
	copy(t.e, t.b.Row(i))
	t.update(pivot, 1)

	for a := range t.v {
		t.v[a] = t.b.At(a, j)
	}
	copy(t.e, t.c.Row(j))
	for a, site := range t.subset {
		if a != i {
			floats.AddScaled(t.e, -t.v[a], t.c.Row(site))
		}
	}
	t.v[i], t.subset[i] = -1, j
	t.update(t.d[j], -1)
}

func (t *tableau) update(pivot, sign float64) {
	t.k.Ger(-1/pivot, t.v, t.e, t.b)
	t.k.Ger(-sign/pivot, t.v, t.v, t.m)
	for j, e := range t.e {
		t.d[j] += sign * e * e / pivot
	}
}
