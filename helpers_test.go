package mesp_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// solvers lists those that this build has.
func solvers() []mesp.Solver {
	if mesp.Native() {
		return []mesp.Solver{mesp.Newton, mesp.Ipopt}
	}
	return []mesp.Solver{mesp.Newton}
}

func problem(tb testing.TB, c mat.Symmetric, s int) *mesp.Problem {
	tb.Helper()
	p, err := mesp.NewProblem(c, s)
	require.NoError(tb, err)
	return p
}

func constrain(tb testing.TB, p *mesp.Problem, a *mat.Dense, b []float64) *mesp.Problem {
	tb.Helper()
	p, err := p.WithConstraints(a, b)
	require.NoError(tb, err)
	return p
}

// fromCase returns nil if s is above the numerical rank, as it is for the worst-conditioned cases.
func fromCase(tb testing.TB, c testkit.Case) *mesp.Problem {
	tb.Helper()
	p, err := mesp.NewProblem(c.C, c.S)
	if err != nil {
		require.ErrorContains(tb, err, "above the rank")
		return nil
	}
	return constrain(tb, p, c.A, c.B)
}

// moderate returns a problem whose search takes some hundreds of nodes.
func moderate(tb testing.TB) *mesp.Problem {
	return problem(tb, testkit.Wishart(testkit.Rand(3), 56, 90), 28)
}

func solve(tb testing.TB, p *mesp.Problem, o mesp.SolveOptions) *mesp.Result {
	tb.Helper()
	r, err := mesp.Solve(tb.Context(), p, o)
	require.NoError(tb, err)
	return r
}

func bounds(tb testing.TB, p *mesp.Problem, o mesp.BoundOptions) []mesp.BoundValue {
	tb.Helper()
	r, err := mesp.Bound(tb.Context(), p, o)
	require.NoError(tb, err)
	return r.Bounds
}

// newton returns one bound's value.
func newton(tb testing.TB, p *mesp.Problem, name string) float64 {
	tb.Helper()
	return bounds(tb, p, mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton}, Bounds: []string{name}, NoHeuristic: true})[0].UpperBound
}

func verify(tb testing.TB, p *mesp.Problem, proof []byte) *mesp.Verification {
	tb.Helper()
	v, err := mesp.Verify(tb.Context(), p, bytes.NewReader(proof), mesp.VerifyOptions{})
	require.NoError(tb, err)
	return v
}

// solveAndVerify requires that the proof proves exactly what the result says.
func solveAndVerify(tb testing.TB, p *mesp.Problem, o mesp.SolveOptions) *mesp.Result {
	tb.Helper()
	var proof bytes.Buffer
	o.Proof = &proof
	r := solve(tb, p, o)
	v := verify(tb, p, proof.Bytes())
	require.InDelta(tb, r.LowerBound, v.LowerBound, 1e-9)
	require.InDelta(tb, r.UpperBound, v.UpperBound, 1e-9)
	return r
}

var benchmarkProblems sync.Map

// benchmark returns the benchmark matrix of order n, with or without its constraints.
func benchmark(tb testing.TB, n, s int, constrained bool) *mesp.Problem {
	tb.Helper()
	path, key := testkit.Benchmark(tb, fmt.Sprintf("matrices/data%d.mat", n)), fmt.Sprint(n, constrained)
	cached, ok := benchmarkProblems.Load(key)
	if !ok {
		m, err := input.ReadMatrix(path, input.Options{})
		require.NoError(tb, err)
		p := problem(tb, m.C, 2)
		if constrained {
			rows, err := input.ReadConstraints(testkit.Benchmark(tb, fmt.Sprintf("matrices/constraints%d.mat", n)), m.Sites(), input.Options{})
			require.NoError(tb, err)
			p = constrain(tb, p, mat.DenseCopyOf(&rows.A), rows.B)
		}
		cached, _ = benchmarkProblems.LoadOrStore(key, p)
	}
	p, err := cached.(*mesp.Problem).WithSize(s)
	require.NoError(tb, err)
	return p
}

// table returns every stride-th row of an expected table, or all with MESP_ALL_ROWS set. Empty cells
// are left out.
func table(tb testing.TB, name string, stride int) (rows []map[string]float64) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("skipped: -short leaves out the benchmark tables")
	}
	data, err := os.ReadFile(testkit.Benchmark(tb, "expected/"+name))
	require.NoError(tb, err)
	records, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	require.NoError(tb, err)
	if os.Getenv("MESP_ALL_ROWS") != "" {
		stride = 1
	}
	for i := 1; i < len(records); i += stride {
		row := map[string]float64{}
		for k, cell := range records[i] {
			if cell != "" {
				row[records[0][k]], err = strconv.ParseFloat(cell, 64)
				require.NoError(tb, err)
			}
		}
		rows = append(rows, row)
	}
	require.NotEmpty(tb, rows)
	return rows
}
