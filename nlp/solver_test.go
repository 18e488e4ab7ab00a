package nlp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// bowl is −½‖x − centre‖², whose maximiser is the projection of the centre.
type bowl struct {
	centre, x []float64
	fault     func(evaluation int) float64 // is added to the value
	count     int
}

func (b *bowl) Eval(x []float64, _ float64) float64 {
	b.x, b.count = slices.Clone(x), b.count+1
	value := -math.Pow(floats.Distance(x, b.centre, 2), 2) / 2
	if b.fault != nil {
		value += b.fault(b.count)
	}
	return value
}

func (b *bowl) Gradient(set []int, g []float64) {
	for k, j := range set {
		g[k] = b.centre[j] - b.x[j]
	}
}

func (b *bowl) Hessian(set []int, weight float64, h lapack.Matrix) {
	for k := range set {
		h.Add(k, k, weight)
	}
}

func (b *bowl) Cut(_ bool, slope []float64) (float64, float64) {
	floats.SubTo(slope, b.centre, b.x)
	return -floats.Dot(slope, slope)/2 - floats.Dot(slope, b.x), 0
}

func solvers() map[string]nlp.Solver {
	all := map[string]nlp.Solver{"newton": nlp.NewNewton(lapack.Default())}
	if native.CheckIpopt(nil) == nil {
		all["ipopt"], all["plain BFGS"] = new(nlp.Ipopt), &nlp.Ipopt{Plain: true, BFGS: true}
	}
	return all
}

func rows(values ...float64) lapack.Matrix {
	return lapack.Matrix{Rows: len(values) / 4, Cols: 4, Stride: 4, Data: values}
}

func TestProjections(t *testing.T) {
	centre := []float64{2, 0.6, 0.2, -1}
	for name, c := range map[string]struct {
		a    lapack.Matrix
		b, x []float64
	}{
		"the box":        {x: []float64{1, 0.7, 0.3, 0}},
		"a binding row":  {rows(0, 1, 0, 0), []float64{0.4}, []float64{1, 0.4, 0.6, 0}},
		"no interior":    {rows(0, 1, -1, 0, 0, -1, 1, 0), []float64{0, 0}, []float64{1, 0.5, 0.5, 0}},
		"a single point": {rows(1, 1, 0, 0, 1, 1, 0, 0), []float64{0, 0}, []float64{0, 0, 1, 1}},
	} {
		for method, solver := range solvers() {
			r, err := solver.Solve(t.Context(), &nlp.Problem{Polytope: nlp.Polytope{N: 4, S: 2, A: c.a, B: c.b},
				Pieces: []nlp.Function{&bowl{centre: centre}}}, nlp.Settings{})
			require.NoError(t, err)
			require.InDelta(t, -math.Pow(floats.Distance(c.x, centre, 2), 2)/2, r.Bound, 1e-8, "%s by %s", name, method)
		}
	}
}

func TestFreeWeightsBalanceThePieces(t *testing.T) {
	for method, solver := range solvers() {
		r, err := solver.Solve(t.Context(), &nlp.Problem{Polytope: nlp.Polytope{N: 2, S: 1}, FreeWeights: true, Weights: []float64{0.9, 0.1},
			Pieces: []nlp.Function{&bowl{centre: []float64{1, 0}}, &bowl{centre: []float64{0, 1}}}}, nlp.Settings{})
		require.NoError(t, err)
		require.InDelta(t, -0.25, r.Bound, 1e-8, method)
		require.InDelta(t, 0.5, r.Weights[0], 1e-4, method)
	}
}

func TestCutoffStopsEarly(t *testing.T) {
	p := &nlp.Problem{Polytope: nlp.Polytope{N: 4, S: 2}, Pieces: []nlp.Function{&bowl{centre: []float64{2, 0.6, 0.2, -1}}}}
	r, err := nlp.NewNewton(lapack.Default()).Solve(t.Context(), p, nlp.Settings{UseCutoff: true, Cutoff: 5})
	require.NoError(t, err)
	require.Zero(t, r.Iterations)
	require.LessOrEqual(t, r.Bound, 5.0)
}

// linearOptimum solves the certificate's linear program with gonum's simplex method.
func linearOptimum(p *nlp.Polytope, g []float64) (float64, error) {
	m, width := len(p.B), 2*p.N+len(p.B)
	a, b, cost := mat.NewDense(1+p.N+m, width, nil), slices.Concat([]float64{float64(p.S)}, slices.Repeat([]float64{1}, p.N), p.B), make([]float64, width)
	for j := range p.N {
		cost[j] = -g[j]
		a.Set(0, j, 1)
		a.Set(1+j, j, 1)
		for i := range m {
			a.Set(1+p.N+i, j, p.A.At(i, j))
		}
	}
	for i := range p.N + m {
		a.Set(1+i, p.N+i, 1)
	}
	value, _, err := lp.Simplex(cost, a, b, 1e-10, nil)
	return -value, err
}

func TestCertificateSolvesItsLinearProgram(t *testing.T) {
	var certifier nlp.Certifier
	empty := 0
	for seed := range 300 {
		rng := testkit.Rand(seed)
		n, m := 4+rng.IntN(10), rng.IntN(5)
		p, g := &nlp.Polytope{N: n, S: 1 + rng.IntN(n-1), A: lapack.NewMatrix(m, n), B: make([]float64, m)}, make([]float64, n)
		for _, v := range [][]float64{g, p.A.Data, p.B} {
			for j := range v {
				v[j] = rng.NormFloat64()
			}
		}
		cert := certifier.Certify(p, 0, 0, g)
		want, err := linearOptimum(p, g)
		if cert.Infeasible {
			require.ErrorIs(t, err, lp.ErrInfeasible, seed)
			empty++
			continue
		}
		require.NoError(t, err, seed)
		require.InDelta(t, want, cert.Bound, 1e-8, seed)
	}
	require.Greater(t, empty, 10)
}

func TestFaultsEndInAValidBoundOrAnError(t *testing.T) {
	const optimum = -1.01
	after := func(count int, do func() float64) nlp.Function {
		return &bowl{centre: []float64{2, 0.6, 0.2, -1}, fault: func(evaluation int) float64 {
			if evaluation > count {
				return do()
			}
			return 0
		}}
	}
	for method, solver := range solvers() {
		solve := func(f nlp.Function) (*nlp.Result, error) {
			return solver.Solve(t.Context(), &nlp.Problem{Polytope: nlp.Polytope{N: 4, S: 2}, Pieces: []nlp.Function{f}}, nlp.Settings{})
		}
		_, err := solve(after(0, math.NaN))
		require.ErrorIs(t, err, nlp.ErrUndefined, method)
		if r, err := solve(after(1, math.NaN)); err == nil {
			require.GreaterOrEqual(t, r.Bound, optimum, method)
		} else {
			require.ErrorContains(t, err, "Ipopt failed", method)
		}
		if method != "newton" {
			_, err = solve(after(2, func() float64 { panic("in a callback") }))
			require.ErrorContains(t, err, "in a callback", method)
		}
	}
}

func TestNewtonAllocatesNothingOnceWarm(t *testing.T) {
	if !native.Available {
		t.Skip("skipped: gonum's own kernels allocate")
	}
	const n, s = 40, 15
	k := lapack.Default()
	c := lapack.Matrix{Rows: n, Cols: n, Stride: n, Data: testkit.Wishart(testkit.Rand(1), n, 45).RawSymmetric().Data}
	fact, linx, double := relaxations.NewFact(k), relaxations.NewLinx(k), relaxations.NewLinxDouble(k)
	a, expA, expB := lapack.NewMatrix(1, n), slices.Repeat([]float64{1e-3}, n), slices.Repeat([]float64{1}, n)
	floats.AddConst(1, a.Data[:n/2])
	newton, ctx := nlp.NewNewton(k), t.Context()
	for _, pieces := range [][]nlp.Function{{fact}, {linx}, {double}, {fact, linx}} {
		p := &nlp.Problem{Polytope: nlp.Polytope{N: n, S: s, A: a, B: []float64{5}}, Pieces: pieces, FreeWeights: len(pieces) > 1}
		var r *nlp.Result
		require.Zero(t, testing.AllocsPerRun(3, func() {
			fact.Reset(c, s, 0)
			linx.Reset(c, 1e-3, true)
			double.Reset(c, expA, expB)
			r, _ = newton.Solve(ctx, p, nlp.Settings{})
		}))
		require.InDelta(t, r.Value, r.Bound, 1e-7)
	}
}

func TestLBFGSReachesTheSameBound(t *testing.T) {
	p := &nlp.Problem{Polytope: nlp.Polytope{N: 4, S: 2}, Pieces: []nlp.Function{&bowl{centre: []float64{2, 0.6, 0.2, -1}}}}
	r, err := new(nlp.LBFGS).Solve(t.Context(), p, nlp.Settings{})
	require.NoError(t, err)
	require.InDelta(t, -1.01, r.Bound, 1e-8)
	p.FreeWeights = true
	_, err = new(nlp.LBFGS).Solve(t.Context(), p, nlp.Settings{})
	require.ErrorIs(t, err, nlp.ErrUnsupported)
}
