package bound

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// hessianAccuracy is the relative error in fact's Hessian at which Newton's method is cheapest.
const hessianAccuracy = 1e-2

// factorOrder is the order from which a low rank saves more than finding it costs.
const factorOrder = 200

// models holds one model of each kind, since a mix may use any of them together.
type models struct {
	fact, augFact *relaxations.Fact
	comp, augComp *relaxations.Complement
	linx          *relaxations.Linx
	double        *relaxations.LinxDouble
	shifter       relaxations.Shifter
	shifts        [len(Names)]float64
	starter
}

func newModels(c Config) models {
	k := c.Kernels
	m := models{fact: relaxations.NewFact(k), augFact: relaxations.NewFact(k),
		comp: relaxations.NewComplement(k), augComp: relaxations.NewComplement(k),
		linx: relaxations.NewLinx(k), double: relaxations.NewLinxDouble(k)}
	if c.Method == Newton {
		for _, f := range []*relaxations.Fact{m.fact, m.augFact, m.comp.Fact, m.augComp.Fact} {
			f.Accuracy = hessianAccuracy
		}
	}
	return m
}

// prepare points the models at the instance, and states the problem.
func (e *Engine) prepare(t Task) error {
	r, p := e.r, &e.problem
	*p = nlp.Problem{Polytope: nlp.Polytope{N: r.N(), S: r.S, A: r.A, B: r.B}, Pieces: p.Pieces[:0],
		Weights: t.Weights, FreeWeights: t.Weights == nil && len(t.Mix) > 1 && t.Point == nil}
	if p.FreeWeights && slices.Equal(t.Warm.mix, t.Mix) {
		p.Weights = t.Warm.weights
	}
	e.begin(e.Kernels, r, t.Warm)
	switch {
	case t.Point != nil:
		p.Start = t.Point
	case !e.Paper:
		p.Start = e.point(t.Mix)
	}
	for _, k := range t.Mix {
		f, err := e.model(k, t)
		if err != nil {
			return err
		}
		p.Pieces = append(p.Pieces, f)
	}
	return nil
}

func (e *Engine) model(k Kind, t Task) (nlp.Function, error) {
	r := e.r
	// Two computations of a Schur complement may differ by this much, and t must suit both.
	noise := 64 * lapack.Roundoff * floats.Max(r.Magnitude)
	switch k {
	case Fact:
		err := e.resetFact(k, e.fact, r.C, r.S, 0)
		if e.Factorization == NoFactor && !e.Paper && !t.Sharp {
			e.offerFactor()
		}
		return e.fact, err
	case AugFact:
		return e.augFact, e.resetFact(k, e.augFact, r.C, r.S, max(0, e.shifter.Shift(e.Kernels, r.C)-noise))
	case FactComp:
		if !e.comp.Reset(r.C, r.S) {
			return nil, ErrSingular
		}
		return e.comp, e.resetFact(k, e.comp.Fact, e.comp.Inverse(), r.N()-r.S, 0)
	case AugFactComp:
		if !e.augComp.Reset(r.C, r.S) {
			return nil, ErrSingular
		}
		shift := e.shifter.Shift(e.Kernels, e.augComp.Inverse())
		shift *= max(0, 1-shift*noise-e.augComp.Rounding())
		return e.augComp, e.resetFact(k, e.augComp.Fact, e.augComp.Inverse(), r.N()-r.S, shift)
	case Linx:
		if t.Gamma > 0 {
			e.linx.Reset(r.C, t.Gamma, false)
		} else {
			e.linx.Reset(r.C, e.gamma(), !e.searchesGamma(t))
		}
		return e.linx, nil
	default:
		expA, expB := e.scaling()
		e.double.Reset(r.C, expA, expB)
		return e.double, nil
	}
}

func (e *Engine) resetFact(k Kind, f *relaxations.Fact, c lapack.Matrix, s int, shift float64) error {
	e.shifts[k] = shift
	f.Reset(c, s, shift)
	if e.Factorization == NoFactor && !e.Paper {
		return nil
	}
	factor, err := e.factor(c, shift)
	// Past its rank a shifted matrix has zero eigenvalues, which the model still counts.
	if err == nil && factor.Rows >= s {
		f.UseFactor(factor, true)
	}
	return err
}

// offerFactor lets fact work at the order of the rank wherever the support is larger. Finding the rank
// costs O(n³), so it is sought only where x starts dense and the first iteration costs that anyway.
func (e *Engine) offerFactor() {
	r := e.r
	if r.N() < factorOrder || 3*r.S <= r.N() {
		return
	}
	if factor := relaxations.CholeskyFactor(e.Kernels, r.C, instance.RankTolerance(r.N())); factor.Rows >= r.S && factor.Rows < r.N() {
		e.fact.UseFactor(factor, false)
	}
}

// factor returns Fᵀ, where c − shift·I = FFᵀ.
func (e *Engine) factor(c lapack.Matrix, shift float64) (lapack.Matrix, error) {
	var shifted lapack.Matrix
	shifted.Copy(c)
	for j := range c.Rows {
		shifted.Add(j, j, -shift)
	}
	factor, ok := relaxations.CholeskyFactor(e.Kernels, shifted, instance.RankTolerance(c.Rows)), true
	switch e.Factorization {
	case SpectralFactor:
		factor, ok = relaxations.SpectralFactor(e.Kernels, shifted, factor.Rows)
	case SquareRootFactor:
		factor, ok = relaxations.SquareRootFactor(e.Kernels, shifted)
	}
	if !ok {
		return factor, nlp.ErrUndefined
	}
	return factor, nil
}

func (e *Engine) spectral() (*Outcome, error) {
	r := e.r
	value, allowance, ok := relaxations.Spectral(e.Kernels, r.C, r.S)
	if !ok {
		return nil, nlp.ErrUndefined
	}
	cert := nlp.Certificate{Bound: value, Allowance: allowance, Reduced: make([]float64, r.N())}
	return e.finish(&nlp.Result{Certificate: cert, Value: value - allowance}, Mix{Spectral}), nil
}

// linxWeights returns the u and v of K = C Diag(u) C + Diag(v).
func linxWeights(k Kind, x, parameters []float64) (u, v []float64) {
	n := len(x)
	if k == LinxDouble {
		return slices.Clone(parameters[:n]), slices.Clone(parameters[n:])
	}
	u, v = make([]float64, n), make([]float64, n)
	for j := range x {
		u[j], v[j] = parameters[0]*x[j], 1-x[j]
	}
	return u, v
}

func (e *Engine) piece(k Kind, weight float64, x, parameters []float64) proof.Piece {
	if k == Linx || k == LinxDouble {
		u, v := linxWeights(k, x, parameters)
		return proof.Piece{Model: proof.Linx, Weight: weight, X: u, Scale: v}
	}
	piece := proof.Piece{Model: proof.Fact, Weight: weight, Shift: e.shifts[k], X: slices.Clone(x)}
	if k.Complementary() {
		piece.Model = proof.Complement
	}
	return piece
}
