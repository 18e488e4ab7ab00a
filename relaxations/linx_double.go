package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// scalingStep bounds one change of log uⱼ or log vⱼ.
	scalingStep = 4.0
	// roughIterations bounds the inner iterations of an evaluation that need not be exact.
	roughIterations = 4
	// leastRidge makes the scaling's flat directions definite.
	leastRidge = 1e-9
	// ridgeShare damps the scaling's steps in proportion to the gap.
	ridgeShare = 1e-3
	// Once the gap is below lateGap, the scaling may be at most lagLimit, in logarithms, from its best.
	lateGap, lagLimit = 1e-3, 1.0
)

// LinxDouble is the doubly scaled linx bound of Shen and Kılınç-Karzan, minimised over its scaling.
// With u = eᵃ∘x, v = eᵇ∘(e − x) and K = C Diag(u) C + Diag(v),
//
//	f(x) = min over u, v of ½[ldet K − Σ xⱼ log(uⱼ/xⱼ) − Σ (1 − xⱼ) log(vⱼ/(1 − xⱼ))].
//
// At the minimum the leverages ℓ = u∘diag(CK⁻¹C) and m = v∘diag(K⁻¹) equal x and e − x. The slope of
// f is infinite on the faces of the box, so x must be interior. Its cut is always the sharp one.
type LinxDouble struct {
	pencil densePencil
	all    []int
	x      []float64
	u, v   []float64
	fresh  bool // u and v hold eᵃ and eᵇ, waiting for the first x

	logDet    float64
	value     float64 // at u, v
	imbalance float64 // half the divergence of the leverages from x: the least that u, v can still gain
	ridge     float64
	system    scalingSystem
	prepared  bool // system is at the current point
}

// NewLinxDouble returns a model that uses the given kernels.
func NewLinxDouble(k *lapack.Kernels) *LinxDouble {
	return &LinxDouble{pencil: densePencil{k: k}, system: scalingSystem{k: k}}
}

// Reset points the model at c, starting from the scaling eᵃ = expA and eᵇ = expB.
func (l *LinxDouble) Reset(c lapack.Matrix, expA, expB []float64) {
	n := c.Rows
	l.pencil.c, l.fresh, l.ridge, l.system.ready = c, true, leastRidge, false
	l.u, l.v = append(l.u[:0], expA...), append(l.v[:0], expB...)
	l.x, l.all = lapack.Grow(l.x, n), lapack.Grow(l.all, n)
	for j := range l.all {
		l.all[j] = j
	}
}

// Eval returns f(x).
func (l *LinxDouble) Eval(x []float64, tol float64) float64 {
	for j, next := range x {
		if !(next > 0 && next < 1) {
			return undefined
		}
		if l.fresh {
			l.u[j], l.v[j] = l.u[j]*next, l.v[j]*(1-next)
		}
	}
	copy(l.x, x)
	l.fresh = false
	if l.system.ready {
		l.system.step(x, 1, l.u, l.v)
	}
	if !l.evaluate() {
		return undefined
	}
	limit := innerIterations
	if tol > 0 {
		limit = roughIterations
	}
	for range limit {
		if l.imbalance <= max(tol, 1e-22) {
			break
		}
		before := l.imbalance
		if !l.improve() {
			return undefined
		}
		if l.imbalance < 1e-10 && l.imbalance > before/4 {
			break
		}
	}
	return l.value - min(l.imbalance, 1e3)
}

// improve takes a damped Newton step in the scaling or, failing that, divides u and v by their
// leverages' excess, which never increases the value.
func (l *LinxDouble) improve() bool {
	value := l.value
	if l.prepare() {
		for _, length := range [...]float64{1, 0.25} {
			l.system.step(l.x, length, l.u, l.v)
			if l.evaluate() && l.value <= value+l.pencil.noise+1e-14*math.Abs(value) {
				return true
			}
		}
	}
	s := &l.system
	for j, x := range l.x {
		l.u[j], l.v[j] = s.u[j]*x/s.ell[j], s.v[j]*(1-x)/s.m[j]
	}
	return l.evaluate()
}

func (l *LinxDouble) evaluate() bool {
	l.prepared = false
	if l.logDet = l.pencil.factor(l.u, l.v); l.logDet == undefined {
		return false
	}
	sum, divergence := l.logDet, 0.0
	for j, x := range l.x {
		a, b := l.u[j]/x, l.v[j]/(1-x)
		sum -= x*math.Log(a) + (1-x)*math.Log(b)
		divergence += x*excess(a*l.pencil.p[j]) + (1-x)*excess(b*l.pencil.q[j])
	}
	l.value, l.imbalance = sum/2, divergence/2
	return !math.IsNaN(l.value+l.imbalance) && !math.IsInf(l.value+l.imbalance, 0)
}

// excess is r − 1 − log r, with its digits kept near r = 1.
func excess(r float64) float64 {
	if d := r - 1; math.Abs(d) < 1e-2 {
		return d * d * (0.5 - d/3)
	}
	return r - 1 - math.Log(r)
}

func (l *LinxDouble) prepare() bool {
	if !l.prepared {
		l.prepared = true
		l.system.factor(l.pencil.products(l.all), l.u, l.v, l.pencil.p, l.pencil.q, l.ridge)
	}
	return l.system.ready
}

// Anchor prepares Newton steps from the current point. Their damping fades with the gap.
func (l *LinxDouble) Anchor(gap float64) float64 {
	l.ridge = leastRidge + ridgeShare*min(1, gap)
	// The value hardly depends on the scaling of a site near a face, but its slope does.
	for i := 0; l.prepare() && i < roughIterations && gap < lateGap && l.system.lag(l.x) > lagLimit; i++ {
		if !l.improve() {
			return undefined
		}
	}
	return l.value - min(l.imbalance, 1e3)
}

// Gradient stores ½(b − a) in g, at the scaling that a Newton step predicts to be best. The set must
// list all sites.
func (l *LinxDouble) Gradient(_ []int, g []float64) {
	for j, x := range l.x {
		g[j] = math.Log(x*l.v[j]/((1-x)*l.u[j])) / 2
	}
	if l.prepare() {
		l.system.solve(l.x)
		floats.AddScaled(g, -0.5, l.system.d)
	}
}

// Hessian adds −weight·∇²f to h. The set must list all sites.
func (l *LinxDouble) Hessian(_ []int, weight float64, h lapack.Matrix) {
	if l.prepare() {
		l.system.addCurvature(weight/2, h)
		return
	}
	for j, x := range l.x {
		h.Add(j, j, weight/(x*(1-x)))
	}
}

// Cut returns the cut of Hadamard's inequality, which is the tangent where the scaling is optimal.
func (l *LinxDouble) Cut(_ bool, slope []float64) (constant, allowance float64) {
	constant, allowance = hadamardCut(l.logDet, l.pencil.p, l.pencil.q, slope)
	return constant, allowance + l.pencil.noise
}

// Parameters appends u and v to dst.
func (l *LinxDouble) Parameters(dst []float64) []float64 { return append(append(dst, l.u...), l.v...) }

// Interior is true.
func (l *LinxDouble) Interior() bool { return true }

// Stiffness appends, for each site, how strongly f resists a move of its x to a face: the curvature
// −∂²f/∂x² in units of the binary entropy's. It appends nothing before the first Newton step.
func (l *LinxDouble) Stiffness(dst []float64) []float64 {
	s := &l.system
	if !s.ready {
		return dst
	}
	columnSquares(s.r, s.schur, true)
	for j, inverse := range s.r {
		dst = append(dst, max(0, inverse*s.spread(j)-1)/2)
	}
	return dst
}
