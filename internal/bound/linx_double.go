package bound

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// linxDouble is linx with 2n scales (Shen and Kılınç-Karzan). A tree grows about exponentially with
// its gap, and faster under this bound than under the factorization bounds, which tighten as sites are
// fixed. Its nodes cost more too: hence the handicap.
var linxDouble = &Kind{
	Name: "linx-double", Objective: LogDet, Cost: Heavy, Handicap: 2.2, Interior: true, PaperHessian: true,
	New: func(c Config) Model { return &doubleModel{k: c.Kernels, double: relaxations.NewLinxDouble(c.Kernels)} },
}

// doubleModel has the parameters u = eᵃ∘x and v = eᵇ∘(e − x), and remembers a and b.
type doubleModel struct {
	k          *lapack.Kernels
	double     *relaxations.LinxDouble
	c          lapack.Matrix
	expA, expB []float64
}

func (m *doubleModel) Prepare(start *Start) (nlp.Function, error) {
	m.c = start.C
	m.expA, m.expB = lapack.Grow(m.expA, start.N()), lapack.Grow(m.expB, start.N())
	if logs := start.Memory.BySite; logs != nil {
		for j, place := range start.Places {
			m.expA[j] = math.Exp(float64(logs[0][place]))
			m.expB[j] = math.Exp(float64(logs[1][place]))
		}
	} else {
		for j := range m.expA {
			m.expA[j], m.expB[j] = coldGamma(start), 1
		}
	}
	m.double.Reset(m.c, m.expA, m.expB)
	return m.double, nil
}

func (*doubleModel) Remember(x, parameters []float64) Memory {
	n := len(x)
	a, b := make([]float32, n), make([]float32, n)
	for j, x := range x {
		a[j] = float32(math.Log(parameters[j] / x))
		b[j] = float32(math.Log(parameters[n+j] / (1 - x)))
	}
	return Memory{BySite: [][]float32{a, b}}
}

// Priorities uses that the bound behaves like a weighted entropy, whose weights tell how far each child
// will fall.
func (m *doubleModel) Priorities(dst, x []float64) []float64 {
	first := len(dst)
	dst = m.double.Stiffness(dst)
	if len(dst) == first {
		return appendFractionality(dst, x)
	}
	for j, x := range x {
		dst[first+j] *= x * (1 - x)
	}
	return dst
}

func (*doubleModel) AppendPieces(dst []proof.Piece, weight float64, x, parameters []float64) []proof.Piece {
	u, v := parameters[:len(x)], parameters[len(x):]
	return append(dst, proof.Piece{Model: proof.Linx, Weight: weight, X: slices.Clone(u), Scale: slices.Clone(v)})
}

func (m *doubleModel) Dual(x, parameters []float64, _ int) (Dual, error) {
	return linxDual(m.k, m.c, parameters[:len(x)], parameters[len(x):])
}
