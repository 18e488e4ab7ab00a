package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// floorFact is aug-fact with a shift above the smallest eigenvalue, on a matrix whose spectrum has been
// raised to match. Each solve hands the next a better shift, and better weights for the raising.
var floorFact = &Kind{
	Name: "floor-fact", Objective: LogDet, Cost: Heavy, Handicap: floorHandicap, Toll: floorToll, Rounds: floorRounds, Approximate: true,
	New: func(c Config) Model { return &floorModel{factorizer: newFactorizer(c, relaxations.NewFact(c.Kernels))} },
}

// floorFactComplement is floor-fact for the sites that are left out.
var floorFactComplement = &Kind{
	Name: "floor-fact-comp", Objective: LogDet, Cost: Heavy, Handicap: floorHandicap, Toll: floorToll, Rounds: floorRounds, Approximate: true, Complementary: true,
	New: func(c Config) Model {
		complement := relaxations.NewComplement(c.Kernels)
		return &floorModel{factorizer: newFactorizer(c, complement.Fact), complement: complement}
	},
}

const (
	// A node costs about twice what it does under aug-fact, which a tree makes up for if the gap is smaller
	// by floorToll, or by the factor floorHandicap.
	floorHandicap = 1.4
	floorToll     = 0.06
	// floorRounds solves bring the shift and the weights from nothing to near their best.
	floorRounds = 6
	// firstShift is what the first shift adds to the smallest eigenvalue, as a share of δ + t.
	firstShift = 0.12
	// shiftStep is the share of the imbalance between gain and cost by which a shift moves, in logarithms.
	shiftStep = 0.3
	// spareWeight is the weight of a site that has x = 0 but nearly enters. Without it, raising would be
	// free there, and the site would enter.
	spareWeight = 0.12
	// inertia is the share of its weights that a solve hands on unchanged. x swings from node to node.
	inertia = 0.8
)

type floorModel struct {
	factorizer
	complement *relaxations.Complement // nil for the direct bound
	floor      relaxations.Floor
	original   lapack.Matrix // C, or its inverse
	weights    []float64
	chosen     []float64
	lastShare  float64 // t/(δ + t) in the last solve, on whatever sites; 0 before the first
}

func (m *floorModel) Prepare(start *Start) (nlp.Function, error) {
	var f nlp.Function = m.fact
	s := start.S
	m.original = start.C
	if m.complement != nil {
		if !m.complement.Reset(start.C, start.S) {
			return nil, ErrSingular
		}
		f, s, m.original = m.complement, start.N()-start.S, m.complement.Inverse()
	}
	shift := start.Memory.Scalar
	m.weights = lapack.Grow(m.weights, start.N())
	if shift > 0 {
		for j, place := range start.Places {
			m.weights[j] = float64(start.Memory.BySite[0][place])
		}
	} else {
		shift = m.coldStart(start, s)
	}
	if !m.floor.Raise(m.Kernels, m.original, m.weights, shift*proof.FloorLevel, shift) {
		return nil, nlp.ErrUndefined
	}
	noise := schurNoise(start.Reduced)
	if m.complement != nil {
		noise = m.complement.Rounding() * m.original.Trace()
	}
	err := m.reset(m.floor.Raised, s, shift)
	m.fact.Doubt(m.floor.Error + noise)
	return f, err
}

// chosenShare returns x for the direct bound, and e − x for the complementary one.
func (m *floorModel) chosenShare(x []float64) []float64 {
	if m.complement == nil {
		return x
	}
	m.chosen = opposite(m.chosen, x)
	return m.chosen
}

// coldStart sets the weights from the first point, and returns a shift; 0 if it finds none.
func (m *floorModel) coldStart(start *Start, s int) float64 {
	x := m.chosenShare(start.FirstPoint())
	for j := range x {
		m.weights[j] = x[j] + spareWeight*(1-0.25*float64(j)/float64(len(x))) // equal weights make equal eigenvalues
	}
	lowest := m.shifter.Shift(m.Kernels, m.original)
	m.fact.Reset(m.original, s, lowest)
	if math.IsInf(m.fact.Eval(x, 0), -1) {
		return 0
	}
	if m.lastShare > 0 {
		return max(lowest, m.lastShare*m.fact.Marginal())
	}
	return lowest + firstShift*m.fact.Marginal()
}

// Remember moves the shift towards the one at which a larger shift gains what its raising costs. Both
// rates are in units of β̄.
func (m *floorModel) Remember(x, _ []float64) Memory {
	x = m.chosenShare(x)
	gain, slopes := m.fact.ShiftGain()
	if slopes == nil {
		return Memory{}
	}
	m.lastShare = m.shift / m.fact.Marginal()
	cost := floats.Dot(x, m.floor.Share)
	imbalance := math.Log((gain + 1e-9) / (cost + 1e-9))
	weights := make([]float32, len(x))
	for j, old := range m.weights {
		wanted := x[j] + spareWeight*math.Sqrt(min(1, max(0.1, slopes[j])))
		weights[j] = float32(inertia*old + (1-inertia)*wanted)
	}
	return Memory{Scalar: m.shift * math.Exp(shiftStep*min(1, max(-1, imbalance))), BySite: [][]float32{weights}}
}

// Priorities differ from fact's in that a site with x = 1 is as good as any. The bound is not exact
// there, so conditioning on it tightens one child, and the other is soon pruned. A site whose variance
// was raised promises less than that suggests.
func (m *floorModel) Priorities(dst, x []float64) []float64 {
	for j, x := range m.chosenShare(x) {
		dst = append(dst, x*m.original.At(j, j)*math.Pow(0.05+m.floor.Share[j], -0.4))
	}
	return dst
}

func (m *floorModel) AppendPieces(dst []proof.Piece, weight float64, x, _ []float64) []proof.Piece {
	piece := proof.Piece{Model: proof.Fact, Weight: weight, Shift: m.shift, X: slices.Clone(x), Scale: slices.Clone(m.weights)}
	if m.complement != nil {
		piece.Model = proof.Complement
	}
	return append(dst, piece)
}
