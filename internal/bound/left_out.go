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

// A design is an entropy problem in the rows that are left out. With M = P + FᵀF and K = I − FM⁻¹Fᵀ,
//
//	ldet(P + F[S,:]ᵀF[S,:]) = ldet M + ldet K[S̄,S̄],
//
// so entropy's bounds apply to K at e − x. They are named as for K⁻¹ = I + FP⁻¹Fᵀ, whose sites are the
// rows that are chosen.
var (
	designAugFact           = leftOut("aug-fact", augFactComplement)
	designAugFactComplement = leftOut("aug-fact-comp", augFact)
	designLinxDouble        = leftOut("linx-double", linxDouble)
)

func leftOut(name string, inner *Kind) *Kind {
	return &Kind{
		Name: name, Objective: Design, Cost: max(Dense, inner.Cost), Handicap: inner.Handicap,
		Complementary: inner.Complementary, Interior: inner.Interior,
		New: func(c Config) Model {
			return &leftOutModel{k: c.Kernels, inner: inner.New(c), whole: relaxations.NewNatural(c.Kernels)}
		},
	}
}

type leftOutModel struct {
	k       *lapack.Kernels
	inner   Model
	whole   *relaxations.Natural
	reduced instance.Reduced
	start   Start
	mirror  mirror
	ridge   float64
	y       []float64
}

func (m *leftOutModel) Prepare(start *Start) (nlp.Function, error) {
	n, r := start.N(), &m.reduced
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
	// The ridge keeps K above the true matrix, and above the checker's.
	ridge := 2*m.whole.Rounding() + 16*float64(n)*lapack.Roundoff
	r.S, r.Sites, r.C, r.Magnitude = n-start.S, start.Sites, m.whole.Products(nil), lapack.Grow(r.Magnitude, n)
	r.C.Mirror()
	floats.Scale(-1, r.C.Data)
	for j := range n {
		r.C.Add(j, j, 1+ridge)
		r.Magnitude[j] = ridge / (32 * lapack.Roundoff) // schurNoise is then twice the ridge
	}
	m.start.begin(m.k, r, Task{Warm: start.warm, Settings: nlp.Settings{Sharp: start.Sharp}})
	m.start.Memory = start.Memory
	f, err := m.inner.Prepare(&m.start)
	if err != nil {
		return nil, err
	}
	m.ridge = ridge
	m.mirror.reset(f, r.C, logDet, float64(start.Prior.Rows+2)*ridge+8*lapack.Roundoff*math.Abs(logDet))
	if saddle, ok := f.(nlp.Saddle); ok {
		return mirrorSaddle{mirror: &m.mirror, saddle: saddle}, nil
	}
	return &m.mirror, nil
}

func (m *leftOutModel) Remember(x, parameters []float64) Memory {
	m.y = opposite(m.y, x)
	return m.inner.Remember(m.y, parameters)
}

func (m *leftOutModel) Priorities(dst, x []float64) []float64 {
	m.y = opposite(m.y, x)
	return m.inner.Priorities(dst, m.y)
}

func (m *leftOutModel) AppendPieces(dst []proof.Piece, weight float64, x, parameters []float64) []proof.Piece {
	m.y = opposite(m.y, x)
	dst = m.inner.AppendPieces(dst, weight, m.y, parameters)
	last := &dst[len(dst)-1]
	last.Scale = append(slices.Clip(last.Scale), m.ridge) // the same matrix gives the checker the same cut
	return dst
}

// opposite returns e − x, in the storage of dst.
func opposite(dst, x []float64) []float64 {
	dst = lapack.Grow(dst, len(x))
	for j, v := range x {
		dst[j] = 1 - v
	}
	return dst
}

// mirror is the function offset + f(e − x), where f is a bound on K.
type mirror struct {
	f                 nlp.Function
	k                 lapack.Matrix
	offset, allowance float64
	all               []int
	y, g              []float64
}

func (m *mirror) reset(f nlp.Function, k lapack.Matrix, offset, allowance float64) {
	n := k.Rows
	m.f, m.k, m.offset, m.allowance = f, k, offset, allowance
	m.g, m.all = lapack.Grow(m.g, n), slices.Grow(m.all[:0], n)
	for j := range n {
		m.all = append(m.all, j)
	}
}

func (m *mirror) Eval(x []float64, tol float64) float64 {
	m.y = opposite(m.y, x)
	return m.offset + m.f.Eval(m.y, tol)
}

// Gradient asks for all sites, since set need not hold the support of e − x.
func (m *mirror) Gradient(set []int, g []float64) {
	m.f.Gradient(m.all, m.g)
	for k, j := range set {
		g[k] = -m.g[j]
	}
}

func (m *mirror) Hessian(set []int, weight float64, h lapack.Matrix) { m.f.Hessian(set, weight, h) }

func (m *mirror) Cut(sharp bool, slope []float64) (constant, allowance float64) {
	constant, allowance = m.f.Cut(sharp, slope)
	// The model allows for errors relative to K's diagonal, which is what cancellation has left of 1.
	cancellation := 0.0
	for j, y := range m.y {
		cancellation += y / m.k.At(j, j)
	}
	allowance *= max(1, cancellation/floats.Sum(m.y))
	allowance += m.allowance + float64(len(slope))*lapack.Roundoff*floats.Norm(slope, 1)
	constant += m.offset + floats.Sum(slope)
	floats.Scale(-1, slope)
	return constant, allowance
}

// mirrorSaddle is the mirror of an nlp.Saddle.
type mirrorSaddle struct {
	*mirror
	saddle nlp.Saddle
}

func (m mirrorSaddle) Anchor(gap float64) float64         { return m.offset + m.saddle.Anchor(gap) }
func (m mirrorSaddle) Parameters(dst []float64) []float64 { return m.saddle.Parameters(dst) }
func (m mirrorSaddle) Interior() bool                     { return m.saddle.Interior() }
