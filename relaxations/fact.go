package relaxations

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// tailPairs is the least number of eigenpairs past the head that a rough Hessian is given.
const tailPairs = 4

// Fact is the factorization bound DDFact and, with a shift t > 0, Li's augmented form. With
// C − tI = FFᵀ and λ the eigenvalues of FᵀDiag(x)F,
//
//	f(x) = Σ_{a≤ι} log(λₐ + t) + (s − ι) log(δ + t).
//
// It decomposes X^½ (C − tI) X^½ on the support of x, which has the same nonzero eigenvalues and
// needs no factor, or FᵀDiag(x)F where that is smaller.
type Fact struct {
	// Accuracy is the relative error allowed in the Hessian's terms that couple head and tail. Zero
	// asks for all digits. A rough Hessian is cheaper, and can only slow convergence.
	Accuracy float64

	k            *lapack.Kernels
	c            lapack.Matrix
	s            int
	shift        float64
	factor       lapack.Matrix // Fᵀ, if one was given
	alwaysFactor bool
	factorError  float64 // at least ‖C − tI − FFᵀ‖
	doubt        float64 // how far C itself may be off, in norm
	largest      float64 // the largest variance
	topTrace     float64 // at least the sum of the s largest

	support  []int
	root     []float64 // √x on the support
	byFactor bool
	eigen    lapack.Eigen
	vectors  lapack.Matrix // rows, by falling eigenvalue
	lambda   []float64     // the largest, falling
	rest     float64       // the sum of the others
	head     int           // ι
	delta    float64

	defined     bool      // at the last point
	priced      bool      // g is current for all n
	g           []float64 // the gradient
	source, mix lapack.Matrix
	w           lapack.Matrix // rows Wₐ = (FUₐ)ᵀ on some columns
	curvature   factCurvature
}

// NewFact returns a model that uses the given kernels.
func NewFact(k *lapack.Kernels) *Fact { return &Fact{k: k} }

// Reset points the model at (c, s). The shift must lie between 0 and λmin(c); see Shifter.
func (f *Fact) Reset(c lapack.Matrix, s int, shift float64) {
	f.c, f.s, f.shift, f.factor, f.alwaysFactor = c, s, shift, lapack.Matrix{}, false
	f.factorError, f.doubt = 0, 0
	f.largest, f.topTrace = 0, 0
	for j := range c.Rows {
		f.largest = max(f.largest, c.At(j, j))
		f.topTrace += c.At(j, j)
	}
	f.topTrace = min(f.topTrace, float64(s)*f.largest)
}

// UseFactor gives the model Fᵀ, with at least s rows, where C − tI = FFᵀ. It is used where its order
// is the smaller one or, with always, everywhere, as in the paper. What F misses of C is measured,
// and added to the allowance of cuts.
func (f *Fact) UseFactor(transposed lapack.Matrix, always bool) {
	f.factor, f.alwaysFactor = transposed, always
	residual := &f.source
	residual.Copy(f.c)
	f.k.Syrk(lapack.T, -1, transposed, 1, *residual)
	residual.Mirror()
	f.factorError = 0
	for j := range residual.Rows {
		residual.Add(j, j, -f.shift)
		f.factorError = max(f.factorError, floats.Norm(residual.Row(j), 1))
	}
}

// Doubt says that the matrix of the last Reset may be off by this much, in norm. Cuts allow for it.
func (f *Fact) Doubt(norm float64) { f.doubt = norm }

// Marginal returns δ + t at the last point: the variance that the last site chosen is worth.
func (f *Fact) Marginal() float64 { return f.delta + f.shift }

// ShiftGain returns −∂f/∂t at the last point, in units of β̄: Σ_{a≤ι} (1 − βₐ/β̄)(1 − Wₐᵀ Diag(x²) Wₐ/λₐ).
// It also returns the gradient in x, which must not be changed, or nil if f is undefined there.
func (f *Fact) ShiftGain() (gain float64, gradient []float64) {
	if !f.defined {
		return 0, nil
	}
	f.price()
	if f.w.Cols < f.c.Rows {
		f.project(f.head, nil)
	}
	for a := range f.head {
		row, filled := f.w.Row(a), 0.0
		for k, j := range f.support {
			v := f.root[k] * f.root[k] * row[j]
			filled += v * v
		}
		gain += (1 - f.beta(a)/f.beta(f.head)) * (1 - filled/f.lambda[a])
	}
	return gain, f.g
}

// split returns the paper's ι and δ: the ι largest eigenvalues stand alone, and the rest are
// averaged into s−ι equal parts δ, so that λ_ι > δ ≥ λ_{ι+1}. lambda holds the largest, falling, and
// rest is the sum of the others. ι is len(lambda) if that holds too few to tell.
func split(lambda []float64, rest float64, s int) (head int, delta float64) {
	head = min(s-1, len(lambda))
	tail := rest + floats.Sum(lambda[head:])
	for head > 0 && lambda[head-1]*float64(s-head) <= tail {
		head--
		tail += lambda[head]
	}
	return head, tail / float64(s-head)
}

// Eval returns f(x).
func (f *Fact) Eval(x []float64, _ float64) float64 {
	f.support = support(f.support[:0], x)
	f.defined, f.priced = false, false
	if len(f.support) < f.s || !f.decompose(x, f.pairsWanted()) {
		return undefined
	}
	if f.head == len(f.lambda) && !f.decompose(x, f.s) {
		return undefined
	}
	if !(f.delta+f.shift > 0) || f.allowance(1) > maxAllowance {
		return undefined
	}
	f.defined = true
	value := float64(f.s-f.head) * math.Log(f.delta+f.shift)
	for _, l := range f.lambda[:f.head] {
		value += math.Log(l + f.shift)
	}
	return value
}

// pairsWanted guesses, from the last ι, how many eigenpairs will do. A rough Hessian needs only those
// of the tail that are near δ. Kernels find them eight at a time.
func (f *Fact) pairsWanted() int {
	if f.Accuracy == 0 {
		return f.c.Rows
	}
	return (min(f.head, f.s) + tailPairs + 7) &^ 7
}

// decompose finds at least count eigenpairs, or all, and splits them.
func (f *Fact) decompose(x []float64, count int) bool {
	size := len(f.support)
	f.root = lapack.Grow(f.root, size)
	for a, j := range f.support {
		f.root[a] = math.Sqrt(x[j])
	}
	f.byFactor = f.factor.Rows > 0 && (f.alwaysFactor || f.factor.Rows < size)
	if f.byFactor {
		f.source.Gather(f.factor, nil, columns(f.support, f.c.Rows))
		for a := range f.source.Rows {
			floats.Mul(f.source.Row(a), f.root)
		}
		f.vectors.Resize(f.factor.Rows, f.factor.Rows)
		f.k.Syrk(lapack.N, 1, f.source, 0, f.vectors)
	} else {
		f.vectors.Resize(size, size)
		for a, i := range f.support {
			src, dst, scale := f.c.Row(i), f.vectors.Row(a), f.root[a]
			for b, j := range f.support[:a] {
				dst[b] = scale * f.root[b] * src[j]
			}
			dst[a] = x[i] * (src[i] - f.shift)
		}
	}
	trace := f.vectors.Trace()
	if !f.eigen.Leading(f.k, f.vectors, min(count, f.vectors.Rows)) {
		return false
	}
	f.lambda, f.rest = f.eigen.Values, 0
	if len(f.lambda) < f.vectors.Rows {
		f.rest = max(0, trace-floats.Sum(f.lambda))
	}
	for a, l := range f.lambda {
		f.lambda[a] = max(0, l)
	}
	f.head, f.delta = split(f.lambda, f.rest, f.s)
	return true
}

// beta returns βₐ, an eigenvalue of the dual matrix Θ. Past the head it is β̄.
func (f *Fact) beta(a int) float64 {
	if a < f.head {
		return 1 / (f.lambda[a] + f.shift)
	}
	return 1 / (f.delta + f.shift)
}

// project stores in w the first count rows Wₐ, on the columns set (nil for all). Without a factor,
// Wₐ = (C − tI) X^½ Vₐ / √λₐ.
func (f *Fact) project(count int, set []int) {
	order := f.vectors.Rows
	f.mix.Resize(count, order)
	for a := range count {
		row := f.mix.Row(a)
		copy(row, f.vectors.Row(a))
		if !f.byFactor {
			floats.Mul(row, f.root)
			floats.Scale(1/math.Sqrt(f.lambda[a]), row)
		}
	}
	source := f.factor
	switch {
	case !f.byFactor:
		f.gatherShifted(set)
		source = f.source
	case set != nil:
		f.source.Gather(f.factor, nil, set)
		source = f.source
	}
	f.w.Resize(count, source.Cols)
	f.k.Gemm(lapack.N, lapack.N, 1, f.mix, source, 0, f.w)
}

// gatherShifted stores (C − tI)[support, set] in source.
func (f *Fact) gatherShifted(set []int) {
	f.source.Gather(f.c, f.support, set)
	for a, j := range f.support {
		found := true
		if set != nil {
			j, found = slices.BinarySearch(set, j)
		}
		if found {
			f.source.Add(a, j, -f.shift)
		}
	}
}

// gradient stores gⱼ = β̄(C − tI)ⱼⱼ − Σ_{a≤ι} (β̄ − βₐ) Wⱼₐ², which is diag(FΘFᵀ), for j in set.
func (f *Fact) gradient(set []int, g []float64) {
	f.project(f.head, set)
	tail := f.beta(f.head)
	for k := range g {
		j := k
		if set != nil {
			j = set[k]
		}
		g[k] = tail * (f.c.At(j, j) - f.shift)
	}
	for a := range f.head {
		addSquares(g, f.w.Row(a), f.beta(a)-tail)
	}
}

func (f *Fact) price() {
	if !f.priced {
		f.g, f.priced = lapack.Grow(f.g, f.c.Rows), true
		f.gradient(nil, f.g)
	}
}

// Gradient stores a supergradient on set in g.
func (f *Fact) Gradient(set []int, g []float64) {
	if !f.priced && len(set) < f.c.Rows {
		f.gradient(set, g)
		return
	}
	f.price()
	for k, j := range set {
		g[k] = f.g[j]
	}
}

// allowance estimates the rounding in a cut whose largest slope is steepest. The eigenvalues of Θ
// are off by about u·λ₁β̄ relatively, and gⱼ by about u·β̄·√(gⱼ Cⱼⱼ tr).
func (f *Fact) allowance(steepest float64) float64 {
	s := float64(f.s)
	trace := floats.Sum(f.lambda) + f.rest + s*f.shift
	spread := s*max(f.lambda[0]+f.shift, f.largest) + math.Sqrt(s*trace*f.topTrace*max(1, steepest))
	allowance := 8 * lapack.Roundoff * (f.beta(f.head)*spread + float64(f.c.Rows))
	doubt := f.doubt
	if f.byFactor {
		doubt += f.factorError
	}
	// A shift that is larger by the error in the matrix would cover it, at a cost of that error times Σβ.
	return allowance + 2*s*f.beta(f.head)*doubt
}

// Cut returns the tangent, whose constant is Σ_{a≤s} (−log βₐ − 1 + tβₐ).
//
// The tangent bounds each term log y of Hadamard's inequality by y − 1, where y is known to lie
// between gⱼ + tβ₁ and gⱼ + tβ̄. The sharp cut takes back the least that this can have given away.
func (f *Fact) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	f.price()
	copy(slope, f.g)
	term := func(beta float64) float64 { return f.shift*beta - 1 - math.Log(beta) }
	constant = float64(f.s-f.head) * term(f.beta(f.head))
	for a := range f.head {
		constant += term(f.beta(a))
	}
	if allowance = f.allowance(slices.Max(slope)); allowance > maxAllowance {
		return constant, math.Inf(1)
	}
	if sharp {
		low, high := f.shift*f.beta(0), f.shift*f.beta(f.head)
		for j, g := range slope {
			g = max(0, g)
			y := min(max(1, g+low-allowance), g+high+allowance)
			slope[j] = g - (y - 1 - math.Log(y))
		}
	}
	return constant, allowance
}

// FactDual returns the paper's Θ at x, where c − shift·I = FFᵀ and Fᵀ is given.
func FactDual(k *lapack.Kernels, c lapack.Matrix, s int, shift float64, transposed lapack.Matrix, x []float64) (theta lapack.Matrix, ok bool) {
	m := NewFact(k)
	m.Reset(c, s, shift)
	m.UseFactor(transposed, true)
	if m.Eval(x, 0) == undefined {
		return theta, false
	}
	order := transposed.Rows
	for a := range order {
		floats.Scale(math.Sqrt(m.beta(a)), m.vectors.Row(a))
	}
	theta = lapack.NewMatrix(order, order)
	k.Syrk(lapack.T, 1, m.vectors, 0, theta)
	theta.Mirror()
	return theta, true
}
