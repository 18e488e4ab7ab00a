package bound

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
)

// fixingMargin is the paper's margin between a bound and the value that it is compared with.
const fixingMargin = 1e-10

// ErrSingular means that a complementary bound was asked of a matrix that cannot be inverted.
var ErrSingular = errors.New("a complementary bound needs the inverse, and the matrix is singular or too near to it")

// Method is a solver.
type Method uint8

// The methods.
const (
	Newton Method = iota
	Ipopt
	LBFGS
)

// Curvature is what Ipopt is given as second derivatives.
type Curvature uint8

// The choices. Usual is exact, but for factorization bounds in the paper's set-up.
const (
	Usual Curvature = iota
	Exact
	BFGS
)

// Factorization is the F of C = FFᵀ.
type Factorization uint8

// The choices. With NoFactor the model works on C itself.
const (
	NoFactor Factorization = iota
	CholeskyFactor
	SpectralFactor
	SquareRootFactor
)

// Config says how bounds are computed.
type Config struct {
	Kernels       *lapack.Kernels
	Method        Method
	Paper         bool // all variables, a cold start, an explicit factor, and a search for γ
	Curvature     Curvature
	Factorization Factorization
	Options       []native.Option
	Log           io.Writer
}

// Task asks for one bound.
type Task struct {
	Mix     Mix
	Weights []float64 // nil to optimise them
	Gamma   float64   // of linx, for the matrix as the user gave it; 0 to optimise it
	Warm    *Warm     // may be nil
	Point   []float64 // if set, the certificate is made here and nothing is optimised but the scaling
	nlp.Settings
}

// Outcome is a certified bound. Its values include the instance's offset.
type Outcome struct {
	nlp.Result
	Gamma float64 // of linx, or 0
	Mix   Mix
}

// Engine computes bounds for one goroutine, reusing its models and their buffers.
type Engine struct {
	Config
	models
	solver  nlp.Solver
	ipopt   *nlp.Ipopt
	problem nlp.Problem
	r       *instance.Reduced
	out     Outcome

	certifier nlp.Certifier
	slope     []float64
}

// NewEngine returns an engine.
func NewEngine(c Config) *Engine {
	e := &Engine{Config: c, models: newModels(c)}
	switch c.Method {
	case Newton:
		e.solver = nlp.NewNewton(c.Kernels)
	case Ipopt:
		e.ipopt = &nlp.Ipopt{Plain: c.Paper, Options: c.Options, Log: c.Log}
		e.solver = e.ipopt
	case LBFGS:
		e.solver = new(nlp.LBFGS)
	}
	return e
}

// Solve bounds r, which needs 0 < r.S < r.N(). The outcome is valid until the next call.
func (e *Engine) Solve(ctx context.Context, r *instance.Reduced, t Task) (*Outcome, error) {
	e.r = r
	if t.Mix.Has(Spectral) {
		return e.spectral()
	}
	if t.Warm == nil || e.Paper {
		t.Warm = new(Warm)
	}
	if t.Gamma > 0 {
		t.Gamma = math.Ldexp(t.Gamma, 2*r.Exponent)
	}
	t.Cutoff -= r.Offset + r.OffsetError + fixingMargin
	if err := e.prepare(t); err != nil {
		return nil, err
	}
	var result *nlp.Result
	var err error
	switch {
	case t.Point != nil:
		result, err = nlp.CertifyAt(&e.problem)
	case e.searchesGamma(t):
		result, err = e.searchGamma(ctx, t)
	default:
		result, err = e.run(ctx, t.Mix, t.Settings)
	}
	if err != nil {
		return nil, err
	}
	return e.finish(result, t.Mix), nil
}

func (e *Engine) run(ctx context.Context, mix Mix, s nlp.Settings) (*nlp.Result, error) {
	if e.ipopt != nil {
		linxOnly := len(mix) == 1 && (mix[0] == Linx || mix[0] == LinxDouble)
		e.ipopt.BFGS = e.Curvature == BFGS || e.Curvature == Usual && e.Paper && !linxOnly
	}
	return e.solver.Solve(ctx, &e.problem, s)
}

// finish moves a result from the reduced matrix to the original one. The models allow for their own
// rounding; the rounding of the Schur complement is larger by the cancellation in it.
func (e *Engine) finish(result *nlp.Result, mix Mix) *Outcome {
	r, out := e.r, &e.out
	*out = Outcome{Result: *result, Mix: mix}
	cancellation := 0.0
	for j, x := range out.X {
		if x > 0 && r.Magnitude[j] > 0 {
			cancellation += x * math.Abs(r.Magnitude[j]/r.C.At(j, j)-1) / float64(r.S)
		}
	}
	slack := fixingMargin + r.OffsetError + out.Allowance*cancellation
	if !out.Infeasible {
		out.Bound += r.Offset + slack
		out.Allowance += slack
	}
	if math.IsNaN(out.Bound) {
		out.Bound = math.Inf(1)
	}
	out.Value += r.Offset
	for i, k := range mix {
		if k == Linx && len(out.Parameters[i]) > 0 {
			out.Gamma = math.Ldexp(out.Parameters[i][0], -2*r.Exponent)
		}
	}
	return out
}

// Diagonal returns the bound of Hadamard's inequality, ldet C[S,S] ≤ Σ log Cⱼⱼ. It needs no solver
// and never fails.
func (e *Engine) Diagonal(r *instance.Reduced) *Outcome {
	e.r, e.slope = r, lapack.Grow(e.slope, r.N())
	for j := range e.slope {
		e.slope[j] = math.Log(max(r.Floor, r.C.At(j, j)) + 16*lapack.Roundoff*r.Magnitude[j])
	}
	cert := e.certifier.Certify(&nlp.Polytope{N: r.N(), S: r.S, A: r.A, B: r.B}, 0, 0, e.slope)
	return e.finish(&nlp.Result{Certificate: *cert, Value: math.Inf(-1)}, nil)
}

// Step returns the data of the last outcome, as a proof holds it.
func (e *Engine) Step() proof.Step {
	out := &e.out
	step := proof.Step{Rule: proof.Cut, Bound: math.Inf(1)}
	for a, pi := range out.Pi {
		if pi > 0 {
			step.Pi = append(step.Pi, proof.Price{Row: e.r.Rows[a], Value: pi * e.r.RowScale[a]})
		}
	}
	switch {
	case out.Infeasible:
		step.Rule = proof.Rows
	case len(out.Mix) == 0:
		step.Pieces = []proof.Piece{{Model: proof.Diagonal, Weight: 1}}
	case out.Mix.Has(Spectral):
		step.Rule = proof.Spectral
	default:
		for i, k := range out.Mix {
			if out.Weights[i] > 0 {
				step.Pieces = append(step.Pieces, e.piece(k, out.Weights[i], out.X, out.Parameters[i]))
			}
		}
	}
	return step
}
