package nlp

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/native"
)

const (
	// negligible is the value below which Ipopt's interior x is taken for zero between rounds.
	negligible = 1e-5
	// droppingRounds is how long variables may leave the working set; after that it only grows.
	droppingRounds = 4
	// A BFGS solve that ends with a gap above restartGap is started again, up to bfgsRestarts times.
	bfgsRestarts, restartGap = 3, 8e-8
	// rowRelaxation gives an interior to a polytope that has none.
	rowRelaxation = 1e-11
)

// Ipopt solves Problems with Ipopt, through callbacks. All solves in a process take turns.
type Ipopt struct {
	// BFGS withholds the exact Hessian.
	BFGS bool
	// Plain gives Ipopt all variables at once, in place of working sets.
	Plain bool
	// Options are set after the defaults.
	Options []native.Option
	// Log receives Ipopt's own log.
	Log io.Writer

	iterate
}

// Solve implements Solver.
func (o *Ipopt) Solve(ctx context.Context, p *Problem, s Settings) (*Result, error) {
	s = s.withDefaults()
	if err := o.begin(p, s.Sharp, 0); err != nil {
		return nil, err
	}
	for round, restarts := 0, 0; ; round++ {
		cert := o.certify()
		if s.met(&o.best) || o.best.Iterations >= s.MaxIterations || ctx.Err() != nil {
			break
		}
		previous := slices.Clone(o.set)
		if round == 0 {
			previous = nil
		}
		if o.chooseSet(round, cert); subset(o.set, previous) {
			// BFGS can lose its way short of the optimum, and a fresh estimate then gets there.
			if restarts++; !o.BFGS || restarts > bfgsRestarts || o.best.Bound-o.best.Value < restartGap {
				break
			}
		}
		if err := o.round(ctx, s, restarts > 0); err != nil {
			return nil, err
		}
		if !o.eval(o.x, 0) {
			break
		}
	}
	return o.result()
}

func subset(a, b []int) bool {
	return !slices.ContainsFunc(a, func(j int) bool {
		_, found := slices.BinarySearch(b, j)
		return !found
	})
}

// chooseSet prices all variables and picks those of the next round.
func (o *Ipopt) chooseSet(round int, cert *Certificate) {
	if o.Plain {
		o.choose(cert.Pi, 0, o.p.N)
		return
	}
	for j, v := range o.x {
		if v < negligible && round < droppingRounds && !o.interior {
			o.x[j] = 0
		}
	}
	spare := 0
	if round == 0 || o.bound-o.objective() > negligible {
		spare = 5 + o.support()/8
	}
	o.choose(cert.Pi, 10+o.support(), spare)
}

// round runs Ipopt on the working set and leaves its answer in x and α.
func (o *Ipopt) round(ctx context.Context, s Settings, restart bool) error {
	p, size := o.p, len(o.set)
	prog := newProgram(ctx, o, s)
	task := native.Task{Program: prog, NoHessian: o.BFGS && size > denseBFGSLimit, Log: o.Log}
	for _, j := range o.set {
		task.X, task.Lower, task.Upper = append(task.X, o.x[j]), append(task.Lower, 0), append(task.Upper, 1)
	}
	task.RowLower, task.RowUpper = []float64{float64(p.S)}, []float64{float64(p.S)}
	for _, b := range p.B {
		task.RowLower, task.RowUpper = append(task.RowLower, -native.Infinity), append(task.RowUpper, b+rowRelaxation)
	}
	if p.FreeWeights {
		task.X = append(task.X, o.objective()-1)
		task.Lower, task.Upper = append(task.Lower, -native.Infinity), append(task.Upper, native.Infinity)
		for range p.Pieces {
			task.RowLower, task.RowUpper = append(task.RowLower, -native.Infinity), append(task.RowUpper, 0)
		}
	}
	task.Options = []native.Option{
		{Name: "tol", Value: "1e-10"},
		{Name: "constr_viol_tol", Value: "1e-10"},
		{Name: "max_iter", Value: "1000"},
		{Name: "mu_strategy", Value: "adaptive"},
		{Name: "mu_min", Value: "1e-13"},
		{Name: "nlp_scaling_method", Value: "none"},
		// The models are defined only inside the box.
		{Name: "bound_relax_factor", Value: "0"},
		{Name: "honor_original_bounds", Value: "yes"},
	}
	if restart {
		task.Options = append(task.Options, native.Option{Name: "bound_push", Value: "1e-7"}, native.Option{Name: "bound_frac", Value: "1e-7"})
	}
	task.Options = append(task.Options, o.Options...)

	out, err := native.SolveIpopt(task)
	if err != nil {
		return err
	}
	o.best.Iterations += out.Iterations
	// After a stop by the callback Ipopt may return no point, so the last iterate is taken.
	if prog.last != nil {
		prog.place(prog.last)
	}
	if p.FreeWeights {
		o.setWeights(out.Multipliers[1+len(p.B):])
	}
	if math.IsNaN(o.x[o.set[0]]) {
		return fmt.Errorf("%w (Ipopt's status is %d)", ErrUndefined, out.Status)
	}
	return nil
}
