package mesp_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// forRegular runs f on seeded regular problems, half of them with a loose constraint.
func forRegular(t *testing.T, f func(p *mesp.Problem)) {
	for seed := range testkit.Scale(24, 4) {
		rng := testkit.Rand(seed)
		n := 6 + rng.IntN(15)
		p := problem(t, testkit.Wishart(rng, n, n+3), 1+rng.IntN(n-1))
		if seed%2 == 1 {
			row := make([]float64, n)
			for j := range row {
				row[j] = float64(j % 4)
			}
			p = constrain(t, p, mat.NewDense(1, n, row), []float64{1.5*float64(p.S()) + 0.5})
		}
		f(p)
	}
}

func TestBoundsAreInvariantUnderScaling(t *testing.T) {
	forRegular(t, func(p *mesp.Problem) {
		for _, gamma := range []float64{37, 1e-100, 1e100} {
			scaled, err := p.Scale(gamma)
			require.NoError(t, err)
			for _, name := range mesp.BoundNames() {
				require.InDelta(t, newton(t, p, name), newton(t, scaled.Problem, name)+scaled.Offset, 1e-6, name)
			}
		}
	})
}

func TestFactIsInvariantUnderTheFactorization(t *testing.T) {
	for seed := range 12 {
		rng := testkit.Rand(seed)
		p := problem(t, testkit.Wishart(rng, 14, 8+seed), 5)
		for _, solver := range solvers() {
			for _, f := range []mesp.Factorization{mesp.FactorCholesky, mesp.FactorSpectral, mesp.FactorSquareRoot} {
				for _, b := range bounds(t, p, mesp.BoundOptions{Engine: mesp.Engine{Solver: solver, Factorization: f}, Bounds: []string{"fact", "aug-fact"}}) {
					require.InDelta(t, newton(t, p, b.Name), b.UpperBound, 1e-7, f)
				}
			}
		}
	}
}

func TestDominance(t *testing.T) {
	forRegular(t, func(p *mesp.Problem) {
		for _, pair := range [][2]string{{"fact", "spectral"}, {"aug-fact", "fact"}, {"aug-fact-comp", "fact-comp"}, {"linx-double", "linx"},
			{"fact+linx", "fact"}, {"fact+linx", "linx"}, {"fact+fact-comp+linx", "fact+fact-comp"}} {
			require.LessOrEqual(t, newton(t, p, pair[0]), newton(t, p, pair[1])+1e-6, pair)
		}
	})
}

func TestComplementing(t *testing.T) {
	forRegular(t, func(p *mesp.Problem) {
		c, err := p.Complement()
		require.NoError(t, err)
		for _, pair := range [][2]string{{"linx", "linx"}, {"linx-double", "linx-double"}, {"fact-comp", "fact"}, {"aug-fact", "aug-fact-comp"}} {
			require.InDelta(t, newton(t, p, pair[0]), newton(t, c.Problem, pair[1])+c.Offset, 1e-6, pair)
		}
		direct, mirrored := solve(t, p, mesp.SolveOptions{}), solve(t, c.Problem, mesp.SolveOptions{})
		require.InDelta(t, direct.LowerBound, mirrored.LowerBound+c.Offset, 1e-8)
		require.Equal(t, direct.Selected, c.Original(mirrored.Selected))
	})
}

func TestPermutingAndReducing(t *testing.T) {
	for seed := range 12 {
		rng := testkit.Rand(seed)
		c, order := testkit.Wishart(rng, 24, 20+seed), rng.Perm(24)
		p := problem(t, c, 9)
		direct := solve(t, p, mesp.SolveOptions{})
		permuted := solve(t, problem(t, testkit.Symmetric(24, func(i, j int) float64 { return c.At(order[i], order[j]) }), 9), mesp.SolveOptions{})
		require.InDelta(t, direct.LowerBound, permuted.LowerBound, 1e-9)
		for _, j := range permuted.Selected {
			require.Contains(t, direct.Selected, order[j])
		}

		fixed, err := p.WithFixed(order[:3], order[3:7])
		require.NoError(t, err)
		reduced, err := fixed.Reduce()
		require.NoError(t, err)
		require.Equal(t, []int{17, 6}, []int{reduced.N(), reduced.S()})
		whole, rest := solveAndVerify(t, fixed, mesp.SolveOptions{}), solve(t, reduced.Problem, mesp.SolveOptions{})
		require.Subset(t, whole.Selected, order[:3])
		require.Equal(t, whole.Selected, reduced.Original(rest.Selected))
		require.InDelta(t, whole.LowerBound, rest.LowerBound+reduced.Offset, 1e-9)
	}
}

func requireKeepsOptima(t *testing.T, truth []testkit.Subset, zeros, ones []int, label string) {
	for _, s := range truth {
		if s.Value >= truth[0].Value-1e-12 {
			require.Subset(t, s.Sites, ones, label)
			require.False(t, slices.ContainsFunc(zeros, func(j int) bool { return slices.Contains(s.Sites, j) }), label)
		}
	}
}

func TestNoBoundIsBelowTheOptimumAndNoFixingLosesOne(t *testing.T) {
	computed, fixings := 0, 0
	for seed := range testkit.Scale(540, 36) {
		c := testkit.NewCase(seed)
		p, truth := fromCase(t, c), c.Regular()
		if p == nil {
			continue
		}
		engine := mesp.Engine{Solver: mesp.Newton}
		if seed%11 == 0 {
			engine.Solver = solvers()[len(solvers())-1]
		}
		for _, names := range [][]string{nil, {"fact+linx", "aug-fact+linx-double"}} {
			var proof bytes.Buffer
			r, err := mesp.Bound(t.Context(), p, mesp.BoundOptions{Engine: engine, Bounds: names, Proof: &proof})
			require.NoError(t, err, seed)
			_, err = mesp.Verify(t.Context(), p, &proof, mesp.VerifyOptions{Threads: 1})
			require.NoError(t, err, "seed %d (%s), %v", seed, c.Name, names)
			for _, b := range r.Bounds {
				label := fmt.Sprintf("seed %d (%s), %s by %s", seed, c.Name, b.Name, engine.Solver)
				require.Equal(t, b.Declined != "", math.IsInf(b.UpperBound, 1), label)
				require.False(t, len(c.All) > 0 && math.IsInf(b.UpperBound, -1), label)
				if c.Name == "regular" && len(truth) > 0 && engine.Solver == mesp.Newton {
					require.Less(t, b.DualityGap, 1e-5, label)
				}
				if len(truth) > 0 && b.Declined == "" {
					require.GreaterOrEqual(t, b.UpperBound, truth[0].Value, label)
					requireKeepsOptima(t, truth, b.FixedToZero, b.FixedToOne, label)
					computed, fixings = computed+1, fixings+len(b.FixedToOne)
				}
			}
		}
	}
	require.Greater(t, computed, testkit.Scale(3000, 150))
	require.Greater(t, fixings, computed/2)
}

func TestFixAndHeuristicAgreeWithEnumeration(t *testing.T) {
	for seed := range testkit.Scale(450, 36) {
		c := testkit.NewCase(seed)
		p, truth, label := fromCase(t, c), c.Regular(), fmt.Sprintf("seed %d (%s)", seed, c.Name)
		if p == nil || len(truth) == 0 && len(c.All) > 0 {
			continue
		}
		fixed, err := mesp.Fix(t.Context(), p, mesp.FixOptions{Engine: mesp.Engine{Solver: mesp.Newton}})
		require.NoError(t, err, label)
		found, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Starts: 2})
		require.NoError(t, err, label)
		for _, r := range []*mesp.Result{&fixed.Result, found} {
			require.Equal(t, len(truth) == 0, r.Status == mesp.StatusInfeasible, label)
			if len(truth) > 0 {
				require.True(t, p.Feasible(r.Selected), label)
				require.InDelta(t, testkit.LogDet(c.C, r.Selected), r.LowerBound, 1e-9, label)
				require.GreaterOrEqual(t, r.UpperBound, truth[0].Value-1e-9, label)
				require.True(t, r.Status == mesp.StatusFeasible || r.LowerBound >= truth[0].Value-1e-6, label)
			}
		}
		if len(truth) > 0 {
			requireKeepsOptima(t, truth, fixed.FixedToZero, fixed.FixedToOne, label)
		}
	}
}

// The dual solution must be feasible for DFact and have the reported value, at any point of the box.
func TestDualSolutionFromAnyPoint(t *testing.T) {
	rng := testkit.Rand(1)
	forRegular(t, func(p *mesp.Problem) {
		point := make([]float64, p.N())
		for j := range point {
			point[j] = rng.Float64()
		}
		a, limits := p.Constraints()
		for _, x := range [][]float64{point, nil} {
			b := bounds(t, p, mesp.BoundOptions{Bounds: []string{"fact"}, Point: x, Dual: true})[0]
			d, f := b.Dual, b.Dual.Pieces[0].Factor
			var product, slopes mat.Dense
			product.Mul(f, f.T())
			require.True(t, mat.EqualApprox(&product, p.Covariance(), 1e-9))
			slopes.Product(f, d.Pieces[0].Theta, f.T())
			for j := range p.N() {
				residual := slopes.At(j, j) + d.Upsilon[j] - d.Nu[j] - d.Tau
				for i, pi := range d.Pi {
					residual -= pi * a.At(i, j)
				}
				require.InDelta(t, 0, residual, 1e-8)
			}
			require.GreaterOrEqual(t, floats.Min(slices.Concat(d.Upsilon, d.Nu, d.Pi)), 0.0)
			var eigen mat.EigenSym
			require.True(t, eigen.Factorize(d.Pieces[0].Theta, false))
			value := floats.Sum(d.Nu) + floats.Dot(d.Pi, limits) + (d.Tau-1)*float64(p.S())
			for _, beta := range eigen.Values(nil)[:p.S()] {
				value -= math.Log(beta)
			}
			require.InDelta(t, b.UpperBound, value, 1e-7)
			require.GreaterOrEqual(t, b.UpperBound, newton(t, p, "fact")-1e-8)
		}
	})
}

func TestDualSolutionOfAMix(t *testing.T) {
	p := problem(t, testkit.Wishart(testkit.Rand(2), 12, 14), 5)
	b := bounds(t, p, mesp.BoundOptions{Bounds: []string{"fact+fact-comp+linx"}, Alpha: []float64{0.5, 0.2}, Gamma: 0.02, Dual: true})[0]
	require.InDeltaSlice(t, []float64{0.5, 0.2, 0.3}, b.Alpha, 1e-15)
	d := b.Dual
	var fact, comp, linx mat.Dense
	fact.Product(d.Pieces[0].Factor, d.Pieces[0].Theta, d.Pieces[0].Factor.T())
	comp.Product(d.Pieces[1].Factor, d.Pieces[1].Theta, d.Pieces[1].Factor.T())
	linx.Product(p.Covariance(), d.Pieces[2].Theta, p.Covariance())
	for j := range p.N() {
		slope := 0.5*fact.At(j, j) - 0.2*comp.At(j, j) + 0.3*(b.Gamma*linx.At(j, j)-d.Pieces[2].Theta.At(j, j)-math.Log(b.Gamma)/2)
		require.InDelta(t, 0, slope+d.Upsilon[j]-d.Nu[j]-d.Tau, 1e-8)
	}
	require.GreaterOrEqual(t, b.UpperBound, newton(t, p, b.Name))
}

// With a dense x and a low rank, fact works on a factor; aug-fact has no shift there, and works on C.
func TestFactAtTheOrderOfTheRank(t *testing.T) {
	for seed, s := range []int{75, 90} {
		p := problem(t, testkit.Wishart(testkit.Rand(seed), 210, 90), s)
		var proof bytes.Buffer
		b := bounds(t, p, mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton}, Bounds: []string{"fact", "aug-fact"}, NoHeuristic: true, Proof: &proof})
		require.Less(t, b[0].DualityGap, 1e-7)
		require.InDelta(t, b[1].UpperBound, b[0].UpperBound, 1e-7)
		verify(t, p, proof.Bytes())
	}
}
