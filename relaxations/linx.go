package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// sparseOrder is the order from which a small support is worth the Woodbury form.
	sparseOrder = 200
	// sparseLimit is the size of the cancelling terms, times u, up to which that form is accurate.
	sparseLimit = 1e-9
	// gammaStep bounds one change of log γ.
	gammaStep = 1.5
	// gammaRange bounds log γ around its start. With s = rank(C) the best γ is infinite.
	gammaRange = 30
	// leastPull keeps γ determined at 0/1 points, where f does not depend on it.
	leastPull       = 1e-11
	innerIterations = 40
)

// Linx is Anstreicher's bound ½(ldet K − eᵀx·log γ), with K = γC Diag(x) C + Diag(e − x).
//
// It is convex in w = log γ. With a free γ the model is the minimum over w, which is still concave
// in x. Each evaluation starts from the w that the last derivatives predict, so near the optimum x
// and γ take one Newton step on the saddle point together.
type Linx struct {
	dense  densePencil
	sparse sparsePencil
	pencil pencil
	free   bool

	x, u, v []float64
	scratch []float64
	support []int
	w       float64 // log γ
	start   float64
	logDet  float64
	value   float64 // at w
	slopeW  float64 // ∂f/∂w
	curveW  float64 // ∂²f/∂w², from the last point that had products

	centre, pull float64 // the proximal term ½·pull·(w − centre)²
	forms        *forms  // at the current point, or nil
	anchor       struct {
		set      []int
		x, mixed []float64 // mixed is ∂²f/∂x∂w
		w, scale float64   // the best w at x, and ∂²f/∂w² + pull
	}
}

// NewLinx returns a model that uses the given kernels.
func NewLinx(k *lapack.Kernels) *Linx {
	return &Linx{dense: densePencil{k: k}, sparse: sparsePencil{k: k}}
}

// Reset points the model at c with the scale gamma. If free, gamma is only the start; a good one
// is 1/λₛ(c)².
func (l *Linx) Reset(c lapack.Matrix, gamma float64, free bool) {
	l.dense.c = c
	l.sparse.reset(c)
	l.x, l.u, l.v = lapack.Grow(l.x, c.Rows), lapack.Grow(l.u, c.Rows), lapack.Grow(l.v, c.Rows)
	l.scratch = lapack.Grow(l.scratch, c.Rows)
	l.SetGamma(gamma, free)
}

// SetGamma is Reset with the same matrix.
func (l *Linx) SetGamma(gamma float64, free bool) {
	l.free, l.w = free, math.Log(gamma)
	l.start, l.centre, l.pull, l.curveW = l.w, l.w, leastPull, 0
	l.anchor.set = l.anchor.set[:0]
}

// Eval returns f(x).
func (l *Linx) Eval(x []float64, tol float64) float64 {
	copy(l.x, x)
	l.support = support(l.support[:0], x)
	if !l.free {
		l.evalAt(l.w)
		return l.value
	}
	w := l.predict()
	low, high := l.start-gammaRange, l.start+gammaRange
	for i := range innerIterations {
		previous := l.w
		if !l.evalAt(w) {
			if i == 0 || !l.evalAt(previous) {
				return undefined
			}
			break
		}
		if math.IsInf(tol, 1) {
			return l.value
		}
		if l.curveW == 0 || i > 0 {
			l.prepare(l.support)
		}
		slope, step := l.newtonStep()
		if slope > 0 {
			high = w
		} else {
			low = w
		}
		if -slope*step/2 <= tol || math.Abs(slope) < 1e-11 || high-low < 1e-9 {
			break
		}
		if w += clamp(step, gammaStep); w <= low || w >= high {
			w = (low + high) / 2
		}
	}
	return l.minimum()
}

// newtonStep returns the slope in w, proximal term included, and the step that cancels it.
func (l *Linx) newtonStep() (slope, step float64) {
	slope = l.slopeW + l.pull*(l.w-l.centre)
	return slope, -slope / (l.curveW + l.pull)
}

// minimum estimates the minimum over w.
func (l *Linx) minimum() float64 {
	slope, step := l.newtonStep()
	return l.value + l.pull*(l.w-l.centre)*(l.w-l.centre)/2 + slope*clamp(step, gammaStep)/2
}

func (l *Linx) predict() float64 {
	a := &l.anchor
	if len(a.set) == 0 {
		return l.w
	}
	change := 0.0
	for k, j := range a.set {
		change -= a.mixed[k] * (l.x[j] - a.x[k]) / a.scale
	}
	return l.start + clamp(a.w+clamp(change, gammaStep)-l.start, gammaRange)
}

func (l *Linx) evalAt(w float64) bool {
	l.w, l.forms = w, nil
	gamma, n := math.Exp(w), len(l.x)
	for j, x := range l.x {
		l.u[j], l.v[j] = gamma*x, 1-x
	}
	l.pencil, l.logDet = &l.sparse, undefined
	if n >= sparseOrder && 5*len(l.support) <= 2*n {
		l.logDet = l.sparse.factor(l.u, l.v)
	}
	if l.logDet == undefined || l.sparse.size*lapack.Roundoff > sparseLimit {
		l.pencil, l.logDet = &l.dense, l.dense.factor(l.u, l.v)
	}
	sum := floats.Sum(l.x)
	l.value = (l.logDet - w*sum) / 2
	if l.free && l.logDet != undefined {
		p, _ := l.pencil.diagonals(l.support)
		l.slopeW = -sum / 2
		for _, j := range l.support {
			l.slopeW += l.u[j] * p[j] / 2
		}
	}
	return l.logDet != undefined
}

// prepare computes the products on set and, for a free γ, the second derivatives in w.
func (l *Linx) prepare(set []int) {
	if l.forms != nil && l.forms.cc.Rows == len(set) {
		return
	}
	l.forms = l.pencil.products(set)
	if !l.free {
		return
	}
	f, a, gamma := l.forms, &l.anchor, math.Exp(l.w)
	a.set, a.x, a.mixed = append(a.set[:0], set...), lapack.Grow(a.x, len(set)), lapack.Grow(a.mixed, len(set))
	for k, j := range set {
		a.x[k], a.mixed[k] = l.x[j], 0
	}
	l.curveW = 0
	for k, x := range a.x {
		xs, mixed, weight, sum := a.x[:k], a.mixed[:k], gamma*gamma*x, 0.0
		for i, v := range f.cc.Row(k)[:k] {
			sum += xs[i] * (v * v)
			mixed[i] -= weight * (v * v)
		}
		p := gamma * f.cc.At(k, k)
		a.mixed[k] += p - 1 - x*p*p - gamma*gamma*sum
		l.curveW += x * (p - x*p*p - 2*gamma*gamma*sum) / 2
		a.mixed[k] += gamma * floats.Dot(a.x, floats.MulTo(l.scratch[:len(set)], f.ic.Row(k), f.ic.Row(k)))
	}
	floats.Scale(0.5, a.mixed)
	l.curveW = max(l.curveW, lapack.Roundoff)
	l.aim()
}

func (l *Linx) aim() {
	_, step := l.newtonStep()
	l.anchor.w, l.anchor.scale = l.w+clamp(step, gammaStep), l.curveW+l.pull
}

// Gradient stores ½(γp − q − log γ) in g, corrected to first order for the distance to the best γ.
func (l *Linx) Gradient(set []int, g []float64) {
	p, q := l.pencil.diagonals(columns(set, len(l.x)))
	gamma := math.Exp(l.w)
	for k, j := range set {
		g[k] = (gamma*p[j] - q[j] - l.w) / 2
	}
	if l.free {
		l.prepare(set)
		floats.AddScaled(g, l.anchor.w-l.w, l.anchor.mixed)
	}
}

// Hessian adds −weight·∇²f to h.
func (l *Linx) Hessian(set []int, weight float64, h lapack.Matrix) {
	l.prepare(set)
	f, gamma := l.forms, math.Exp(l.w)
	for i := range set {
		out := h.Row(i)[:i+1]
		cc, ic, ii := f.cc.Row(i)[:len(out)], f.ic.Row(i)[:len(out)], f.ii.Row(i)[:len(out)]
		column, stride := f.ic.Data[i:], f.ic.Stride
		for j := range out {
			p, ci := gamma*cc[j], column[j*stride]
			out[j] += weight / 2 * (p*p - gamma*(ic[j]*ic[j]+ci*ci) + ii[j]*ii[j])
		}
	}
	if l.free {
		l.dense.k.Ger(weight/l.anchor.scale, l.anchor.mixed, l.anchor.mixed, h)
	}
}

// Cut returns the tangent at the current γ, whose constant is ½(ldet K − n + tr K⁻¹).
func (l *Linx) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	p, q := l.pencil.diagonals(nil)
	if sharp {
		constant, allowance = hadamardCut(l.logDet, p, q, slope)
		return constant, allowance + l.pencil.allowance()
	}
	gamma, excess, size := math.Exp(l.w), 0.0, 0.0
	for j := range slope {
		slope[j] = (gamma*p[j] - q[j] - l.w) / 2
		excess += q[j] - 1
		size += math.Abs(q[j] - 1)
	}
	return (l.logDet + excess) / 2, l.pencil.allowance() + float64(len(slope))*lapack.Roundoff*size
}

// GammaDerivatives moves the model to x, and returns ∂f/∂w and ∂²f/∂w² at the current w = log γ.
// They are NaN where f is undefined.
func (l *Linx) GammaDerivatives(x []float64) (slope, curvature float64) {
	defer func(free bool) { l.free = free }(l.free)
	l.free, l.support = true, support(l.support[:0], x)
	if copy(l.x, x); !l.evalAt(l.w) {
		return math.NaN(), math.NaN()
	}
	l.prepare(l.support)
	return l.slopeW, l.curveW
}

// Anchor centres the proximal term on the current γ. The term fades with the gap.
func (l *Linx) Anchor(gap float64) float64 {
	if !l.free {
		return l.value
	}
	l.centre, l.pull = l.w, leastPull+0.05*min(1, gap)
	if l.curveW == 0 {
		l.prepare(l.support)
	}
	l.aim()
	return l.minimum()
}

// Parameters appends γ to dst.
func (l *Linx) Parameters(dst []float64) []float64 { return append(dst, math.Exp(l.w)) }

// Interior is false: linx has finite slopes on the faces of the box.
func (l *Linx) Interior() bool { return false }

// LinxDual returns the paper's Θ = ½K⁻¹ for K = C Diag(u) C + Diag(v).
func LinxDual(k *lapack.Kernels, c lapack.Matrix, u, v []float64) (theta lapack.Matrix, ok bool) {
	d := densePencil{k: k, c: c}
	if d.factor(u, v) == undefined {
		return theta, false
	}
	theta = lapack.NewMatrix(c.Rows, c.Rows)
	k.Syrk(lapack.T, 0.5, d.y, 0, theta)
	theta.Mirror()
	return theta, true
}
