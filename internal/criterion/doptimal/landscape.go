package doptimal

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// startShare of an average run's information is added to the prior while a design is constructed, so that
// gains are finite before the rows span the terms.
const startShare = 1e-4

// landscape implements heuristic.Landscape. With dᵢⱼ = xᵢᵀM⁻¹xⱼ, running j in place of i multiplies the
// determinant by (1 − dᵢᵢ)(1 + dⱼⱼ) + dᵢⱼ² (Fedorov).
type landscape struct {
	k      *lapack.Kernels
	r      *instance.Reduced
	x, own lapack.Matrix // the candidates

	subset    []int
	half      lapack.Matrix // M⁻¹ = halfᵀ·half
	rows      lapack.Matrix
	w         lapack.Matrix // X·halfᵀ
	products  lapack.Matrix // dᵢⱼ, by slot and candidate; empty until it is needed
	leverages []float64
	u, v      []float64
}

func (l *landscape) Focus(r *instance.Reduced, sites []int) {
	l.r, l.x = r, r.Features
	if len(sites) < r.N() {
		l.own.Gather(r.Features, sites, nil)
		l.x = l.own
	}
}

// invert turns half from the information matrix into its inverse factor, and prices the candidates.
func (l *landscape) invert() (logDet float64) {
	l.leverages = lapack.Grow(l.leverages, l.x.Rows)
	l.w.Resize(l.x.Rows, l.x.Cols)
	l.products.Resize(0, 0)
	if !l.k.Cholesky(l.half) || !l.k.InvertLower(l.half) {
		clear(l.leverages)
		clear(l.w.Data)
		return math.Inf(-1)
	}
	l.k.Gemm(lapack.N, lapack.T, 1, l.x, l.half, 0, l.w)
	for j := range l.leverages {
		l.leverages[j] = floats.Dot(l.w.Row(j), l.w.Row(j))
	}
	return -lapack.LogDet(l.half)
}

func (l *landscape) Clear() {
	m := l.x.Cols
	l.half.Copy(l.r.Prior)
	average := floats.Dot(l.x.Data, l.x.Data) / float64(l.x.Rows*m)
	for a := range m {
		l.half.Add(a, a, startShare*average)
	}
	l.invert()
}

func (l *landscape) Gains(dst []float64) {
	for j, d := range l.leverages {
		dst[j] = 1 + d
	}
}

// Take multiplies W by (I + wⱼwⱼᵀ)^−½, in O(nm).
func (l *landscape) Take(j int) {
	l.u, l.v = append(l.u[:0], l.w.Row(j)...), lapack.Grow(l.v, l.x.Rows)
	gain := 1 + floats.Dot(l.u, l.u)
	l.k.Gemv(lapack.N, 1, l.w, l.u, 0, l.v)
	l.k.Ger(-1/(gain+math.Sqrt(gain)), l.v, l.u, l.w)
	for i, product := range l.v {
		l.leverages[i] -= product * product / gain
	}
}

func (l *landscape) Load(subset []int) float64 {
	l.subset = append(l.subset[:0], subset...)
	l.rows.Gather(l.x, subset, nil)
	l.half.Copy(l.r.Prior)
	l.k.Syrk(lapack.T, 1, l.rows, 1, l.half)
	return l.r.Offset + l.invert()
}

func (l *landscape) Loss(slot int) float64 { return 1 - l.leverages[l.subset[slot]] }

// productEntries is the size of the largest table of products that is kept.
const productEntries = 1 << 23

func (l *landscape) Ratios(slot int, dst []float64) {
	if len(l.subset)*len(dst) > productEntries {
		l.k.Gemv(lapack.N, 1, l.w, l.w.Row(l.subset[slot]), 0, dst)
	} else {
		if l.products.Rows == 0 {
			l.rows.Gather(l.w, l.subset, nil)
			l.products.Resize(len(l.subset), len(dst))
			l.k.Gemm(lapack.N, lapack.T, 1, l.rows, l.w, 0, l.products)
		}
		copy(dst, l.products.Row(slot))
	}
	loss := l.Loss(slot)
	for j, d := range l.leverages {
		dst[j] = loss*(1+d) + dst[j]*dst[j]
	}
}

func (l *landscape) Swap(slot, j int, _ float64) float64 {
	l.subset[slot] = j
	return l.Load(l.subset)
}
