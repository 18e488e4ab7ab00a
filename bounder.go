package mesp

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/rootnode"
	"github.com/mesp-solver/mesp/internal/search"
	"github.com/mesp-solver/mesp/nlp"
)

// quickEffort is the tabu search behind the lower bound that comes with upper bounds.
var quickEffort = heuristic.Effort{Starts: 2, Patience: 60}

var errNothingToBound = inputErrorf("the kept and excluded sites leave a single subset, so there is nothing to bound")

// bounder computes BoundResults for one goroutine. Each starts warm from the one before.
type bounder struct {
	*BoundOptions
	engine *bound.Engine
	clock  atomic.Int64
	warm   map[string]*bound.Warm
	// patient lets the low-rank bound use the time up to the deadline.
	patient bool

	problem      *Problem
	root         *rootnode.Root
	certificates []nlp.Certificate
	steps        []proof.Step
}

func newBounder(c bound.Config, o *BoundOptions) *bounder {
	b := &bounder{BoundOptions: o, warm: map[string]*bound.Warm{}}
	if o.TimeKernels {
		c.Kernels = c.Kernels.Timed(&b.clock)
	}
	b.engine = bound.NewEngine(c)
	return b
}

func (b *bounder) run(ctx context.Context, p *Problem) (*BoundResult, error) {
	if b.LowerBound != nil && math.IsNaN(*b.LowerBound) {
		return nil, instance.Errorf("the lower bound is NaN")
	}
	wide, err := p.surveyFor(ctx, &b.Engine, b.engine.Config, b.Bounds, criterion.AllMethods, p.N() > instance.LargeOrder)
	if err != nil {
		return nil, err
	} else if wide != nil {
		return wide.bound(ctx, b.BoundOptions, b.patient)
	}
	list, err := b.begin(p)
	if err != nil {
		return nil, err
	}
	result := &BoundResult{N: p.N(), S: p.S(), Best: -1}
	b.root.Construct(ctx)
	for _, t := range list {
		if ctx.Err() != nil && result.Best >= 0 {
			break
		}
		value, err := b.compute(ctx, t)
		switch {
		case errors.Is(err, bound.ErrSingular) && len(b.Bounds) == 0:
			continue
		case errors.Is(err, bound.ErrSingular):
			return nil, instance.Errorf("%s: %v", t.Mix, err)
		case bound.Declined(err):
			value.Declined, value.UpperBound, value.DualityGap = err.Error(), math.Inf(1), math.NaN()
			b.certificates = append(b.certificates, nlp.Certificate{Infeasible: true})
		case err != nil:
			return nil, err
		case result.Best < 0 || value.UpperBound < result.Bounds[result.Best].UpperBound:
			result.Best = len(result.Bounds)
		}
		result.Bounds = append(result.Bounds, value)
	}
	b.root.Explore(ctx, quickEffort, defaultGap)
	if err := b.root.Check(); err != nil {
		return nil, err
	}
	if err := result.setLower(b.BoundOptions, b.root.Pool, b.root.Upper); err != nil {
		return nil, err
	}
	for i := range result.Bounds {
		result.Bounds[i].setFixings(&b.certificates[i], b.root.Reduced.Sites, result.LowerBound)
	}
	p.inRows(result)
	return result, result.prove(b.Proof, p, b.root.Pool, b.steps)
}

func (b *bounder) begin(p *Problem) (list []bound.Task, err error) {
	b.problem, b.certificates, b.steps = p, nil, nil
	if b.root, err = rootnode.New(p.objective, b.engine, b.Seed, b.Threads); err != nil {
		return nil, err
	}
	if b.root.Decided() {
		return nil, errNothingToBound
	}
	if b.LowerBound != nil || b.NoHeuristic {
		b.root.Methods = 0
	}
	r, names := b.root.Reduced, b.Bounds
	if len(names) == 0 {
		names = p.objective.Bounds().Shown(r.N(), r.S, b.Paper).Names()
	}
	if list, err = p.tasks(names, b.Gamma, b.Alpha, b.Tolerance); err != nil || b.Point == nil {
		return list, err
	}
	if p.copies() > 1 {
		return nil, instance.Errorf("a point cannot be given for a design with replicates")
	}
	if len(b.Point) != p.N() || slices.ContainsFunc(b.Point, func(x float64) bool { return !(x >= 0 && x <= 1) }) {
		return nil, instance.Errorf("the point must have %d entries between 0 and 1", p.N())
	}
	for i := range list {
		for _, j := range r.Sites {
			list[i].Point = append(list[i].Point, b.Point[j])
		}
	}
	return list, nil
}

func (b *bounder) compute(ctx context.Context, t bound.Task) (BoundValue, error) {
	v := BoundValue{Name: t.Mix.String()}
	started, ticks := time.Now(), b.clock.Load()
	t.Warm = b.warm[v.Name]
	out, err := b.root.Bound(ctx, t)
	// A warm start may cost time, but no tightness.
	if t.Warm != nil && (err != nil || math.Abs(out.Bound-out.Value) > max(defaultGap, 2*t.Tolerance)) {
		t.Warm = nil
		out, err = b.root.Bound(ctx, t)
	}
	v.Elapsed, v.KernelTime = time.Since(started), time.Duration(b.clock.Load()-ticks)
	if err != nil {
		return v, err
	}
	v.UpperBound = out.Bound
	v.DualityGap = math.Abs(out.Bound - out.Value)
	v.Gamma = out.Gamma
	v.Iterations = out.Iterations
	if out.Infeasible {
		v.DualityGap = 0
	}
	if len(t.Mix) > 1 {
		v.Alpha = slices.Clone(out.Weights)
	}
	if out.X != nil {
		b.warm[v.Name] = b.engine.Warm()
		v.Solver = b.Solver
		v.X = make([]float64, b.problem.in.N())
		for _, j := range b.root.Reduced.Ones {
			v.X[j] = 1
		}
		for k, j := range b.root.Reduced.Sites {
			v.X[j] = out.X[k]
		}
		if b.Dual && !out.Infeasible {
			if v.Dual, err = b.dual(out); err != nil {
				return v, err
			}
		}
	}
	b.certificates = append(b.certificates, nlp.Certificate{})
	b.certificates[len(b.certificates)-1].Set(&out.Certificate)
	if b.Proof != nil {
		b.steps = append(b.steps, b.engine.Step())
		b.steps[len(b.steps)-1].Bound = out.Bound
	}
	b.root.Round(ctx, out)
	return v, nil
}

func (b *bounder) dual(out *bound.Outcome) (*Dual, error) {
	r := b.root.Reduced
	d := &Dual{Pi: make([]float64, len(b.problem.in.B)), Pieces: make([]DualPiece, len(out.Mix))}
	d.Upsilon, d.Nu, d.Tau = out.Multipliers()
	for a, i := range r.Rows {
		d.Pi[i] = out.Pi[a] * r.RowScale[a]
	}
	for i, weight := range out.Weights {
		if weight > 0 {
			piece, err := b.engine.Dual(i)
			if err != nil {
				return nil, err
			}
			if piece.Theta.Rows > 0 {
				d.Pieces[i] = DualPiece{Theta: mat.NewSymDense(piece.Theta.Rows, piece.Theta.Data), Factor: dense(piece.Factor), Shift: piece.Shift}
			}
		}
	}
	return d, nil
}

// setLower sets the lower bound, from the options or else from pool.
func (r *BoundResult) setLower(o *BoundOptions, pool *search.Pool, upper float64) error {
	r.LowerBound, r.Selected = pool.Best(), pool.Leader().Sites
	if o.LowerBound != nil {
		r.LowerBound = *o.LowerBound
		if r.LowerBound > upper+defaultGap {
			return instance.Errorf("the lower bound %v is above the proven upper bound %v", r.LowerBound, upper)
		}
	}
	return nil
}

// setFixings lists what a certificate over sites fixes against lower.
func (v *BoundValue) setFixings(certificate *nlp.Certificate, sites []int, lower float64) {
	for _, f := range rootnode.Fixable(certificate, sites, lower) {
		if f.State == instance.In {
			v.FixedToOne = append(v.FixedToOne, f.Site)
		} else {
			v.FixedToZero = append(v.FixedToZero, f.Site)
		}
	}
}

// prove writes the certificates as the steps of a root that stays open.
func (r *BoundResult) prove(sink io.Writer, p *Problem, pool *search.Pool, steps []proof.Step) error {
	if sink == nil {
		return nil
	}
	claim := proof.Claim{Solutions: pool.Solutions(), Rest: math.Inf(1)}
	if r.Best >= 0 {
		claim.Rest = r.Bounds[r.Best].UpperBound
	}
	root := proof.Node{Fixed: p.in.Fixed, Steps: steps, Ending: proof.Open}
	return writeProof(sink, claim.Append(root.Append(criterion.Header(p.objective, 1).Append(nil))))
}
