package entropy

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

// Restrictor restricts the criterion to nodes, for one goroutine: sites that are Out are deleted, and
// those that are In are conditioned on.
type Restrictor struct {
	*Entropy
	k       *lapack.Kernels
	reduced instance.Reduced

	own, factor, coupling, regression lapack.Matrix
	slope                             []float64
}

// NewRestrictor returns a restrictor that uses the given kernels.
func (e *Entropy) NewRestrictor(k *lapack.Kernels) *Restrictor { return &Restrictor{Entropy: e, k: k} }

// Restrict builds the node from the original matrix, so that rounding does not pile up down a tree. It
// returns false if the sites that are In have no Cholesky factor in spite of the ridge.
func (t *Restrictor) Restrict(fixed []int8) (*instance.Reduced, bool) {
	in, r := t.in, &t.reduced
	in.Restrict(fixed, r)
	r.Exponent = t.exponent
	r.Offset = float64(in.S*t.exponent) * math.Ln2
	r.OffsetError = 0
	r.Magnitude = lapack.Grow(r.Magnitude, r.N())
	if whole, stored := in.Stored(); stored && r.N() == in.N() && in.N() > instance.LargeOrder && t.exponent == 0 {
		// A copy would double the memory, so the ridge is paid for as rounding.
		r.C = whole
		floats.ScaleTo(r.Magnitude, t.ridge/(4*lapack.Roundoff), in.Variances)
		return r, true
	}
	t.gatherPrincipal(&t.own, r.Sites)
	r.C = t.own
	for j := range r.Magnitude {
		r.Magnitude[j] = r.C.At(j, j)
	}
	if len(r.Ones) > 0 && !t.condition() {
		return r, false
	}
	r.OffsetError += 16 * lapack.Roundoff * math.Abs(r.Offset)
	return r, true
}

// gather stores a block of the scaled matrix.
func (t *Restrictor) gather(m *lapack.Matrix, rows, cols []int) {
	if len(rows) == 0 || len(cols) == 0 {
		m.Resize(len(rows), len(cols))
		return
	}
	t.in.Source.Block(m, rows, cols)
	if t.exponent != 0 {
		floats.Scale(math.Ldexp(1, -t.exponent), m.Data)
	}
}

// gatherPrincipal stores a principal block of the matrix that bounds are computed on.
func (t *Restrictor) gatherPrincipal(m *lapack.Matrix, sites []int) {
	t.gather(m, sites, sites)
	for j := range m.Rows {
		m.Set(j, j, max(t.floor, m.At(j, j)*(1+t.ridge)))
	}
}

// condition takes the Schur complement, and estimates its rounding.
func (t *Restrictor) condition() bool {
	k, r := t.k, &t.reduced
	t.gatherPrincipal(&t.factor, r.Ones)
	if !k.Cholesky(t.factor) {
		return false
	}
	r.Offset += lapack.LogDet(t.factor)
	t.gather(&t.coupling, r.Ones, r.Sites)
	k.Trsm(lapack.N, t.factor, t.coupling)
	k.Syrk(lapack.T, -1, t.coupling, 1, r.C)
	r.C.Mirror()

	if !k.InvertLower(t.factor) {
		return false
	}
	t.regression.Resize(t.coupling.Rows, t.coupling.Cols)
	k.Gemm(lapack.T, lapack.N, 1, t.factor, t.coupling, 0, t.regression)
	for a, i := range r.Ones {
		variance := max(t.floor, math.Ldexp(t.in.Variances[i], -t.exponent))
		for j, b := range t.regression.Row(a) {
			r.Magnitude[j] += variance * b * b
		}
		for b := a; b < t.factor.Rows; b++ {
			r.OffsetError += 16 * lapack.Roundoff * variance * t.factor.At(b, a) * t.factor.At(b, a)
		}
	}
	return true
}

// hadamard has the engine certify ldet C[S,S] ≤ Σ log Cⱼⱼ on the last restriction. It never fails.
func (t *Restrictor) hadamard(engine *bound.Engine) *bound.Outcome {
	r := &t.reduced
	t.slope = lapack.Grow(t.slope, r.N())
	for j := range t.slope {
		t.slope[j] = math.Log(max(t.floor, r.C.At(j, j)) + 16*lapack.Roundoff*r.Magnitude[j])
	}
	return engine.Certify(r, 0, t.slope, proof.Piece{Model: proof.Diagonal, Weight: 1})
}
