package doptimal

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

const (
	// whiteningShift keeps a Cholesky factorisation going however ill-conditioned the matrix is. Each round then
	// takes the square of the condition down by about that factor.
	whiteningShift  = 0x1p-36
	whiteningRounds = 5
	// white is how near to I the information must be. Its square is the width that it adds to a value.
	white = 1e-6
)

// whitener finds an upper triangle Z for which Zᵀ(P + XᵀX)Z is near I, and encloses XZ and ZᵀPZ. Nothing
// rests on how near that is.
type whitener struct {
	z          dense.Matrix
	rows       rigor.Product // XZ
	prior      dense.Matrix  // ZᵀPZ
	priorError float64       // at least the Frobenius norm of its error
	residual   dense.Matrix  // prior + rowsᵀrows − I, within Doubled.Error(X.Rows + 1)

	a, b, c dense.Matrix
}

// run reports whether the residual is small.
func (w *whitener) run(x, prior *dense.Matrix) bool {
	m := prior.Rows
	w.z.Zero(m, m)
	for a := range m {
		size := prior.At(a, a)
		for j := range x.Rows {
			size += x.At(j, a) * x.At(j, a)
		}
		w.z.Set(a, a, 1/math.Sqrt(size))
	}
	for range whiteningRounds {
		w.apply(x, prior)
		if rigor.Frobenius(&w.residual) <= white {
			return true
		}
		for a := range m {
			w.residual.Set(a, a, (1+w.residual.At(a, a))*(1+whiteningShift))
		}
		if !rigor.Plain.Cholesky(&w.residual, m) {
			return false
		}
		rigor.Plain.InvertUpper(&w.a, &w.residual)
		w.b.Copy(&w.z)
		rigor.Doubled.MultiplyUpper(&w.z, &w.b, &w.a)
	}
	return false
}

func (w *whitener) apply(x, prior *dense.Matrix) {
	w.rows.Multiply(rigor.Doubled, x, &w.z)
	w.transformPrior(prior)
	w.residual.Copy(&w.prior)
	w.a.Transpose(&w.rows.Matrix)
	rigor.Doubled.AddUpperProduct(&w.residual, 1, &w.a, &w.rows.Matrix)
	w.residual.Mirror()
	for a := range prior.Rows {
		w.residual.Set(a, a, w.residual.At(a, a)-1)
	}
}

// transformPrior computes ZᵀPZ as Zᵀ(high + low), where high is PZ as rounded and low is what that lacks. Beside
// the last rounding, every error is of the second order: together under 6κ|Z|ᵀ|P||Z|.
func (w *whitener) transformPrior(prior *dense.Matrix) {
	m, parts, twice := prior.Rows, &w.b, &w.c
	parts.Zero(2*m, m)
	twice.Resize(m, 2*m)
	norms := make([]float64, m)
	for a := range m {
		high, low := parts.Row(a), parts.Row(m+a)
		rigor.Doubled.AddRows(high, 1, prior.Row(a), w.z.Data, w.z.Stride)
		for b, v := range high {
			low[b] = -v
			twice.Set(b, a, w.z.At(a, b))
			twice.Set(b, m+a, w.z.At(a, b))
		}
		rigor.Doubled.AddRows(low, 1, prior.Row(a), w.z.Data, w.z.Stride)
		norms[a] = rigor.Plain.NormUp(w.z.Row(a))
	}
	w.prior.Zero(m, m)
	rigor.Doubled.AddUpperProduct(&w.prior, 1, twice, parts)
	w.prior.Mirror()
	size, reach := 0.0, 1.0
	for a, norm := range norms {
		size += norm * rigor.AbsDot(prior.Row(a), norms)
		reach += norm
	}
	underflow := rigor.MulUp(8*float64(m)*rigor.Tiny, rigor.Inflate(reach))
	w.priorError = rigor.Inflate(rigor.Roundoff*rigor.Frobenius(&w.prior) + 6*rigor.Doubled.Error(2*m)*rigor.Inflate(size) + underflow)
}

// logDet encloses ldet(P + XᵀX) after a run that succeeded. With Zᵀ(P + XᵀX)Z = I + N and ‖N‖ ≤ ½ in
// Frobenius's norm, ldet(I + N) lies between tr N − ‖N‖² and tr N.
func (w *whitener) logDet() (found rigor.Interval, ok bool) {
	m := w.z.Rows
	size, spread := rigor.Frobenius(&w.rows.Matrix), rigor.Plain.NormUp(w.rows.Errors)
	squares := rigor.Inflate(size*size + rigor.Frobenius(&w.prior))
	// The residual's diagonal was near 1 when it was rounded, and taking 1 from it was exact.
	sum := rigor.Inflate(2*rigor.Roundoff*rigor.SqrtUp(float64(m)) + rigor.Doubled.Error(w.rows.Rows)*squares + float64(m)*rigor.Tiny)
	doubt := rigor.Inflate(w.priorError + 2*size*spread + spread*spread + sum)
	norm := rigor.AddUp(rigor.Frobenius(&w.residual), doubt)
	radius := rigor.MulUp(rigor.SqrtUp(float64(m)), doubt)
	scale := rigor.LogDet(&w.z, m)
	found = rigor.Interval{Low: rigor.AddDown(-radius, -rigor.MulUp(norm, norm)), High: radius}
	for a := range m {
		v := w.residual.At(a, a)
		found = rigor.Interval{Low: rigor.AddDown(found.Low, v), High: rigor.AddUp(found.High, v)}
	}
	return rigor.Interval{Low: rigor.AddDown(found.Low, -scale.High), High: rigor.AddUp(found.High, -scale.Low)}, norm <= 0.5
}
