package information

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// scalingOrder is the most free sites for which the scaling is optimised.
const scalingOrder = 200

const (
	// scalingEvaluations is how many relaxations that may solve.
	scalingEvaluations = 60
	// softness is the p of (Σ λ⁻ᵖ)^(−1/p), which stands in for the smallest eigenvalue while the scaling is sought.
	softness = 40.0
)

// findScales returns the diagonal scalings of C and C⁻¹. It starts from the one that gives C⁻¹ a unit
// diagonal, and lowers the bound at the root, without the side constraints, by L-BFGS.
func (m *Information) findScales() (scales [2][]float64) {
	for j := range m.in.N() {
		d := math.Sqrt(m.Inverse.At(j, j))
		scales[0], scales[1] = append(scales[0], d), append(scales[1], 1/d)
	}
	if free := instance.Count(m.in.Fixed, instance.Free); free > scalingOrder {
		return scales
	}
	k := lapack.Default()
	r, ok := m.newForm(k, m.in.WithoutFirstRows(len(m.in.B)), func() [2][]float64 { return scales }).Restrict(m.in.Fixed)
	if r.LeftOut {
		r.S = r.N() - r.S
	}
	if !ok || r.S <= 1 || r.S >= r.N() {
		return scales
	}
	y := slices.Concat(r.Scales[0], r.Scales[1])
	for a, d := range y {
		y[a] = 2 * math.Log(d)
	}
	for a, v := range newScaler(k, r).minimise(y) {
		scales[a/r.N()][r.Sites[a%r.N()]] = math.Exp(v / 2)
	}
	return scales
}

// scaler is the root's bound as a function of y, the logarithms of the squares of both scalings.
type scaler struct {
	k      *lapack.Kernels
	r      *instance.Reduced
	solver *nlp.Newton
	terms  [2]*relaxations.ScaledFact
	x      []float64

	at, gradient []float64 // of the last evaluation
	value        float64
	best         []float64
	lowest       float64
}

func newScaler(k *lapack.Kernels, r *instance.Reduced) *scaler {
	return &scaler{k: k, r: r, solver: nlp.NewNewton(k), lowest: math.Inf(1),
		terms: [2]*relaxations.ScaledFact{relaxations.NewScaledFact(k), relaxations.NewScaledFact(k)}}
}

// minimise returns the best point that it met.
func (s *scaler) minimise(y []float64) []float64 {
	s.best, s.gradient = y, make([]float64, len(y))
	problem := optimize.Problem{
		Func: s.evaluate,
		Grad: func(gradient, y []float64) {
			s.evaluate(y)
			copy(gradient, s.gradient)
		},
	}
	settings := &optimize.Settings{FuncEvaluations: scalingEvaluations, GradientThreshold: 1e-5}
	// A failed line search only ends the descent early.
	_, _ = optimize.Minimize(problem, y, settings, &optimize.LBFGS{Linesearcher: &optimize.MoreThuente{CurvatureFactor: 0.9}})
	return s.best
}

// evaluate solves the relaxation. By Danskin's theorem, the gradient is that of its function at the solution.
func (s *scaler) evaluate(y []float64) float64 {
	if slices.Equal(y, s.at) {
		return s.value
	}
	n := s.r.N()
	s.at, s.value = append(s.at[:0], y...), math.MaxFloat32
	clear(s.gradient)
	for i, c := range [...]lapack.Matrix{s.r.C, s.r.Second} {
		if !s.terms[i].Reset(c, y[i*n:][:n], s.r.S, softness) {
			return s.value
		}
	}
	problem := &nlp.Problem{Polytope: nlp.Polytope{N: n, S: s.r.S}, Pieces: []nlp.Function{s.terms[0], s.terms[1]}, Start: s.x}
	result, err := s.solver.Solve(context.Background(), problem, nlp.Settings{Tolerance: 1e-6, MaxIterations: 20})
	if err != nil {
		return s.value
	}
	s.x, s.value = append(s.x[:0], result.X...), 2*result.Value
	for i, term := range s.terms {
		term.ScaleGradient(s.x, s.gradient[i*n:][:n])
	}
	if s.value < s.lowest && !floats.HasNaN(s.gradient) {
		s.lowest, s.best = s.value, slices.Clone(y)
	}
	return s.value
}
