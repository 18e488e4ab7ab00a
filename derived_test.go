package mesp_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// caseTable reads a plain table of numbers from testdata/cases.
func caseTable(t *testing.T, name string) *mat.Dense {
	text, err := os.ReadFile("testdata/cases/" + name)
	require.NoError(t, err)
	lines := strings.Fields(string(text))
	var data []float64
	for cell := range strings.SplitSeq(strings.Join(lines, ","), ",") {
		v, err := strconv.ParseFloat(cell, 64)
		require.NoError(t, err)
		data = append(data, v)
	}
	return mat.NewDense(len(lines), len(data)/len(lines), data)
}

func caseMatrix(t *testing.T, name string) *mat.SymDense {
	raw := caseTable(t, name).RawMatrix()
	return mat.NewSymDense(raw.Rows, raw.Data)
}

// requireEquivalent requires the same verdict, and the same optimum, of a problem and one derived from it.
func requireEquivalent(t *testing.T, p *mesp.Problem, d *mesp.Derived, label any) {
	want, wantErr := mesp.Solve(t.Context(), p, mesp.SolveOptions{})
	got, gotErr := mesp.Solve(t.Context(), d.Problem, mesp.SolveOptions{})
	require.Equal(t, wantErr, gotErr, label)
	if wantErr != nil {
		return
	}
	require.Equal(t, want.Status, got.Status, label)
	if want.Selected != nil {
		require.InDelta(t, want.LowerBound, got.LowerBound+d.Offset, 2e-6, label)
		require.True(t, p.Feasible(d.Original(got.Selected)), label)
	}
}

func TestDerivedProblemsAreEquivalentOrRefused(t *testing.T) {
	reduced, complemented, count := 0, 0, testkit.Scale(450, 45)
	for seed := range count {
		p := fromCase(t, testkit.NewCase(seed))
		if p == nil {
			continue
		}
		if d, err := p.Complement(); err == nil {
			requireEquivalent(t, p, d, seed)
			complemented++
		}
		p, err := p.WithFixed([]int{0, 3}[:min(p.S()-1, seed%3)], []int{1})
		if err != nil {
			continue
		}
		if d, err := p.Reduce(); err == nil {
			requireEquivalent(t, p, d, seed)
			reduced++
		}
	}
	require.Greater(t, complemented, count/2)
	require.Greater(t, reduced, count/2)
}

func TestComplementOfARowWithAHugeEntry(t *testing.T) {
	p := problem(t, mat.NewDiagDense(5, []float64{9, 8, 7, 1, 2}), 2)
	d, err := constrain(t, p, mat.NewDense(1, 5, []float64{1, 1, 1, -1e13, 0}), []float64{1}).Complement()
	require.NoError(t, err)
	require.InDelta(t, math.Log(18), solve(t, d.Problem, mesp.SolveOptions{}).LowerBound+d.Offset, 1e-12)
}

func TestReduceKeepsSingularSubsetsSingular(t *testing.T) {
	twins := problem(t, mat.NewSymDense(3, []float64{2, 2, 1, 2, 2, 1, 1, 1, 3}), 2)
	twins = constrain(t, twins, mat.NewDense(1, 3, []float64{0, 0, 1}), []float64{0})
	d, err := twins.Reduce()
	require.NoError(t, err)
	_, err = mesp.Solve(t.Context(), d.Problem, mesp.SolveOptions{})
	require.ErrorContains(t, err, "singular")
}

func TestFixLeavesAFeasibleProblemUnderRowsOfMixedSizes(t *testing.T) {
	rows := caseTable(t, "reduce-rows.csv")
	p := constrain(t, problem(t, caseMatrix(t, "reduce.csv"), 5), mat.DenseCopyOf(rows.Slice(0, 6, 0, 8)), mat.Col(nil, 8, rows))
	fixed, err := mesp.Fix(t.Context(), p, mesp.FixOptions{Engine: mesp.Engine{Solver: mesp.Newton}})
	require.NoError(t, err)
	require.NotNil(t, fixed.Reduced, fixed.ReducedError)
	requireEquivalent(t, p, fixed.Reduced, "fix")
}

func TestASquareRootFactorAtVariancesFarApart(t *testing.T) {
	c := caseMatrix(t, "square-root.csv")
	for _, solver := range solvers() {
		engine := mesp.Engine{Solver: solver, Factorization: mesp.FactorSquareRoot}
		b := bounds(t, problem(t, c, 3), mesp.BoundOptions{Engine: engine, Bounds: []string{"fact"}})[0]
		require.GreaterOrEqual(t, b.UpperBound, testkit.Enumerate(c, 3, nil, nil)[0].Value)
	}
}

func TestGonumsKernelsSurviveATinyBlock(t *testing.T) {
	c := caseMatrix(t, "tiny-block.csv")
	optimum := testkit.Enumerate(c, 2, nil, nil)[0].Value
	for _, b := range bounds(t, problem(t, c, 2), mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton, Kernels: mesp.Gonum}}) {
		require.GreaterOrEqual(t, b.UpperBound, optimum, b.Name)
	}
}

func TestAnEmptyListOfBoundsMeansTheDefault(t *testing.T) {
	singular := problem(t, testkit.Wishart(testkit.Rand(1), 8, 4), 3)
	require.Len(t, bounds(t, singular, mesp.BoundOptions{Bounds: []string{}}), len(bounds(t, singular, mesp.BoundOptions{})))
}
