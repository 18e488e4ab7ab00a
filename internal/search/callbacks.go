package search

import (
	"slices"
	"time"
)

// tick is how often the clock is looked at for callbacks.
const tick = 10 * time.Millisecond

// attend runs the callbacks until the workers are done.
func (s *search) attend(done <-chan struct{}) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	reported, saved, exchanged := s.started, s.started, s.started
	every := func(last *time.Time, interval time.Duration, do func()) {
		if time.Since(*last) >= interval {
			do()
			*last = time.Now()
		}
	}
	for {
		select {
		case <-done:
			return
		case p := <-s.first:
			s.Progress(p)
		case <-ticker.C:
			every(&reported, s.ProgressEvery, s.report)
			every(&exchanged, s.ExchangeEvery, s.exchange)
			if s.Save != nil {
				every(&saved, s.SaveEvery, func() { s.save() })
			}
		}
	}
}

func (s *search) report() {
	if s.Progress != nil {
		s.mu.Lock()
		p := s.view()
		s.mu.Unlock()
		s.Progress(p)
	}
}

// view describes the search. The lock must be held.
func (s *search) view() Progress {
	lower := s.pool.Best()
	p := Progress{Nodes: s.state.Nodes, Open: int64(s.queue.len()), Lower: lower, Explored: s.state.Explored,
		Upper: max(lower, s.state.discarded, s.queue.highest()), Elapsed: time.Since(s.started)}
	for _, n := range s.working {
		if n != nil {
			p.Open, p.Upper = p.Open+1, max(p.Upper, n.bound)
		}
	}
	return p
}

func (s *search) exchange() {
	if s.Exchange == nil {
		return
	}
	for _, subset := range s.Exchange(s.pool.Solutions()) {
		s.pool.Offer(slices.Sorted(slices.Values(subset)))
	}
}

// save takes a snapshot, and hands it to Save unless something has failed.
func (s *search) save() *State {
	s.mu.Lock()
	state := s.snapshot()
	failed := s.err != nil
	s.mu.Unlock()
	if s.Save != nil && !failed {
		if err := s.Save(state); err != nil {
			s.mu.Lock()
			s.fail(err)
			s.mu.Unlock()
		}
	}
	return state
}

// snapshot returns the state with the nodes in progress still open. The lock must be held.
func (s *search) snapshot() *State {
	state := s.state
	state.fresh = false
	state.Solutions, state.Singular = s.pool.Solutions(), s.pool.Singular()
	state.Elapsed += time.Since(s.started)
	state.open = slices.DeleteFunc(slices.Concat([]*node(s.queue.heap), s.queue.stack, s.working), func(n *node) bool { return n == nil })
	if s.writer != nil && s.err == nil {
		var err error
		if state.ProofBytes, err = s.writer.Flush(); err != nil {
			s.fail(err)
		}
	}
	return &state
}
