package search

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion"
)

const (
	// nodesPerPart open nodes make a part, so that errors in their estimated sizes average out.
	nodesPerPart = 16
	// largestSplit bounds the open nodes that a split waits for, unless there are more parts.
	largestSplit = 20000
)

// Split searches on from state until there is enough open work for the given number of parts, and
// deals that out. A tree that is too small gives fewer parts. The first state returned is the trunk,
// with the work done so far and no open nodes; it owns the piece of proof that Split writes.
func Split(ctx context.Context, objective criterion.Criterion, state *State, parts int, c Config) ([]*State, error) {
	sink, held := c.Proof, new(bytes.Buffer)
	if sink != nil {
		c.Proof = held
	}
	c.Save, c.QueueBytes, c.Branch = nil, math.MaxInt, true
	s, err := newSearch(objective, state, c)
	if err != nil {
		return nil, err
	}
	// The search may end before it is wide enough, so each new width is remembered.
	var widest *State
	width := 0
	wanted := max(2*parts, min(nodesPerPart*parts, largestSplit))
	limited := s.pause
	s.pause = func() bool {
		if open := s.queue.len(); open > width && (width < parts || open > width+width/4) {
			widest, width = s.snapshot(), open
		}
		return s.queue.len() >= wanted || limited()
	}
	last, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	if widest != nil && last.Open() < min(widest.Open(), wanted) {
		last = widest
	}
	if sink != nil {
		if _, err := sink.Write(held.Bytes()[:last.ProofBytes-state.ProofBytes]); err != nil {
			return nil, fmt.Errorf("writing the proof: %w", err)
		}
	}
	return last.deal(parts), nil
}

// deal gives each open node, the largest first, to the part that has the least so far.
func (s *State) deal(parts int) []*State {
	trunk := *s
	trunk.open = nil
	states, sizes := []*State{&trunk}, make([]float64, min(parts, s.Open()))
	for range sizes {
		part := s.blank()
		part.Solutions = s.Solutions
		states = append(states, part)
	}
	open := slices.SortedStableFunc(slices.Values(s.open), func(a, b *node) int { return cmp.Compare(s.size(b), s.size(a)) })
	digest := sha256.New()
	for _, n := range open {
		if n.bound-s.threshold() <= s.Gap {
			trunk.discarded = max(trunk.discarded, n.bound)
			trunk.Explored += n.share()
			continue
		}
		k := slices.Index(sizes, slices.Min(sizes))
		states[1+k].open = append(states[1+k].open, n)
		sizes[k] += s.size(n)
		digest.Write(fmt.Append(nil, k, n.fixings.states(nil, s.N)))
	}
	for k, part := range states {
		part.Part = append(slices.Clone(s.Part), Share{hex.EncodeToString(digest.Sum(nil)[:8]), k, len(sizes)})
	}
	return states
}

// size estimates the relative size of a subtree, which grows about exponentially with its gap. A child
// has only its parent's bound, and the less likely child tends to fall further below it.
func (s *State) size(n *node) float64 {
	gap := n.bound - s.threshold()
	if math.IsInf(gap, 1) {
		gap = 0
	}
	return (0.05 + n.likelihood) * math.Exp(4*min(gap, 50))
}
