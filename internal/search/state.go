package search

import (
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// State is a search, or a part of one, at rest. It is immutable.
type State struct {
	Criterion   string
	N, S        int
	Fingerprint string // of the instance; only a state that may be stored needs one
	Top         int
	Gap         float64
	Nodes       int64
	Explored    float64 // the share of the tree, counting each child as half of its parent
	Elapsed     time.Duration
	Solutions   []Solution
	Singular    bool    // a subset was feasible, but singular
	Part        []Share // what it is of each split that it came from; empty for a whole search
	Proved      bool    // every step so far is in the proof
	ProofBytes  int64   // the length of the proof, or of this part's piece of it

	mirrors   instance.Mirrors // that the search uses
	open      []*node
	discarded float64 // the highest bound of a region that has been disposed of
	fresh     bool    // no proof has been begun
}

// Start returns the state of a search that has not begun.
func Start(objective criterion.Criterion, top int, gap float64) *State {
	in := objective.Instance()
	return &State{
		Criterion: objective.Name(),
		N:         in.N(),
		S:         in.S,
		Top:       top,
		Gap:       gap,
		Proved:    true,
		mirrors:   mirrorsOf(objective, top),
		open:      []*node{{fixings: trailOf(in.Fixed), bound: math.Inf(1), likelihood: 0.5}},
		discarded: math.Inf(-1),
		fresh:     true,
	}
}

// mirrorsOf returns none where sites can be exchanged, since the two kinds of symmetry do not combine.
func mirrorsOf(objective criterion.Criterion, top int) instance.Mirrors {
	mirrored, ok := objective.(criterion.Mirrored)
	if !ok {
		return nil
	}
	mirrors := mirrored.Mirrors()
	if mirrors != nil && top == 1 && slices.ContainsFunc(objective.Classes(), func(class []int) bool { return class != nil }) {
		return nil
	}
	return mirrors
}

// blank returns a state of the same search that holds no work.
func (s *State) blank() *State {
	return &State{
		Criterion:   s.Criterion,
		N:           s.N,
		S:           s.S,
		Fingerprint: s.Fingerprint,
		Top:         s.Top,
		Gap:         s.Gap,
		Singular:    s.Singular,
		Proved:      s.Proved,
		mirrors:     s.mirrors,
		discarded:   math.Inf(-1),
	}
}

// pool returns a pool that holds the state's solutions, checked afresh.
func (s *State) pool(objective criterion.Criterion) *Pool {
	p := NewPool(objective, s.Top)
	p.mirrors = s.mirrors
	p.singular.Store(s.Singular)
	for _, solution := range s.Solutions {
		p.Offer(solution.Sites)
	}
	return p
}

// threshold is the value of the last solution that was asked for, or −Inf.
func (s *State) threshold() float64 {
	if len(s.Solutions) < s.Top {
		return math.Inf(-1)
	}
	return s.Solutions[s.Top-1].Value
}

// Open counts the nodes that are still worth searching.
func (s *State) Open() (count int) {
	for _, n := range s.open {
		if !(n.bound-s.threshold() <= s.Gap) {
			count++
		}
	}
	return count
}

// Rest bounds every feasible subset that is not among the solutions.
func (s *State) Rest() float64 {
	rest := max(s.discarded, s.threshold())
	for _, n := range s.open {
		rest = max(rest, n.bound)
	}
	return rest
}

// Settled reports whether the solutions are proven to be the best, or to be all that there are.
func (s *State) Settled() bool {
	rest := s.Rest()
	return math.IsInf(rest, -1) || rest-s.threshold() <= s.Gap
}

// OnlySingular reports that the search is over, and found feasible subsets but no finite value.
func (s *State) OnlySingular() bool { return s.Singular && len(s.Solutions) == 0 && s.Settled() }

// Claim returns the end of the proof.
func (s *State) Claim() *proof.Claim { return &proof.Claim{Solutions: s.Solutions, Rest: s.Rest()} }
