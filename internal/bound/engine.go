package bound

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
)

// Margin is the paper's margin between a bound and the value that it is compared with.
const Margin = 1e-10

// A rough solve only has to move x and the bound's memory in the right direction.
const (
	roughIterations = 2
	roughTolerance  = 1e-2
)

// ErrSingular means that a complementary bound was asked of a matrix that cannot be inverted.
var ErrSingular = errors.New("a complementary bound needs the inverse, and the matrix is singular or too near to it")

// Declined reports whether err only says that a bound could not be computed reliably.
func Declined(err error) bool {
	return errors.Is(err, nlp.ErrUndefined) || errors.Is(err, ErrSingular)
}

// Task asks for one bound.
type Task struct {
	Mix     Mix
	Weights []float64 // nil to optimise them
	Gamma   float64   // for the matrix as the user gave it; 0 to optimise it
	Warm    *Warm     // may be nil
	Point   []float64 // if set, the certificate is made here and nothing is optimised but the scaling
	nlp.Settings
}

// Outcome is a certified bound. Its values include the instance's offset.
type Outcome struct {
	nlp.Result
	Gamma float64 // 0 if the mix has none
	Mix   Mix
}

// Engine computes bounds for one goroutine, reusing its models and their buffers.
type Engine struct {
	Config
	solver    nlp.Solver
	ipopt     *nlp.Ipopt
	certifier nlp.Certifier
	models    map[*Kind]Model

	// The last bound.
	start   Start
	problem nlp.Problem
	mixed   []Model
	rule    proof.Rule
	given   proof.Piece // of a cut that came without a model
	out     Outcome
}

// NewEngine returns an engine.
func NewEngine(c Config) *Engine {
	e := &Engine{Config: c, models: map[*Kind]Model{}}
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
	if t.Mix.Direct() {
		return e.solveDirectly(r, t.Mix)
	}
	if t.Warm == nil || e.Paper {
		t.Warm = noWarm
	}
	for round := e.roundsDue(t); round > 0 && ctx.Err() == nil; round-- {
		rough := t
		rough.Settings = nlp.Settings{Sharp: t.Sharp, MaxIterations: roughIterations, Tolerance: roughTolerance}
		out, err := e.solve(ctx, r, rough)
		if err != nil || out.Infeasible || t.UseCutoff && out.Bound <= t.Cutoff {
			return out, err
		}
		t.Warm = e.Warm()
	}
	return e.solve(ctx, r, t)
}

func (e *Engine) solve(ctx context.Context, r *instance.Reduced, t Task) (*Outcome, error) {
	t.Gamma = math.Ldexp(t.Gamma, 2*r.Exponent)
	t.Cutoff -= r.Offset + r.OffsetError + Margin
	if err := e.prepare(r, t); err != nil {
		return nil, err
	}
	var result *nlp.Result
	var err error
	switch {
	case t.Point != nil:
		result, err = nlp.CertifyAt(&e.problem)
	case e.start.SearchGamma:
		result, err = e.searchGamma(ctx, t)
	default:
		result, err = e.run(ctx, t)
	}
	if err != nil {
		return nil, err
	}
	return e.finish(result, t.Mix), nil
}

func (e *Engine) solveDirectly(r *instance.Reduced, mix Mix) (*Outcome, error) {
	cert, rule, err := mix[0].Direct(e.Config, r)
	if err != nil {
		return nil, err
	}
	e.start.Reduced, e.rule, e.mixed = r, rule, e.mixed[:0]
	return e.finish(&nlp.Result{Certificate: cert, Value: cert.Bound - cert.Allowance}, mix), nil
}

// Certify returns the bound that the cut constant + slopeᵀx gives, which piece stands for in a proof.
func (e *Engine) Certify(r *instance.Reduced, constant float64, slope []float64, piece proof.Piece) *Outcome {
	e.start.Reduced, e.rule, e.given, e.mixed = r, proof.Cut, piece, e.mixed[:0]
	domain := polytope(r)
	cert := e.certifier.Certify(&domain, constant, 0, slope)
	return e.finish(&nlp.Result{Certificate: *cert, Value: math.Inf(-1)}, nil)
}

func polytope(r *instance.Reduced) nlp.Polytope {
	return nlp.Polytope{N: r.N(), S: r.S, A: r.A, B: r.B}
}

// prepare points the models at the instance, and states the problem.
func (e *Engine) prepare(r *instance.Reduced, t Task) error {
	p := &e.problem
	*p = nlp.Problem{
		Polytope:    polytope(r),
		Pieces:      p.Pieces[:0],
		Weights:     t.Weights,
		FreeWeights: t.Weights == nil && len(t.Mix) > 1 && t.Point == nil,
	}
	if p.FreeWeights && slices.Equal(t.Warm.mix, t.Mix) {
		p.Weights = t.Warm.weights
	}
	e.start.begin(e.Kernels, r, t)
	e.start.SearchGamma = e.Paper && t.Gamma == 0 && t.Mix.HasGamma() && t.Point == nil
	if t.Point != nil {
		p.Start = t.Point
	} else if !e.Paper {
		p.Start = e.start.point(t.Mix)
	}
	e.start.first = p.Start
	e.rule, e.mixed = proof.Cut, e.mixed[:0]
	for _, k := range t.Mix {
		if e.models[k] == nil {
			e.models[k] = k.New(e.Config)
		}
		e.start.Memory = e.start.recall(k)
		f, err := e.models[k].Prepare(&e.start)
		if err != nil {
			return err
		}
		e.mixed = append(e.mixed, e.models[k])
		p.Pieces = append(p.Pieces, f)
	}
	return nil
}

func (e *Engine) run(ctx context.Context, t Task) (*nlp.Result, error) {
	if e.ipopt != nil {
		paperHadHessian := len(t.Mix) == 1 && t.Mix[0].PaperHessian
		e.ipopt.BFGS = e.Curvature == BFGS || e.Curvature == DefaultCurvature && e.Paper && !paperHadHessian
	}
	return e.solver.Solve(ctx, &e.problem, t.Settings)
}

// finish moves a result from the reduced matrix to the original one. The models allow for their own
// rounding; the rounding of the Schur complement is larger by the cancellation in it.
func (e *Engine) finish(result *nlp.Result, mix Mix) *Outcome {
	r, out := e.start.Reduced, &e.out
	*out = Outcome{Result: *result, Mix: mix}
	cancellation := 0.0
	for j, x := range out.X {
		if x > 0 && r.Magnitude != nil && r.Magnitude[j] > 0 {
			cancellation += x * math.Abs(r.Magnitude[j]/r.C.At(j, j)-1) / float64(r.S)
		}
	}
	slack := Margin + r.OffsetError + out.Allowance*cancellation
	if !out.Infeasible {
		out.Bound += r.Offset + slack
		out.Allowance += slack
	}
	if math.IsNaN(out.Bound) {
		out.Bound = math.Inf(1)
	}
	out.Value += r.Offset
	for i, k := range mix {
		if k.Gamma && len(out.Parameters[i]) > 0 {
			out.Gamma = math.Ldexp(out.Parameters[i][0], -2*r.Exponent)
		}
	}
	return out
}

// Priorities appends, for each site, how much branching on it promises for the last outcome, which
// must come from a solver. A mix follows its heaviest bound.
func (e *Engine) Priorities(dst []float64) []float64 {
	return e.mixed[floats.MaxIdx(e.out.Weights)].Priorities(dst, e.out.X)
}

// Step returns the data of the last outcome, as a proof holds it.
func (e *Engine) Step() proof.Step {
	r, out := e.start.Reduced, &e.out
	step := proof.Step{Rule: e.rule, Bound: math.Inf(1)}
	for a, pi := range out.Pi {
		if pi > 0 {
			step.Pi = append(step.Pi, proof.Price{Row: r.Rows[a], Value: pi * r.RowScale[a]})
		}
	}
	if out.Infeasible {
		step.Rule = proof.Rows
		return step
	}
	if len(out.Mix) == 0 {
		step.Pieces = []proof.Piece{e.given}
	}
	for i, model := range e.mixed {
		if out.Weights[i] > 0 {
			step.Pieces = model.AppendPieces(step.Pieces, out.Weights[i], out.X, out.Parameters[i])
		}
	}
	return step
}

// Last returns the last outcome, and the original indices of the sites that it runs over.
func (e *Engine) Last() (out *Outcome, sites []int) { return &e.out, e.start.Sites }
