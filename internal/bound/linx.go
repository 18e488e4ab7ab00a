package bound

import (
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// linx is Anstreicher's bound, with its scale γ.
var linx = &Kind{
	Name: "linx", Objective: LogDet, Cost: SparseIfFew, Gamma: true, Paper: true, PaperHessian: true,
	New: func(c Config) Model { return &linxModel{k: c.Kernels, Linx: relaxations.NewLinx(c.Kernels)} },
}

type linxModel struct {
	*relaxations.Linx
	k     *lapack.Kernels
	c     lapack.Matrix
	first float64 // γ
}

// coldGamma is the good start 1/λₛ².
func coldGamma(start *Start) float64 { return 1 / (start.Marginal() * start.Marginal()) }

func (m *linxModel) Prepare(start *Start) (nlp.Function, error) {
	switch {
	case start.Gamma > 0:
		m.first = start.Gamma
	case start.Memory.Scalar > 0:
		m.first = start.Memory.Scalar
	default:
		m.first = coldGamma(start)
	}
	m.c = start.C
	m.Reset(m.c, m.first, start.Gamma == 0 && !start.SearchGamma)
	return m.Linx, nil
}

func (m *linxModel) FirstGamma() float64 { return m.first }

func (*linxModel) Remember(_, parameters []float64) Memory { return Memory{Scalar: parameters[0]} }

func (*linxModel) Priorities(dst, x []float64) []float64 { return appendFractionality(dst, x) }

func appendFractionality(dst, x []float64) []float64 {
	for _, x := range x {
		dst = append(dst, x*(1-x))
	}
	return dst
}

// weights returns the u and v of K = C Diag(u) C + Diag(v).
func (*linxModel) weights(x []float64, gamma float64) (u, v []float64) {
	u, v = make([]float64, len(x)), make([]float64, len(x))
	for j := range x {
		u[j] = gamma * x[j]
		v[j] = 1 - x[j]
	}
	return u, v
}

func (m *linxModel) AppendPieces(dst []proof.Piece, weight float64, x, parameters []float64) []proof.Piece {
	u, v := m.weights(x, parameters[0])
	return append(dst, proof.Piece{Model: proof.Linx, Weight: weight, X: u, Scale: v})
}

func (m *linxModel) Dual(x, parameters []float64, _ int) (Dual, error) {
	u, v := m.weights(x, parameters[0])
	return linxDual(m.k, m.c, u, v)
}

func linxDual(k *lapack.Kernels, c lapack.Matrix, u, v []float64) (Dual, error) {
	theta, ok := relaxations.LinxDual(k, c, u, v)
	if !ok {
		return Dual{}, nlp.ErrUndefined
	}
	return Dual{Theta: theta}, nil
}
