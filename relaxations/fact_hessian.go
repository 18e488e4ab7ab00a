package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// nullShare is the share of δ + t below which a tail eigenvalue counts as zero in the Hessian.
const nullShare = 1e-9

// factCurvature is the workspace of Fact.Hessian.
type factCurvature struct {
	coupling, rest      lapack.Matrix // c, and what the terms so far leave of it, relatively
	u, v, r             []float64
	residual            lapack.Matrix // R = C − tI − Σ_{a≤ι} WₐWₐᵀ
	scaled, left, right lapack.Matrix
}

// Hessian adds weight times
//
//	−∇²f = P∘P + β̄²/(s − ι)·rrᵀ + 2 Σ_{a≤ι<b} c_ab (Wₐ∘W_b)(Wₐ∘W_b)ᵀ
//
// to h, where P = Σ_{a≤ι} βₐWₐWₐᵀ, r = diag R and c_ab = (β̄ − βₐ)/(λₐ − λ_b). The matrix c is of low
// numerical rank, and each of its terms uvᵀ costs one Hadamard product.
func (f *Fact) Hessian(set []int, weight float64, h lapack.Matrix) {
	z, size, count := &f.curvature, len(set), f.head
	for count < len(f.lambda) && f.head > 0 && f.lambda[count] > nullShare*(f.delta+f.shift) {
		count++
	}
	cols := columns(set, f.c.Rows)
	f.project(count, cols)
	head, tail := f.w.View(0, 0, f.head, size), f.w.View(f.head, 0, count-f.head, size)
	z.residual.Gather(f.c, cols, cols)
	f.k.Syrk(lapack.T, -1, head, 1, z.residual)
	z.r = lapack.Grow(z.r, size)
	for k := range size {
		z.residual.Add(k, k, -f.shift)
		z.r[k] = z.residual.At(k, k)
	}
	f.k.Ger(weight*math.Pow(f.beta(f.head), 2)/float64(f.s-f.head), z.r, z.r, h)
	if f.head == 0 {
		return
	}

	z.u, z.v = lapack.Grow(z.u, f.head), lapack.Grow(z.v, tail.Rows+1)
	for a := range z.u {
		z.u[a] = f.beta(a)
	}
	z.weighted(f.k, head, z.u, &z.left)
	addProducts(h, weight, z.left, z.left, z.residual, 0)

	f.couple(tail.Rows)
	for range min(len(z.u), len(z.v)) {
		if !z.nextTerm(max(f.Accuracy, 1e-13)) {
			break
		}
		// The last entry of v belongs to the null space, whose vectors are at hand only within R.
		null := z.v[tail.Rows]
		floats.AddConst(-null, z.v)
		z.weighted(f.k, head, z.u, &z.left)
		z.weighted(f.k, tail, z.v, &z.right)
		addProducts(h, 2*weight, z.left, z.right, z.residual, null)
	}
}

// couple fills in c_ab = β̄βₐ(λₐ − δ)/(λₐ − λ_b), which has no pole at repeated eigenvalues.
func (f *Fact) couple(tail int) {
	z := &f.curvature
	z.coupling.Resize(f.head, tail+1)
	z.rest.Resize(f.head, tail+1)
	// Eigenvalues that were not computed count as one, midway to the last that was.
	unknown := min(f.rest, f.lambda[len(f.lambda)-1], f.delta) / 2
	for a := range f.head {
		above := max(f.lambda[a]-f.delta, lapack.Roundoff*f.lambda[a])
		top := f.beta(f.head) * f.beta(a) * above
		row, rest := z.coupling.Row(a), z.rest.Row(a)
		for b, l := range f.lambda[f.head : f.head+tail] {
			row[b] = top / (above + max(0, f.delta-l))
		}
		row[tail] = top / (above + f.delta - unknown)
		for b := range rest {
			rest[b] = 1
		}
	}
}

// nextTerm takes the cross through the entry of c with the largest relative error as the next term
// uvᵀ, unless that error is at most accuracy. Relative errors below 1 keep the Hessian semidefinite.
func (z *factCurvature) nextTerm(accuracy float64) bool {
	at, worst := 0, 0.0
	for i, e := range z.rest.Data {
		if e = math.Abs(e); e > worst {
			at, worst = i, e
		}
	}
	if worst <= accuracy {
		return false
	}
	row, col := at/z.rest.Cols, at%z.rest.Cols
	floats.MulTo(z.v, z.rest.Row(row), z.coupling.Row(row))
	for a := range z.u {
		z.u[a] = z.rest.At(a, col) * z.coupling.At(a, col) / z.v[col]
	}
	for a, u := range z.u {
		rest, c := z.rest.Row(a), z.coupling.Row(a)
		for b, v := range z.v {
			rest[b] -= u * v / c[b]
		}
	}
	return true
}

// weighted stores wᵀDiag(d)w in out.
func (z *factCurvature) weighted(k *lapack.Kernels, w lapack.Matrix, d []float64, out *lapack.Matrix) {
	z.scaled.Resize(w.Rows, w.Cols)
	for a := range w.Rows {
		floats.ScaleTo(z.scaled.Row(a), d[a], w.Row(a))
	}
	out.Resize(w.Cols, w.Cols)
	k.LowerProduct(z.scaled, w, *out)
}

// addProducts adds weight·a∘(b + share·c) to the lower triangle of h.
func addProducts(h lapack.Matrix, weight float64, a, b, c lapack.Matrix, share float64) {
	for i := range h.Rows {
		out := h.Row(i)[:i+1]
		ra, rb, rc := a.Row(i)[:len(out)], b.Row(i)[:len(out)], c.Row(i)[:len(out)]
		for j := range out {
			out[j] += weight * ra[j] * (rb[j] + share*rc[j])
		}
	}
}
