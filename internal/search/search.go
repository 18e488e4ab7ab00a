// Package search proves optima by branch-and-bound. It knows no criterion, and no linear algebra.
//
// Every subset is always in an open node, or in a region that a certificate has disposed of. The
// highest bound of such a region is remembered, so the upper bound never rests on a tolerance.
package search

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// defaultQueueBytes is the size of the queue beyond which the search dives.
const defaultQueueBytes = 192 << 20

// Config says how to search.
type Config struct {
	criterion.Options
	Threads    int
	NodeLimit  int64 // for this run; 0 for none
	QueueBytes int   // 0 for the default
	// Witness, for debugging, is a best subset. The search fails at the node that loses it.
	Witness []int
	// Branch asks for a tree even where the criterion sees no hope for one.
	Branch bool

	Proof io.Writer
	// The callbacks are called one at a time, and not only from the caller's goroutine.
	Progress      func(Progress)
	ProgressEvery time.Duration
	Save          func(*State) error
	SaveEvery     time.Duration
	Exchange      func([]Solution) [][]int
	ExchangeEvery time.Duration
}

// Progress is a view of a running search.
type Progress struct {
	Nodes, Open  int64
	Lower, Upper float64
	Explored     float64
	Elapsed      time.Duration
}

// search is the state that the workers share.
type search struct {
	Config
	objective criterion.Criterion
	in        *instance.Instance
	pool      *Pool
	classes   [][]int            // of exchangeable sites; nil when ties must all be found, or with mirrors
	surveyor  criterion.Surveyor // or nil
	started   time.Time
	stop      context.CancelFunc
	first     chan Progress // the view after the root, if views are wanted
	// pause is asked, under the lock, before each node is taken.
	pause func() bool

	mu      sync.Mutex
	wake    *sync.Cond
	state   State // all but the nodes that are open, and the solutions
	queue   queue
	working []*node // by worker
	taken   int64   // nodes started in this run
	halted  bool    // the surveyor has given the tree up
	writer  *proof.Writer
	err     error
}

// Run continues the search of state until it is finished, the node limit is reached or ctx ends,
// and returns the new state. The proof is written up to, but not including, its claim. If the proof
// or a checkpoint cannot be written, the search stops and returns the error with a valid state.
func Run(ctx context.Context, objective criterion.Criterion, state *State, c Config) (*State, error) {
	s, err := newSearch(objective, state, c)
	if err != nil {
		return nil, err
	}
	return s.run(ctx)
}

func newSearch(objective criterion.Criterion, state *State, c Config) (*search, error) {
	s := &search{
		Config:    c,
		objective: objective,
		in:        objective.Instance(),
		pool:      state.pool(objective),
		state:     *state,
		started:   time.Now(),
		working:   make([]*node, c.Threads),
	}
	s.wake = sync.NewCond(&s.mu)
	s.pause = func() bool { return c.NodeLimit > 0 && s.taken >= c.NodeLimit }
	s.queue.limit = cmp.Or(c.QueueBytes, defaultQueueBytes)
	for _, n := range state.open {
		s.queue.keep(n)
	}
	if c.Progress != nil {
		s.first = make(chan Progress, len(state.open))
	}
	switch mirrored, ok := objective.(criterion.Mirrored); {
	case state.mirrors != nil && ok:
		s.objective = mirrored.Covering(state.mirrors)
	case state.mirrors != nil:
		return nil, instance.Errorf("the checkpoint is damaged: its criterion has no mirrors")
	case state.Top == 1:
		s.classes = objective.Classes()
	}
	if surveyed, ok := s.objective.(criterion.Surveyed); ok {
		s.surveyor = surveyed.NewSurveyor(criterion.Config{Options: c.Options, Pool: s.pool, Threads: c.Threads}, c.Branch)
	}
	if c.Proof == nil {
		s.state.Proved, s.state.ProofBytes = false, 0
		return s, nil
	}
	s.writer = proof.NewWriter(c.Proof, state.ProofBytes)
	if state.fresh {
		header := criterion.Header(objective, state.Top)
		header.Mirrors = state.mirrors
		s.err = s.writer.Write(header.Append(nil))
	} else if !state.Proved {
		return nil, instance.Errorf("the search was begun without a proof, so it cannot end with one; start it again")
	}
	return s, nil
}

func (s *search) run(ctx context.Context) (*State, error) {
	ctx, s.stop = context.WithCancel(ctx)
	defer s.stop()
	s.exchange()
	var workers sync.WaitGroup
	for id := range s.Threads {
		workers.Go(func() { s.work(ctx, id) })
	}
	done := make(chan struct{})
	go func() { workers.Wait(); close(done) }()
	s.attend(done)
	if len(s.first) > 0 {
		s.Progress(<-s.first)
	}

	s.exchange()
	s.report()
	state := s.save()
	return state, s.err
}

// fail stops the search. The lock must be held.
func (s *search) fail(err error) {
	if s.err == nil {
		s.err = err
	}
	s.stop()
}

// cutoff is the bound at or below which a region is of no interest.
func (s *search) cutoff() float64 { return criterion.Cutoff(s.pool.Threshold(), s.state.Gap) }

func (s *search) work(ctx context.Context, id int) {
	w := newWorker(s, id)
	defer func() {
		if p := recover(); p != nil {
			s.commit(id, &verdict{err: fmt.Errorf("internal error in the search: %v\n%s", p, debug.Stack())})
		}
	}()
	for n := s.next(ctx, id); n != nil; n = s.next(ctx, id) {
		s.commit(id, w.process(ctx, n))
	}
}

// next waits for a node, and returns nil when the worker is to stop. The root is always given out, so
// that even a search that is cancelled at once has a finite bound.
func (s *search) next(ctx context.Context, id int) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		atRoot := s.taken == 0 && math.IsInf(s.queue.highest(), 1)
		if s.err != nil || s.halted || (s.pause() || ctx.Err() != nil) && !atRoot {
			return nil
		}
		if s.queue.len() == 0 {
			if !slices.ContainsFunc(s.working, func(n *node) bool { return n != nil }) {
				return nil
			}
			s.wake.Wait()
			continue
		}
		n := s.queue.pop()
		if n.bound > s.cutoff() {
			s.working[id] = n
			s.taken++
			return n
		}
		s.state.discarded = max(s.state.discarded, n.bound)
		s.state.Explored += n.share()
	}
}

// verdict is what became of a node.
type verdict struct {
	children  []*node // the one to dive into last
	finished  bool    // or else the only child is the node itself
	abandoned bool    // the search is to end
	discarded float64
	record    []byte
	err       error
}

// commit replaces a node by its children, and writes its record, in one step: a snapshot sees all of
// that or none.
func (s *search) commit(id int, v *verdict) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.wake.Broadcast()
	n := s.working[id]
	s.working[id] = nil
	if v.err != nil {
		s.fail(v.err)
		s.queue.keep(n)
		return
	}
	if s.writer != nil && s.err == nil {
		if err := s.writer.Write(v.record); err != nil {
			s.fail(err)
		}
	}
	s.state.discarded = max(s.state.discarded, v.discarded)
	s.halted = s.halted || v.abandoned
	if v.finished {
		s.state.Nodes++
	}
	if len(v.children) == 0 {
		s.state.Explored += n.share()
	}
	for _, child := range v.children {
		// Until there is a cutoff, nothing can be pruned, and diving finds one.
		s.queue.push(child, math.IsInf(s.pool.Threshold(), -1))
	}
	if n.depth == 0 && len(v.children) == 2 && s.first != nil {
		s.first <- s.view()
	}
}
