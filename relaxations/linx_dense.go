package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// choleskyLimit is the allowance above which K is factorised by QR, which does not square the
// condition number of C.
const choleskyLimit = 2e-8

// pencil is K = C Diag(u) C + Diag(v), factorised, and the forms of Θ = K⁻¹ that linx is made of.
type pencil interface {
	// factor returns ldet K, or −Inf.
	factor(u, v []float64) float64
	// diagonals returns diag(CΘC) and diag(Θ), by site, valid on set (nil for all).
	diagonals(set []int) (p, q []float64)
	// products returns CΘC, ΘC and Θ on set × set; the first and last as lower triangles.
	products(set []int) *forms
	// allowance estimates the rounding in a cut, after diagonals(nil).
	allowance() float64
}

type forms struct{ cc, ic, ii lapack.Matrix }

func (f *forms) resize(n int) {
	f.cc.Resize(n, n)
	f.ic.Resize(n, n)
	f.ii.Resize(n, n)
}

// densePencil works at order n. It takes Θ = YᵀY for the computed Y ≈ L⁻¹, and any Θ ≻ 0 gives a valid
// cut, so errors in the factorisation cost tightness only.
type densePencil struct {
	k        *lapack.Kernels
	c        lapack.Matrix
	b        lapack.Matrix // the rows √uⱼ·Cⱼ; later, scratch
	y, z     lapack.Matrix // L⁻¹ and L⁻¹C
	wide     lapack.Matrix // for QR; later, scratch
	lq       lapack.LQ
	diagonal []float64 // of K
	p, q     []float64
	noise    float64
	forms    forms
}

func (d *densePencil) factor(u, v []float64) float64 {
	n := d.c.Rows
	d.b.Resize(n, n)
	d.b.Rows = 0
	for j, w := range u {
		if w > 0 {
			d.b.Rows++
			floats.ScaleTo(d.b.Row(d.b.Rows-1), math.Sqrt(w), d.c.Row(j))
		}
	}
	d.y.Resize(n, n)
	d.k.Gram(d.b, d.y)
	d.diagonal, d.p, d.q = lapack.Grow(d.diagonal, n), lapack.Grow(d.p, n), lapack.Grow(d.q, n)
	for j, w := range v {
		d.y.Add(j, j, w)
		d.diagonal[j] = d.y.At(j, j)
	}
	d.noise = math.Inf(1)
	if d.k.Cholesky(d.y) && d.k.InvertLower(d.y) {
		d.noise = 16 * lapack.Roundoff * d.trace()
	}
	if !(d.noise <= choleskyLimit) {
		d.factorByQR(v)
		d.noise = 32 * lapack.Roundoff * math.Sqrt(float64(n)*d.trace())
	}
	if !(d.noise <= maxAllowance) {
		return undefined
	}

	d.z.Resize(n, n)
	d.k.TriangularProduct(lapack.N, d.y, d.c, d.z)
	columnSquares(d.p, d.z, false)
	spread := 0.0
	for i := range n {
		spread += d.q[i] * d.c.At(i, i)
	}
	// Each column of Z is rounded up by its own error, about u·‖|Y||Cⱼ|‖.
	for j, p := range d.p {
		norm := math.Sqrt(p) + 4*lapack.Roundoff*math.Sqrt(spread*d.c.At(j, j))
		d.p[j] = norm * norm
	}
	return -lapack.LogDet(d.y)
}

// trace sets q from Y, and returns the trace of the inverse of K equilibrated.
func (d *densePencil) trace() float64 {
	columnSquares(d.q, d.y, true)
	return floats.Dot(d.q, d.diagonal)
}

// factorByQR finds Y from [C Diag(√u), Diag(√v)].
func (d *densePencil) factorByQR(v []float64) {
	n, m := d.c.Rows, d.b.Rows
	d.wide.Resize(n, m+n)
	clear(d.wide.Data)
	for i := range n {
		row := d.wide.Row(i)
		for j := range m {
			row[j] = d.b.At(j, i)
		}
		row[m+i] = math.Sqrt(v[i])
	}
	d.lq.Factor(d.k, d.wide)
	// Solving LᵀYᵀ = I keeps YL near I, and so YC short, where inverting L in place would not.
	d.z.Resize(n, n)
	clear(d.z.Data)
	for j := range n {
		d.z.Set(j, j, 1)
	}
	d.k.Trsm(lapack.T, d.wide.View(0, 0, n, n), d.z)
	d.y.Transpose(d.z)
}

func (d *densePencil) diagonals([]int) (p, q []float64) { return d.p, d.q }

func (d *densePencil) allowance() float64 { return d.noise }

func (d *densePencil) products(set []int) *forms {
	f := &d.forms
	f.resize(len(set))
	if len(set) == d.c.Rows {
		d.k.Gram(d.z, f.cc)
		d.k.TriangularProduct(lapack.T, d.y, d.z, f.ic)
		d.k.TriangularGram(d.y, f.ii)
		return f
	}
	ys, zs := &d.wide, &d.b
	ys.Gather(d.y, nil, set)
	zs.Gather(d.z, nil, set)
	d.k.Gram(*zs, f.cc)
	d.k.Gemm(lapack.T, lapack.N, 1, *ys, *zs, 0, f.ic)
	d.k.Gram(*ys, f.ii)
	return f
}

// hadamardCut is the best cut that Θ gives under any scaling. A 0/1 point's determinant is that of
// the columns Cⱼ (j ∈ S) and eⱼ (j ∉ S), and Hadamard's inequality in the metric Θ bounds it:
//
//	2 ldet C[S,S] ≤ ldet K + Σ_{j∈S} log pⱼ + Σ_{j∉S} log qⱼ.
func hadamardCut(logDet float64, p, q, slope []float64) (constant, allowance float64) {
	size := math.Abs(logDet)
	for j := range slope {
		l := math.Log(q[j])
		logDet += l
		size += math.Abs(l)
		slope[j] = (math.Log(max(p[j], math.SmallestNonzeroFloat64)) - l) / 2
	}
	return logDet / 2, float64(len(slope)) * lapack.Roundoff * size
}
