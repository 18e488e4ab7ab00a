package entropy

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// quickRetreat is the share of the shift that the Quick effort gives up, since its matrix is not quite
	// the solver's.
	quickRetreat = 0x1p-27
	// With deviations and reaches of at least these, κ·deviation·reach is far above Tiny.
	leastDeviation = 0x1p-480
	leastReach     = 0x1p-400
)

// direct is the factorization bound on the node's matrix.
func (b *bounder) direct(p *proof.Piece) (float64, error) {
	if !b.within(p.X, 1) {
		return 0, errRange
	}
	return b.factCut(&b.m, b.effort == check.Quick, b.need, p.X, p.Scale, math.Ldexp(p.Shift, -b.rescaled))
}

// factCut stores in b.slope a cut for s sites of c. Unless c is known to be positive semidefinite and
// the shift t is 0, it first proves that c − tI is. If there are weights, c is raised to a floor before that.
func (b *bounder) factCut(c *dense.Matrix, semidefinite bool, s int, x, weights []float64, t float64) (float64, error) {
	if len(weights) > 0 {
		if err := b.lift.propose(c, weights, t*proof.FloorLevel, &b.eigen); err != nil {
			return 0, err
		}
		c, semidefinite = b.lift.raise(c, b.digits), false
	}
	f := &b.fact
	f.c, f.s, f.t, f.digits = c, s, t, b.digits
	if b.effort == check.Quick {
		f.t *= 1 - quickRetreat
	}
	f.diagonal = dense.Grow(f.diagonal, c.Rows)
	for j := range f.diagonal {
		f.diagonal[j] = rigor.AddUp(c.At(j, j), -f.t)
	}
	if t < 0 || (t > 0 || !semidefinite) && !f.definite(b.digits) && !f.definite(rigor.Doubled) {
		return 0, fmt.Errorf("the shift %g is not between 0 and the smallest eigenvalue", t)
	}
	if err := f.propose(x, &b.eigen); err != nil {
		return 0, err
	}
	return f.certify(b.slope)
}

// fact is the factorization bound, in a form that trusts no eigendecomposition.
//
// Let N = FFᵀ be c − tI, with its diagonal rounded up. Take any Y with fewer than s columns for which
// G = I − YᵀNY ≻ 0, and any β > 0 with τ = tβ ≤ 1. Put Θ = β(I − FᵀYYᵀF), whose eigenvalues are β and
// those of βG, and
//
//	gⱼ = (FΘFᵀ)ⱼⱼ = β(Nⱼⱼ − ‖(NY)ⱼ‖²).
//
// For a choice T write F[T,:] = PQᵀ, with P symmetric and Q orthonormal, and let B = QᵀΘQ. The Hermitian
// matrix (P + i√t)B(P − i√t) has the determinant det(N + tI)[T,T]·det B and the diagonal gⱼ + bⱼ, where
// bⱼ = tBⱼⱼ lies between τλmin(G) and τ. By Hadamard's inequality
//
//	ldet c[T,T] ≤ Σ_{j∈T} (log(gⱼ + bⱼ) − bⱼ) + t·tr B − ldet B.
//
// tθ − log θ falls up to θ = 1/t, so by interlacing the last two terms are largest when B has the s
// smallest eigenvalues of Θ. The point x serves only to propose Y and β.
type fact struct {
	c        *dense.Matrix
	s        int
	t        float64
	digits   rigor.Precision
	diagonal []float64 // of N

	support []int        // the rows of Y that are not zero
	columns dense.Matrix // N[:, support]
	y       dense.Matrix // on the support
	beta    float64

	w, g                 dense.Matrix // NY and G
	deviation, reach     []float64    // √Nⱼⱼ, and |Y|ᵀ of that
	root, radius         []float64
	work, left, right, h dense.Matrix
}

func (f *fact) definite(digits rigor.Precision) bool {
	f.work.Copy(f.c)
	for j, v := range f.diagonal {
		f.work.Set(j, j, v)
	}
	return digits.FactorBelow(&f.work)
}

// propose chooses the paper's Θ at x. With X^½NX^½ = VΛVᵀ, column a of Y is X^½Vₐ times
// √((λₐ − δ)/(λₐ(λₐ + t))), for the ι eigenvalues above δ; and β = 1/(δ + t).
func (f *fact) propose(x []float64, eigen *dense.Eigen) error {
	f.support, f.root = f.support[:0], f.root[:0]
	for j, v := range x {
		if v > 0 {
			f.support, f.root = append(f.support, j), append(f.root, math.Sqrt(v))
		}
	}
	size := len(f.support)
	if size < f.s {
		return errors.New("x has fewer than s positive entries")
	}
	f.columns.Resize(len(x), size)
	for i := range x {
		from, to := f.c.Row(i), f.columns.Row(i)
		for a, j := range f.support {
			to[a] = from[j]
		}
	}
	f.work.Resize(size, size)
	for a, i := range f.support {
		from, to := f.columns.Row(i), f.work.Row(a)
		from[a] = f.diagonal[i]
		for k, v := range from {
			to[k] = f.root[a] * f.root[k] * v
		}
	}
	if !eigen.Decompose(&f.work) {
		return errRounding
	}
	head, delta := split(eigen.Values, f.s)
	f.beta = 1 / (delta + f.t*(1+8*rigor.Roundoff))
	eigen.Leading(&f.y, head)
	scale := eigen.Values[:head]
	for a, lambda := range scale {
		scale[a] = math.Sqrt(max(0, lambda-delta)/(lambda+f.t)) / math.Sqrt(lambda)
	}
	for i, root := range f.root {
		row := f.y.Row(i)
		for a := range row {
			row[a] *= root * scale[a]
		}
	}
	return nil
}

// split returns the paper's ι and δ: the ι largest eigenvalues stand alone, and the rest are averaged
// into s−ι equal parts δ.
func split(lambda []float64, s int) (head int, delta float64) {
	head = s - 1
	tail := 0.0
	for _, l := range lambda[head:] {
		tail += max(0, l)
	}
	for head > 0 && lambda[head-1]*float64(s-head) <= tail {
		head--
		tail += max(0, lambda[head])
	}
	return head, tail / float64(s-head)
}

// certify evaluates the cut for whatever Y and β have been proposed.
func (f *fact) certify(slope []float64) (constant float64, err error) {
	tau := rigor.Interval{}
	if f.t > 0 {
		tau = rigor.Interval{Low: rigor.MulDown(f.t, f.beta), High: rigor.MulUp(f.t, f.beta)}
	}
	if !(f.beta > 0 && f.beta <= math.MaxFloat64 && tau.High <= 1) {
		return 0, errRounding
	}
	f.project()
	logDet, trace, least, ok := f.gram()
	if !ok {
		return 0, errRounding
	}
	s, head := float64(f.s), f.y.Cols
	var sum rigor.Sum
	sum.Add(-logDet)
	sum.Add(rigor.MulUp(s, -rigor.LogDown(f.beta)))
	sum.Add(rigor.MulUp(tau.High, rigor.AddUp(s-float64(head), trace)))
	sum.Add(-s)

	lowest := max(0, rigor.MulDown(max(0, tau.Low), least))
	spill := rigor.MulUp(f.digits.Error(len(f.support)), rigor.Plain.NormUp(f.reach))
	for j := range slope {
		// The true row of NY is at least ‖w‖ − e long, so its square is at least ‖w‖² − 2e‖w‖.
		squares := f.digits.Squares(f.w.Row(j))
		norm := rigor.SqrtUp(squares.High)
		e := rigor.Inflate(rigor.Roundoff*norm + spill*f.deviation[j])
		left := rigor.AddUp(rigor.AddUp(f.diagonal[j], -squares.Low), rigor.MulUp(2*e, norm))
		slope[j] = sharpSlope(rigor.MulUp(f.beta, left), lowest, tau.High)
	}
	return sum.Up(), nil
}

// sharpSlope bounds 1 + log(g + b) − b over low ≤ b ≤ high. That is concave in b, and peaks at g where
// g + b = 1.
func sharpSlope(g, low, high float64) float64 {
	var b float64
	switch {
	case g+high < 1:
		b = high
	case g+low > 1:
		b = low
	default:
		return g
	}
	return rigor.AddUp(rigor.LogUp(rigor.AddUp(g, b)), rigor.AddUp(1, -b))
}

// project computes W = NY. Since N ⪰ 0, no |Nᵢⱼ| exceeds deviationᵢ·deviationⱼ, so Wⱼₐ is wrong by at most
// u|Wⱼₐ| + κ·deviationⱼ·reachₐ.
func (f *fact) project() {
	f.digits.Multiply(&f.w, &f.columns, &f.y)
	f.deviation, f.reach = dense.Grow(f.deviation, len(f.diagonal)), dense.Grow(f.reach, f.y.Cols)
	for j, v := range f.diagonal {
		f.deviation[j] = max(leastDeviation, rigor.SqrtUp(v))
	}
	clear(f.reach)
	for i, j := range f.support {
		for a, v := range f.y.Row(i) {
			f.reach[a] += math.Abs(v) * f.deviation[j]
		}
	}
	for a, v := range f.reach {
		f.reach[a] = rigor.Inflate(v + leastReach)
	}
}

// gram proves that G = I − YᵀW is positive definite. It bounds ldet G from below, tr G from above, and
// λmin(G) from below by Gershgorin's discs.
func (f *fact) gram() (logDet, trace, least float64, ok bool) {
	head := f.y.Cols
	f.left.Transpose(&f.y)
	f.right.Resize(len(f.support), head)
	for i, j := range f.support {
		copy(f.right.Row(i), f.w.Row(j))
	}
	f.g.Zero(head, head)
	for a := range head {
		f.g.Set(a, a, 1)
	}
	f.digits.AddUpperProduct(&f.g, -1, &f.left, &f.right)
	f.g.Mirror()
	f.boundErrors()

	least = 1
	for a := range head {
		centre, beside := f.g.At(a, a), 0.0
		for k, v := range f.g.Row(a) {
			if k != a {
				beside += math.Abs(v)
			}
		}
		trace = rigor.AddUp(trace, rigor.AddUp(centre, f.radius[a]))
		f.g.Set(a, a, rigor.AddDown(centre, -f.radius[a]))
		least = min(least, rigor.AddDown(f.g.At(a, a), -rigor.Inflate(beside)))
	}
	if !f.digits.FactorBelow(&f.g) {
		return 0, 0, 0, false
	}
	return rigor.LogDet(&f.g, head).Low, trace, max(0, least), true
}

// boundErrors stores in radius the sums of the errors in each row of G, so that lowering the diagonal by
// them gives a matrix below the true one. It destroys left and right.
func (f *fact) boundErrors() {
	head := f.y.Cols
	for _, m := range [...]*dense.Matrix{&f.left, &f.right} {
		for k, v := range m.Data {
			m.Data[k] = math.Abs(v)
		}
	}
	f.h.Zero(head, head)
	rigor.Plain.AddUpperProduct(&f.h, 1, &f.left, &f.right)
	kappa := f.digits.Error(len(f.support))
	both := rigor.AddUp(kappa, rigor.Roundoff)
	f.radius = dense.Grow(f.radius, head)
	for a := range head {
		f.radius[a] = kappa // of the 1 on the diagonal; it covers each Tiny too
	}
	for a := range head {
		spill := rigor.MulUp(kappa, f.reach[a])
		for k := a; k < head; k++ {
			e := rigor.Roundoff*math.Abs(f.g.At(a, k)) + both*rigor.Inflate(f.h.At(a, k)) + spill*f.reach[k]
			f.radius[a] += e
			if k > a {
				f.radius[k] += e
			}
		}
		f.radius[a] = rigor.Inflate(f.radius[a])
	}
}
