package mesp

import (
	"context"
	"errors"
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
	"github.com/mesp-solver/mesp/nlp"
)

// quickEffort is the tabu search behind the lower bound that comes with upper bounds.
var quickEffort = heuristic.Effort{Starts: 2, Patience: 60}

// bounder computes BoundResults for one goroutine. Each starts warm from the one before.
type bounder struct {
	*BoundOptions
	engine *bound.Engine
	clock  atomic.Int64
	warm   map[string]*bound.Warm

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
	if err := b.fix(result); err != nil {
		return nil, err
	}
	return result, b.prove(result)
}

func (b *bounder) begin(p *Problem) (list []bound.Task, err error) {
	b.problem, b.certificates, b.steps = p, nil, nil
	if b.root, err = rootnode.New(p.objective, b.engine, b.Seed); err != nil {
		return nil, err
	}
	if b.root.Decided() {
		return nil, instance.Errorf("the kept and excluded sites leave a single subset, so there is nothing to bound")
	}
	if b.LowerBound != nil && math.IsNaN(*b.LowerBound) {
		return nil, instance.Errorf("the lower bound is NaN")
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
		v.X = make([]float64, b.problem.N())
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

// fix sets the lower bound, and what each certificate fixes against it.
func (b *bounder) fix(result *BoundResult) error {
	result.LowerBound = b.root.Pool.Best()
	if solutions := b.root.Pool.Solutions(); len(solutions) > 0 {
		result.Selected = solutions[0].Sites
	}
	if b.LowerBound != nil {
		result.LowerBound = *b.LowerBound
		if result.LowerBound > b.root.Upper+defaultGap {
			return instance.Errorf("the lower bound %v is above the proven upper bound %v", result.LowerBound, b.root.Upper)
		}
	}
	for i := range result.Bounds {
		v := &result.Bounds[i]
		for _, f := range rootnode.Fixable(&b.certificates[i], b.root.Reduced.Sites, result.LowerBound) {
			if f.State == instance.In {
				v.FixedToOne = append(v.FixedToOne, f.Site)
			} else {
				v.FixedToZero = append(v.FixedToZero, f.Site)
			}
		}
	}
	return nil
}

// prove writes the certificates as the steps of a root that stays open.
func (b *bounder) prove(result *BoundResult) error {
	if b.Proof == nil {
		return nil
	}
	claim := proof.Claim{Solutions: b.root.Pool.Solutions(), Rest: math.Inf(1)}
	if result.Best >= 0 {
		claim.Rest = result.Bounds[result.Best].UpperBound
	}
	root := proof.Node{Fixed: b.problem.in.Fixed, Steps: b.steps, Ending: proof.Open}
	return writeProof(b.Proof, claim.Append(root.Append(criterion.Header(b.problem.objective, 1).Append(nil))))
}
