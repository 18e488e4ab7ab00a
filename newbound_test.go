package mesp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
)

// This file follows "Adding a bound" in docs/architecture.md, and needs no change to any other.

// toy is Hadamard's inequality as a relaxation: f(x) = Σ xⱼ log Cⱼⱼ.
type toy struct {
	logs     []float64
	prepared *int
}

func (m *toy) Prepare(start *bound.Start) (nlp.Function, error) {
	*m.prepared++
	m.logs = m.logs[:0]
	for j := range start.N() {
		m.logs = append(m.logs, math.Log(start.C.At(j, j)))
	}
	return m, nil
}

func (*toy) Remember(_, _ []float64) bound.Memory    { return bound.Memory{} }
func (m *toy) Priorities(dst, _ []float64) []float64 { return append(dst, m.logs...) }

func (*toy) AppendPieces(dst []proof.Piece, weight float64, _, _ []float64) []proof.Piece {
	return append(dst, proof.Piece{Model: proof.Diagonal, Weight: weight})
}

func (m *toy) Eval(x []float64, _ float64) float64 { return floats.Dot(x, m.logs) }
func (*toy) Hessian([]int, float64, lapack.Matrix) {}

func (m *toy) Gradient(set []int, g []float64) {
	for k, j := range set {
		g[k] = m.logs[j]
	}
}

func (m *toy) Cut(_ bool, slope []float64) (constant, allowance float64) {
	copy(slope, m.logs)
	return 0, 1e-10
}

func TestAddingABound(t *testing.T) {
	prepared := 0
	table := bound.Table
	t.Cleanup(func() { bound.Table = table })
	bound.Table = append(slices.Clone(table), &bound.Kind{
		Name: "toy", Objective: bound.LogDet, Cost: bound.Sparse, Handicap: 1,
		New: func(bound.Config) bound.Model { return &toy{prepared: &prepared} },
	})

	c := testkit.Wishart(testkit.Rand(4), 60, 64)
	p := problem(t, c, 30)
	var logs []float64
	for j := range p.N() {
		logs = append(logs, math.Log(c.At(j, j)))
	}
	slices.Sort(logs)
	require.Contains(t, mesp.BoundNames(), "toy")
	require.InDelta(t, floats.Sum(logs[30:]), newton(t, p, "toy"), 1e-8)
	require.LessOrEqual(t, newton(t, p, "toy+linx"), newton(t, p, "linx")+1e-6)
	shown := bounds(t, p, mesp.BoundOptions{Engine: mesp.Engine{Solver: mesp.Newton}, Dual: true})
	require.Equal(t, "toy", shown[len(shown)-1].Name)

	for _, name := range []string{"toy", ""} { // asked for, and audited by the search on its own
		prepared = 0
		solveAndVerify(t, p, mesp.SolveOptions{Engine: threads(1), Bound: name, NodeLimit: 5})
		require.Positive(t, prepared, name)
	}
}
