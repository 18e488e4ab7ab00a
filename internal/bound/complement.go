package bound

import (
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// factComplement is fact for the sites that are left out, on the inverse.
var factComplement = &Kind{
	Name: "fact-comp", Objective: LogDet, Cost: Dense, Complementary: true, Paper: true,
	New: func(c Config) Model { return newComplementModel(c, false) },
}

// augFactComplement is aug-fact for the sites that are left out.
var augFactComplement = &Kind{
	Name: "aug-fact-comp", Objective: LogDet, Cost: Dense, Complementary: true, Handicap: 1,
	New: func(c Config) Model { return newComplementModel(c, true) },
}

type complementModel struct {
	factorizer
	complement *relaxations.Complement
	augmented  bool
}

func newComplementModel(c Config, augmented bool) *complementModel {
	complement := relaxations.NewComplement(c.Kernels)
	return &complementModel{factorizer: newFactorizer(c, complement.Fact), complement: complement, augmented: augmented}
}

func (m *complementModel) Prepare(start *Start) (nlp.Function, error) {
	if !m.complement.Reset(start.C, start.S) {
		return nil, ErrSingular
	}
	inverse, shift := m.complement.Inverse(), 0.0
	if m.augmented {
		shift = m.shifter.Shift(m.Kernels, inverse)
		shift *= max(0, 1-shift*schurNoise(start.Reduced)-m.complement.Rounding())
	}
	return m.complement, m.reset(inverse, start.N()-start.S, shift)
}

func (*complementModel) Remember(_, _ []float64) Memory { return Memory{} }

func (m *complementModel) Priorities(dst, x []float64) []float64 {
	for j, x := range x {
		dst = append(dst, factPriority(1-x, m.c.At(j, j)))
	}
	return dst
}

func (m *complementModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	return append(dst, proof.Piece{Model: proof.Complement, Weight: weight, Shift: m.shift, X: slices.Clone(x)})
}

func (m *complementModel) Dual(x, _ []float64, exponent int) (Dual, error) {
	return m.dual(opposite(nil, x), -exponent)
}
