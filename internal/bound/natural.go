package bound

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// Design is ldet(Prior + Features[S,:]ᵀFeatures[S,:]).
const Design Objective = "design"

// natural is the bound of approximate design theory, which works at the order of the terms.
var natural = &Kind{
	Name: "natural", Objective: Design, Cost: Sparse, Handicap: 1,
	New: func(c Config) Model { return &naturalModel{relaxations.NewNatural(c.Kernels)} },
}

type naturalModel struct{ *relaxations.Natural }

func (m *naturalModel) Prepare(start *Start) (nlp.Function, error) {
	m.Reset(start.Features, start.Prior)
	return m.Natural, nil
}

func (*naturalModel) Remember(_, _ []float64) Memory { return Memory{} }

func (*naturalModel) Priorities(dst, x []float64) []float64 { return appendNearlyIn(dst, x) }

func (*naturalModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	return append(dst, proof.Piece{Model: proof.Natural, Weight: weight, X: slices.Clone(x)})
}
