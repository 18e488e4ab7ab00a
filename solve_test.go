package mesp_test

import (
	"bytes"
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

func threads(n int) mesp.Engine { return mesp.Engine{Threads: n} }

func TestOneThreadRepeatsAndMoreAgree(t *testing.T) {
	p := moderate(t)
	var first, second bytes.Buffer
	one := solve(t, p, mesp.SolveOptions{Engine: threads(1), Proof: &first})
	solve(t, p, mesp.SolveOptions{Engine: threads(1), Proof: &second})
	require.Greater(t, one.Nodes, int64(50))
	require.True(t, bytes.Equal(first.Bytes(), second.Bytes()))
	for _, e := range []mesp.Engine{threads(2), threads(7), {Kernels: mesp.Gonum, Seed: 9}} {
		r := solveAndVerify(t, p, mesp.SolveOptions{Engine: e})
		require.Equal(t, mesp.StatusOptimal, r.Status)
		require.Equal(t, one.Selected, r.Selected)
		require.Equal(t, one.LowerBound, r.LowerBound)
	}
}

func TestEveryBoundAndSolverFindsTheOptimum(t *testing.T) {
	p := problem(t, testkit.Wishart(testkit.Rand(5), 22, 25), 10)
	want := solve(t, p, mesp.SolveOptions{Top: 3})
	for _, solver := range solvers() {
		for _, name := range append(mesp.BoundNames()[1:], "aug-fact+linx", "") {
			r := solveAndVerify(t, p, mesp.SolveOptions{Engine: mesp.Engine{Solver: solver}, Bound: name, Top: 3})
			require.Equal(t, want.Solutions, r.Solutions, name)
		}
	}
}

func TestLimitsLeaveAValidResult(t *testing.T) {
	p := moderate(t)
	optimum := solve(t, p, mesp.SolveOptions{}).LowerBound
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for status, run := range map[mesp.Status]struct {
		ctx context.Context
		o   mesp.SolveOptions
	}{
		mesp.StatusNodeLimit:   {t.Context(), mesp.SolveOptions{NodeLimit: 5}},
		mesp.StatusTimeLimit:   {t.Context(), mesp.SolveOptions{TimeLimit: time.Nanosecond}},
		mesp.StatusInterrupted: {cancelled, mesp.SolveOptions{}},
	} {
		var proof bytes.Buffer
		var last mesp.Progress
		run.o.Proof, run.o.Progress = &proof, func(p mesp.Progress) { last = p }
		r, err := mesp.Solve(run.ctx, p, run.o)
		require.NoError(t, err)
		require.Equal(t, status, r.Status)
		require.True(t, p.Feasible(r.Selected))
		require.Greater(t, r.UpperBound, optimum)
		require.Equal(t, r.UpperBound, last.UpperBound)
		require.Equal(t, r.UpperBound, verify(t, p, proof.Bytes()).UpperBound)
	}
}

func TestAWideGapIsReportedAsItIs(t *testing.T) {
	p := moderate(t)
	exact, rough := solve(t, p, mesp.SolveOptions{}), solveAndVerify(t, p, mesp.SolveOptions{Gap: 0.5, NoHeuristics: true})
	require.Equal(t, mesp.StatusOptimal, rough.Status)
	require.LessOrEqual(t, rough.Gap(), 0.5)
	require.GreaterOrEqual(t, rough.UpperBound, exact.LowerBound)
}

// blockDiagonal repeats block down the diagonal.
func blockDiagonal(block mat.Symmetric, copies int) *mat.SymDense {
	size := block.SymmetricDim()
	return testkit.Symmetric(size*copies, func(i, j int) float64 {
		if i/size != j/size {
			return 0
		}
		return block.At(i%size, j%size)
	})
}

func TestTiesDoNotBlowUpTheTree(t *testing.T) {
	equicorrelated := testkit.Symmetric(25, func(i, j int) float64 { return 0.6 + 0.4*float64(1-min(1, i-j)) })
	for _, c := range []struct {
		name   string
		matrix mat.Symmetric
		top    int
		nodes  int64
	}{
		{"identity", blockDiagonal(mat.NewSymDense(1, []float64{1}), 100), 1, 1},
		{"identity, top 5", blockDiagonal(mat.NewSymDense(1, []float64{1}), 100), 5, 100},
		{"small blocks", blockDiagonal(testkit.Wishart(testkit.Rand(1), 5, 6), 20), 1, 1},
		{"small blocks, top 5", blockDiagonal(testkit.Wishart(testkit.Rand(1), 5, 6), 20), 5, 100},
		{"large blocks of peers", blockDiagonal(equicorrelated, 4), 1, 1000},
	} {
		for _, s := range []int{10, 37, 50} {
			r := solveAndVerify(t, problem(t, c.matrix, s), mesp.SolveOptions{Top: c.top, NodeLimit: c.nodes})
			require.Equal(t, mesp.StatusOptimal, r.Status, "%s, s = %d", c.name, s)
			require.Len(t, r.Solutions, c.top)
		}
	}
}

func TestABudgetMetExactlyWithDecimals(t *testing.T) {
	c := mat.NewSymDense(4, []float64{9, 1, 0, 0, 1, 8, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1})
	costs := mat.NewDense(1, 4, []float64{0.1, 0.2, 0.05, 0.05})
	require.Equal(t, []int{0, 1}, solveAndVerify(t, constrain(t, problem(t, c, 2), costs, []float64{0.3}), mesp.SolveOptions{}).Selected)
	require.NotContains(t, solveAndVerify(t, constrain(t, problem(t, c, 2), costs, []float64{0.3 - 1e-11}), mesp.SolveOptions{}).Selected, 1)
}

// Twice the number of chosen sites among the first 30 cannot be odd, which no relaxation can see.
func TestNotFindingASubsetIsNotInfeasibility(t *testing.T) {
	a := mat.NewDense(2, 60, nil)
	for j := range 30 {
		a.Set(0, j, 2)
		a.Set(1, j, -2)
	}
	p := constrain(t, problem(t, testkit.Wishart(testkit.Rand(1), 60, 70), 30), a, []float64{31, -31})
	r, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Starts: 1, Bounds: []string{"fact"}})
	require.NoError(t, err)
	require.Equal(t, mesp.StatusNodeLimit, r.Status)
	require.Nil(t, r.Selected)
	require.False(t, math.IsInf(r.UpperBound, 0))
}

func TestOnlySingularSubsetsAreNotInfeasibility(t *testing.T) {
	twins := mat.NewSymDense(3, []float64{1, 1, 0, 1, 1, 0, 0, 0, 1})
	_, err := mesp.Solve(t.Context(), constrain(t, problem(t, twins, 2), mat.NewDense(1, 3, []float64{0, 0, 1}), []float64{0}), mesp.SolveOptions{})
	require.ErrorContains(t, err, "singular")
}

func TestEachHeuristicRespectsConstraints(t *testing.T) {
	costs := mat.NewDense(1, 30, nil)
	c := testkit.Wishart(testkit.Rand(4), 30, 33)
	costs.Apply(func(_, j int, _ float64) float64 { return math.Round(c.At(j, j)) }, costs)
	p := constrain(t, problem(t, c, 10), costs, []float64{310})
	optimum := solve(t, p, mesp.SolveOptions{})
	require.Less(t, optimum.LowerBound, solve(t, problem(t, c, 10), mesp.SolveOptions{}).LowerBound, "the budget must bind")
	for _, m := range []mesp.Method{mesp.Greedy, mesp.DualGreedy, mesp.Rounding, mesp.Swap, mesp.Tabu} {
		r, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{Methods: []mesp.Method{m}})
		require.NoError(t, err)
		require.Zero(t, r.Nodes, m)
		require.True(t, p.Feasible(r.Selected), m)
		require.GreaterOrEqual(t, r.UpperBound, optimum.LowerBound)
		if m == mesp.Tabu {
			require.Equal(t, optimum.Selected, r.Selected)
		}
	}
}

func TestSweepMatchesSingleBounds(t *testing.T) {
	p, sizes := moderate(t), []int{3, 4, 20, 9, 35}
	for _, solver := range solvers() {
		var streamed []int
		rows, err := mesp.Sweep(t.Context(), p, sizes, mesp.SweepOptions{
			BoundOptions: mesp.BoundOptions{Engine: mesp.Engine{Solver: solver, Threads: 2}, Bounds: []string{"fact", "fact-comp", "linx-double", "fact+linx"}},
			Row:          func(r *mesp.BoundResult) error { streamed = append(streamed, r.S); return nil }})
		require.NoError(t, err)
		require.Equal(t, sizes, streamed)
		for _, row := range rows {
			single, err := p.WithSize(row.S)
			require.NoError(t, err)
			for _, b := range row.Bounds {
				require.InDelta(t, newton(t, single, b.Name), b.UpperBound, 1e-6, "%s at s = %d", b.Name, row.S)
			}
		}
	}
}

// Above order 4096 the matrix is used in place, without its ridge and floor.
func TestALargeMatrixWithZeroRows(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: needs a large matrix")
	}
	small := testkit.Wishart(testkit.Rand(1), 12, 14)
	p := problem(t, testkit.Symmetric(4100, func(i, j int) float64 {
		if i >= 12 {
			return 0
		}
		return small.At(i, j)
	}), 5)
	want := testkit.Enumerate(small, 5, nil, nil)[0]
	found, err := mesp.Heuristic(t.Context(), p, mesp.HeuristicOptions{})
	require.NoError(t, err)
	require.InDelta(t, newton(t, problem(t, small, 5), "fact"), found.UpperBound, 1e-5)
	require.Equal(t, want.Sites, solve(t, p, mesp.SolveOptions{}).Selected)
}

// These are too large to enumerate, so the independent checker is the judge.
func TestLargerHardInstancesAreProven(t *testing.T) {
	for seed := range testkit.Scale(27, 9) {
		rng := testkit.Rand(seed)
		c, largest := testkit.Families[seed%len(testkit.Families)].Make(rng, 18+rng.IntN(8))
		s := 1 + rng.IntN(min(largest, problem(t, c, 1).Rank()))
		require.Equal(t, mesp.StatusOptimal, solveAndVerify(t, problem(t, c, s), mesp.SolveOptions{Top: 1 + seed%2}).Status, seed)
	}
}
