package bound

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// A design is an entropy problem in the rows that are left out. With M = P + FᵀF and K = I − FM⁻¹Fᵀ,
//
//	ldet(P + F[S,:]ᵀF[S,:]) = ldet M + ldet K[S̄,S̄],
//
// so entropy's bounds apply to K at e − x. They are named as for K⁻¹ = I + FP⁻¹Fᵀ, whose sites are the
// rows that are chosen.
var (
	designAugFact           = leftOut("aug-fact", augFactComplement)
	designAugFactComplement = leftOut("aug-fact-comp", augFact)
)

// invertibleRidge gives K an inverse where the prior has none. It loosens a bound by about 1e-5.
const invertibleRidge = 1e-7

func leftOut(name string, inner *Kind) *Kind {
	return &Kind{
		Name: name, Objective: Design, Cost: max(Dense, inner.Cost), Handicap: inner.Handicap,
		New: func(c Config) Model {
			return &leftOutModel{k: c.Kernels, inner: inner.New(c), direct: inner.Complementary, whole: relaxations.NewNatural(c.Kernels)}
		},
	}
}

type leftOutModel struct {
	k       *lapack.Kernels
	inner   Model
	direct  bool // the inner model inverts K
	sharp   bool
	whole   *relaxations.Natural
	reduced instance.Reduced
	start   Start
	flip    flip
	ridge   float64
	y       []float64
}

func (m *leftOutModel) Prepare(start *Start) (nlp.Function, error) {
	n, r := start.N(), &m.reduced
	m.sharp = start.Sharp
	if n > instance.LargeOrder {
		return nil, instance.Errorf("with %d rows left, only the natural bound is affordable", n)
	}
	m.y = lapack.Grow(m.y, n)
	for j := range m.y {
		m.y[j] = 1
	}
	m.whole.Reset(start.Features, start.Prior)
	logDet := m.whole.Eval(m.y, 0)
	if math.IsInf(logDet, -1) {
		return nil, nlp.ErrUndefined
	}
	r.S, r.Sites, r.C, r.Magnitude = n-start.S, start.Sites, m.whole.Products(nil), lapack.Grow(r.Magnitude, n)
	r.C.Mirror()
	floats.Scale(-1, r.C.Data)
	// The ridge keeps K above the true matrix.
	rounding := 2*m.whole.Rounding() + 16*float64(n)*lapack.Roundoff
	for j := range n {
		r.C.Add(j, j, 1)
		r.Magnitude[j] = rounding / (32 * lapack.Roundoff) // schurNoise is then twice the rounding
	}
	m.ridge = 0
	f, err := m.raise(rounding)
	if errors.Is(err, ErrSingular) {
		f, err = m.raise(invertibleRidge)
	}
	if err != nil {
		return nil, err
	}
	m.flip.cancelled = r.C
	m.flip.reset(f, n, logDet, float64(start.Prior.Rows+2)*rounding+8*lapack.Roundoff*math.Abs(logDet))
	return &m.flip, nil
}

// raise adds to the diagonal of K, and prepares the inner model.
func (m *leftOutModel) raise(by float64) (nlp.Function, error) {
	m.ridge += by
	for j := range m.reduced.N() {
		m.reduced.C.Add(j, j, by)
	}
	m.start.begin(m.k, &m.reduced, Task{Warm: noWarm, Settings: nlp.Settings{Sharp: m.sharp}})
	return m.inner.Prepare(&m.start)
}

func (*leftOutModel) Remember(_, _ []float64) Memory { return Memory{} }

// Priorities favours, for the bound on the rows that are chosen, those of high leverage that are nearly in.
func (m *leftOutModel) Priorities(dst, x []float64) []float64 {
	if !m.direct {
		m.y = opposite(m.y, x)
		return m.inner.Priorities(dst, m.y)
	}
	for j, x := range x {
		dst = append(dst, x*x*math.Sqrt(math.Sqrt(1+1e-9-x))*(1-m.reduced.C.At(j, j)))
	}
	return dst
}

func (m *leftOutModel) AppendPieces(dst []proof.Piece, weight float64, x, parameters []float64) []proof.Piece {
	m.y = opposite(m.y, x)
	dst = m.inner.AppendPieces(dst, weight, m.y, parameters)
	last := &dst[len(dst)-1]
	last.Scale = append(slices.Clip(last.Scale), m.ridge) // the same matrix gives the checker the same cut
	return dst
}
