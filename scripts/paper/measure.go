package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/mesp-solver/mesp"
)

// largeTimeFactor stretches -time-limit on the large matrix, where the root alone takes seconds.
const largeTimeFactor = 5

// setup names a way to solve the relaxations.
type setup string

const (
	paperSetup  setup = "paper"      // Ipopt, used as the paper uses Knitro
	bfgsSetup   setup = "paper-bfgs" // the same, without the Hessian of linx
	newtonSetup setup = "newton"     // this solver's own engine
)

func (s setup) engine() mesp.Engine {
	switch s {
	case paperSetup:
		return mesp.Engine{Paper: true}
	case bfgsSetup:
		return mesp.Engine{Paper: true, Hessian: mesp.HessianBFGS}
	}
	return mesp.Engine{Solver: mesp.Newton}
}

// gammaSearch stands among the bounds for the optimisation of γ. As in the paper, it is timed
// apart from "linx", which is one solve at the γ that it found.
const gammaSearch = "gamma"

var (
	paperBounds = []string{"fact", "fact-comp", "linx"}
	newerBounds = []string{"aug-fact", "aug-fact-comp", "linx-double"}
	mixes       = []string{"fact+linx", "fact+fact-comp", "fact-comp+linx"}
)

// applicable returns the bounds that exist for the study's matrix: a complementary one needs C⁻¹.
func (st *study) applicable(lists ...[]string) []string {
	return slices.DeleteFunc(slices.Concat(lists...), func(name string) bool {
		return st.singular && strings.Contains(name, "-comp")
	})
}

// row holds all that is measured at one s.
type row struct {
	s               int
	swap, heuristic float64 // the values of greedy with swaps, and of all the heuristics
	search          *mesp.Result
	measurements    []measurement
}

// measurement is one bound by one set-up. Its Elapsed is the mean over -repeats.
type measurement struct {
	setup setup
	mesp.BoundValue
}

// best is the best known value, or −Inf.
func (r row) best() float64 { return max(r.swap, r.heuristic, r.search.LowerBound) }

// value returns f of a measurement, or NaN if that was not made or was declined.
func (r row) value(s setup, bound string, f func(measurement) float64) float64 {
	for _, m := range r.measurements {
		if m.setup == s && m.Name == bound && m.Declined == "" {
			return f(m)
		}
	}
	return math.NaN()
}

// either is value by the paper's set-up where there is one, and by the Newton engine otherwise.
func (r row) either(bound string, f func(measurement) float64) float64 {
	if v := r.value(paperSetup, bound, f); !math.IsNaN(v) {
		return v
	}
	return r.value(newtonSetup, bound, f)
}

func seconds(m measurement) float64    { return m.Elapsed.Seconds() }
func upperBound(m measurement) float64 { return m.UpperBound }
func fixedCount(m measurement) float64 { return float64(len(m.FixedToZero) + len(m.FixedToOne)) }

// runner conducts studies. It computes one thing at a time, so that no timing disturbs another.
type runner struct {
	settings
	ipopt    bool
	progress *log.Logger
}

func (r *runner) runsPaperSetup(st *study) bool { return r.ipopt && (r.full || !st.large) }

func (r *runner) limit(st *study) time.Duration {
	if st.large {
		return largeTimeFactor * r.timeLimit
	}
	return r.timeLimit
}

func (r *runner) conduct(ctx context.Context, st *study) (exhibit, error) {
	if st.fixing {
		return r.iteratedFixing(ctx, st)
	}
	for i, p := range st.problems {
		started := time.Now()
		row, err := r.subsets(ctx, st, p)
		if err == nil {
			err = r.bounds(ctx, st, p, &row)
		}
		if err != nil {
			return exhibit{}, fmt.Errorf("s = %d: %w", p.S(), err)
		}
		st.rows = append(st.rows, row)
		r.progress.Printf("%s %d/%d: s = %d, best %.6f (%s), %.1f s",
			st.name, i+1, len(st.problems), p.S(), row.best(), row.search.Status, time.Since(started).Seconds())
	}
	return st.comparison(), nil
}

// subsets starts a row with the lower bounds.
func (r *runner) subsets(ctx context.Context, st *study, p *mesp.Problem) (out row, err error) {
	heuristic := func(methods []mesp.Method) (float64, error) {
		ctx, cancel := context.WithTimeout(ctx, r.limit(st))
		defer cancel()
		result, err := mesp.Heuristic(ctx, p, mesp.HeuristicOptions{Methods: methods})
		if err != nil {
			return 0, err
		}
		return result.LowerBound, nil
	}
	out.s = p.S()
	classical := []mesp.Method{mesp.Greedy, mesp.Swap}
	if !st.singular {
		classical = append(classical, mesp.DualGreedy)
	}
	if out.swap, err = heuristic(classical); err != nil {
		return out, err
	}
	if out.heuristic, err = heuristic(nil); err != nil {
		return out, err
	}
	out.search, err = mesp.Solve(ctx, p, mesp.SolveOptions{TimeLimit: r.limit(st)})
	return out, err
}

// bounds adds the upper bounds to a row.
func (r *runner) bounds(ctx context.Context, st *study, p *mesp.Problem, out *row) error {
	type task struct {
		setup  setup
		bounds []string
	}
	own := st.applicable([]string{gammaSearch}, paperBounds, newerBounds)
	if !st.large {
		own = st.applicable(own, mixes)
	} else if !r.full {
		// Each of its iterations is dense in n, whatever s is.
		own = slices.DeleteFunc(own, func(name string) bool { return name == "linx-double" })
	}
	tasks := []task{{newtonSetup, own}}
	if r.runsPaperSetup(st) {
		tasks = append(tasks, task{paperSetup, st.applicable([]string{gammaSearch}, paperBounds)}, task{bfgsSetup, []string{"linx"}})
	}
	var gamma float64 // of the latest search, so BFGS solves the very problem that the exact Hessian did
	for _, t := range tasks {
		for _, name := range t.bounds {
			o := mesp.BoundOptions{Engine: t.setup.engine(), Bounds: []string{name}, NoHeuristic: true}
			if best := out.best(); finite(best) {
				o.LowerBound = &best
			}
			switch name {
			case gammaSearch:
				o.Bounds = []string{"linx"}
			case "linx":
				o.Gamma = gamma
			}
			if st.large && r.full {
				r.progress.Printf("%s: s = %d, starting %s (%s)", st.name, p.S(), name, t.setup)
			}
			v, err := r.timed(ctx, p, o)
			if err != nil {
				return fmt.Errorf("%s (%s): %w", name, t.setup, err)
			}
			if v.Name = name; name == gammaSearch {
				gamma = v.Gamma
			}
			out.measurements = append(out.measurements, measurement{t.setup, v})
		}
	}
	return nil
}

// timed computes one bound -repeats times, each from a cold start.
func (r *runner) timed(ctx context.Context, p *mesp.Problem, o mesp.BoundOptions) (v mesp.BoundValue, err error) {
	var total time.Duration
	for range r.repeats {
		result, err := mesp.Bound(ctx, p, o)
		if err != nil {
			return v, err
		}
		v = result.Bounds[0]
		total += v.Elapsed
	}
	v.Elapsed = total / time.Duration(r.repeats)
	return v, nil
}
