package mesp

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"time"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/search"
)

// maxTop keeps the list of solutions, which every checkpoint and proof holds, of a sensible size.
const maxTop = 100_000

// SolveOptions are the options of Solve and Split. The callbacks are called one at a time.
type SolveOptions struct {
	Engine
	// Bound names the one bound or mix to use. By default the search chooses, node by node.
	Bound string
	// Gap is the absolute gap within which a subset counts as optimal. The default is 1e-6.
	Gap float64
	// Top is how many of the best subsets to find and prove. The default is 1.
	Top int
	// The limits count this call alone, not the runs that it resumes. Zero is no limit.
	TimeLimit time.Duration
	NodeLimit int64
	// NoHeuristics leaves finding subsets to the tree.
	NoHeuristics bool

	// Progress is called after the root, every ProgressEvery (by default a second), and at the end.
	Progress      func(Progress)
	ProgressEvery time.Duration

	// Proof receives the proof as it grows. With Resume it must continue the earlier proof, cut back
	// to Resume.ProofBytes().
	Proof io.Writer

	// Resume continues a search. Gap and Top then default to what they were, and Top cannot change.
	Resume *Checkpoint
	// Save is called every SaveEvery (by default a minute), and at the end. By then the first
	// ProofBytes() of the proof have been written. An error stops the search.
	Save      func(*Checkpoint) error
	SaveEvery time.Duration

	// Exchange is given the best subsets, and returns any that others have found; they are checked.
	// It is called at the start, every ExchangeEvery (by default five seconds), and at the end.
	Exchange      func([]Solution) [][]int
	ExchangeEvery time.Duration
}

// Progress is a view of a running search.
type Progress struct {
	Nodes, Open            int64
	LowerBound, UpperBound float64
	// Explored is the share of the tree that is done, counting each child as half of its parent.
	Explored float64
	Elapsed  time.Duration // in this call
}

// Solve proves an optimum by parallel branch-and-bound. With one thread, a run can be repeated exactly.
//
// Among many sites of like variance it begins with rounds of annealing and of the LowRank bound, which
// count as nodes. If a tree is out of reach, those go on until the time limit or, without one, until the
// bound is as tight as it gets; the status is then StatusFeasible.
//
// A part from Split proves nothing about the whole problem, so its result has no finite upper bound, and
// is never optimal or infeasible. Its last Checkpoint tells how far it is, and Merge speaks for the whole.
//
// If the proof or a checkpoint cannot be written, the search stops, and Solve returns the error
// together with the valid result so far.
func Solve(ctx context.Context, p *Problem, o SolveOptions) (*Result, error) {
	state, config, err := o.prepare(p)
	if err != nil {
		return nil, err
	}
	ctx, stop := o.limit(ctx)
	defer stop()
	before := state.Nodes
	state, err = search.Run(ctx, p.objective, state, config)
	if _, bad := errors.AsType[*InputError](public(err)); bad || state == nil || errors.Is(err, criterion.ErrFalseBound) {
		return nil, public(err)
	}
	whole := len(state.Part) == 0
	if err == nil && whole && state.OnlySingular() {
		return nil, errOnlySingular
	}
	if err == nil {
		err = writeProof(o.Proof, state.Claim().Append(nil))
	}
	r := stateResult(p, state)
	if !whole {
		r.UpperBound, r.Rest = math.Inf(1), math.Inf(1)
	}
	r.conclude(ctx, whole && state.Settled() && !state.OnlySingular(), o.NodeLimit > 0 && state.Nodes-before >= o.NodeLimit)
	if err != nil && r.Status != StatusOptimal && r.Status != StatusInfeasible {
		r.Status = StatusInterrupted
	}
	return r, public(err)
}

func stateResult(p *Problem, state *search.State) *Result {
	r := newResult(p, state.Solutions, state.Rest())
	r.Nodes, r.Elapsed, r.Singular = state.Nodes, state.Elapsed, state.Singular
	return r
}

func (o *SolveOptions) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if o.TimeLimit > 0 {
		return context.WithTimeout(ctx, o.TimeLimit)
	}
	return context.WithCancel(ctx)
}

func (o *SolveOptions) check() error {
	switch {
	case !(o.Gap >= 0) || math.IsInf(o.Gap, 1):
		return inputErrorf("the gap is %v; it must be finite and not negative", o.Gap)
	case o.Top < 0 || o.Top > maxTop:
		return inputErrorf("top is %d; it must be between 1 and %d", o.Top, maxTop)
	case o.TimeLimit < 0 || o.NodeLimit < 0:
		return inputErrorf("a limit cannot be negative")
	case o.Solver == LBFGS:
		return inputErrorf("the solver lbfgs is only for comparing bounds")
	}
	return nil
}

// prepare turns the options into the state to search from, and the search's configuration.
func (o *SolveOptions) prepare(p *Problem) (state *search.State, c search.Config, err error) {
	if err := o.check(); err != nil {
		return nil, c, err
	}
	if c.Engine, err = o.resolve(Newton); err != nil {
		return nil, c, err
	}
	if o.Kernels == "" {
		c.Engine.Kernels = c.Engine.Kernels.Tuned()
	}
	if o.Bound != "" && (o.Bound != LowRank || p.Criterion() != CriterionEntropy) {
		list, err := p.checkedTasks([]string{o.Bound}, nil, 0, nil)
		if err != nil {
			return nil, c, err
		}
		c.Mix = list[0].Mix
		if c.Mix.Direct() {
			return nil, c, inputErrorf("the %s bound gives nothing to branch on; fact is never weaker", c.Mix)
		}
	}
	c.Threads = o.Threads
	c.Seed = o.Seed
	c.NodeLimit = o.NodeLimit
	c.NoHeuristics = o.NoHeuristics
	c.Proof = o.Proof
	o.connect(p, &c)
	if o.Resume == nil {
		state = search.Start(p.objective, cmp.Or(o.Top, 1), cmp.Or(o.Gap, defaultGap))
		if o.Save != nil {
			state.Fingerprint = p.Fingerprint()
		}
		return state, c, nil
	}
	if err := o.Resume.Check(p); err != nil {
		return nil, c, err
	}
	resumed := *o.Resume.state
	if o.Top != 0 && o.Top != resumed.Top {
		return nil, c, inputErrorf("the checkpoint is of a search for the top %d, not the top %d", resumed.Top, o.Top)
	}
	resumed.Gap = cmp.Or(o.Gap, resumed.Gap)
	return &resumed, c, nil
}

// connect passes the callbacks on.
func (o *SolveOptions) connect(p *Problem, c *search.Config) {
	c.ProgressEvery, c.SaveEvery = cmp.Or(o.ProgressEvery, time.Second), cmp.Or(o.SaveEvery, time.Minute)
	c.ExchangeEvery = cmp.Or(o.ExchangeEvery, 5*time.Second)
	if o.Progress != nil {
		c.Progress = func(p search.Progress) {
			o.Progress(Progress{p.Nodes, p.Open, p.Lower, p.Upper, p.Explored, p.Elapsed})
		}
	}
	if o.Save != nil {
		c.Save = func(s *search.State) error { return o.Save(&Checkpoint{s}) }
	}
	if o.Exchange != nil {
		c.Exchange = func(best []search.Solution) (found [][]int) {
			for _, subset := range o.Exchange(p.solutions(best)) {
				if p.inRange(subset) {
					found = append(found, p.sitesOf(subset))
				}
			}
			return found
		}
	}
}

// writeProof adds records to a proof, as one member.
func writeProof(sink io.Writer, records []byte) error {
	if sink == nil {
		return nil
	}
	w := proof.NewWriter(sink, 0)
	if err := w.Write(records); err != nil {
		return err
	}
	_, err := w.Flush()
	return err
}
