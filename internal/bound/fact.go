package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// fact is the factorization bound DDFact.
var fact = &Kind{
	Name: "fact", Objective: LogDet, Cost: Sparse, Handicap: 1, Dominated: true, Paper: true,
	New: func(c Config) Model { return newFactModel(c, false) },
}

// augFact is fact on C − tI, with t just under the smallest eigenvalue (Y. Li).
var augFact = &Kind{
	Name: "aug-fact", Objective: LogDet, Cost: DenseOnce, Handicap: 1,
	New: func(c Config) Model { return newFactModel(c, true) },
}

// factorOrder is the order from which a low rank saves more than finding it costs.
const factorOrder = 200

type factModel struct {
	factorizer
	augmented bool
}

func newFactModel(c Config, augmented bool) *factModel {
	return &factModel{factorizer: newFactorizer(c, relaxations.NewFact(c.Kernels)), augmented: augmented}
}

// schurNoise is how far two computations of a Schur complement may differ. A shift must suit both.
func schurNoise(r *instance.Reduced) float64 { return 64 * lapack.Roundoff * floats.Max(r.Magnitude) }

func (m *factModel) Prepare(start *Start) (nlp.Function, error) {
	shift := 0.0
	if m.augmented {
		shift = max(0, m.shifter.Shift(m.Kernels, start.C)-schurNoise(start.Reduced))
	}
	err := m.reset(start.C, start.S, shift)
	if !m.augmented && !m.explicit() && !start.Sharp {
		m.offerFactor(start)
	}
	return m.fact, err
}

// offerFactor lets fact work at the order of the rank wherever the support is larger. Finding the rank
// costs O(n³), so it is sought only where x starts dense and the first iteration costs that anyway.
func (m *factModel) offerFactor(start *Start) {
	n := start.N()
	if n < factorOrder || start.sparse() {
		return
	}
	factor := relaxations.CholeskyFactor(m.Kernels, start.C, instance.RankTolerance(n))
	if factor.Rows >= start.S && factor.Rows < n {
		m.fact.UseFactor(factor, false)
	}
}

func (*factModel) Remember(_, _ []float64) Memory { return Memory{} }

func (m *factModel) Priorities(dst, x []float64) []float64 {
	for j, x := range x {
		dst = append(dst, factPriority(x, m.c.At(j, j)))
	}
	return dst
}

// factPriority is x^(3/2)·(1 − x)^(1/8)·variance, by trial. It favours sites of large variance that are
// nearly in. The bound overrates a fractional site the more, the larger its variance, and only conditioning
// on the site takes that back: the child without the site is soon pruned, and the other one is tighter.
// Sites with x = 1 stay in order too, for a point that has no fractional ones.
func factPriority(x, variance float64) float64 {
	return x * math.Sqrt(x*math.Sqrt(math.Sqrt(1+1e-9-x))) * variance
}

func (m *factModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	return append(dst, proof.Piece{Model: proof.Fact, Weight: weight, Shift: m.shift, X: slices.Clone(x)})
}

func (m *factModel) Dual(x, _ []float64, exponent int) (Dual, error) { return m.dual(x, exponent) }
