package bound

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// Sum is ldet C[S,S] + ldet Second[S,S].
const Sum Objective = "sum"

// augFactSum is aug-fact on each of the two terms, under its own scaling.
var augFactSum = &Kind{
	Name: "aug-fact", Objective: Sum, Cost: DenseOnce, Handicap: 1,
	New: func(c Config) Model {
		m := &sumModel{Information: relaxations.NewInformation(c.Kernels)}
		if c.Method == Newton {
			m.Terms[0].Accuracy, m.Terms[1].Accuracy = hessianAccuracy, hessianAccuracy
		}
		return m
	},
}

type sumModel struct {
	*relaxations.Information
	start *Start
	flip  flip
	y     []float64
}

// retreat is the share of a smallest eigenvalue that is given up, so that it holds for the checker's
// matrix too.
func retreat(start *Start) float64 { return 1e-7 + 2*start.Rounding }

func (m *sumModel) Prepare(start *Start) (nlp.Function, error) {
	m.start = start
	matrices := [2]lapack.Matrix{start.C, start.Second}
	if !start.LeftOut {
		m.Reset(matrices, start.Scales, start.S, retreat(start))
		return m.Information, nil
	}
	m.Reset(matrices, start.Scales, start.N()-start.S, retreat(start))
	m.flip.reset(m.Information, start.N(), 0, 0)
	return &m.flip, nil
}

// inner returns the point of the inner model.
func (m *sumModel) inner(x []float64) []float64 {
	if !m.start.LeftOut {
		return x
	}
	m.y = opposite(m.y, x)
	return m.y
}

func (*sumModel) Remember(_, _ []float64) Memory { return Memory{} }

func (m *sumModel) Priorities(dst, x []float64) []float64 {
	for j, x := range m.inner(x) {
		dst = append(dst, factPriority(x, m.start.C.At(j, j)*m.start.Second.At(j, j)))
	}
	return dst
}

func (m *sumModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	scales, shift := m.Scaling()
	piece := proof.Piece{Model: proof.ScaledFact, Weight: weight, Shift: shift, X: slices.Clone(m.inner(x))}
	piece.Scale = slices.Concat(scales[0], scales[1])
	return append(dst, piece)
}
