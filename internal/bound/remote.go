package bound

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// Difference is ldet C[S,S] − ldet Second[S,S], where C ⪰ Second.
const Difference Objective = "difference"

// remote is the bound of remote sampling.
var remote = &Kind{
	Name: "remote", Objective: Difference, Cost: DenseOnce, Handicap: 1,
	New: func(c Config) Model { return &remoteModel{relaxations.NewRemote(c.Kernels)} },
}

type remoteModel struct{ *relaxations.Remote }

func (m *remoteModel) Prepare(start *Start) (nlp.Function, error) {
	if !m.Reset(start.C, start.Second, start.S, retreat(start)) {
		return nil, nlp.ErrUndefined
	}
	return m.Remote, nil
}

func (*remoteModel) Remember(_, _ []float64) Memory { return Memory{} }

func (*remoteModel) Priorities(dst, x []float64) []float64 { return appendNearlyIn(dst, x) }

// appendNearlyIn is factPriority for sites of equal variance.
func appendNearlyIn(dst, x []float64) []float64 {
	for _, x := range x {
		dst = append(dst, factPriority(x, 1))
	}
	return dst
}

func (m *remoteModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	return append(dst, proof.Piece{Model: proof.Remote, Weight: weight, X: slices.Clone(x), Scale: slices.Clone(m.Noise())})
}
