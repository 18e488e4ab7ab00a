package mesp

import (
	"context"
	"io"

	"github.com/mesp-solver/mesp/internal/search"
)

// Checkpoint is a search, or a part of one, at rest. It is immutable.
type Checkpoint struct{ state *search.State }

// ReadCheckpoint reads what Write wrote, in this or an earlier release.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	state, err := search.ReadState(r)
	if err != nil {
		return nil, public(err)
	}
	return &Checkpoint{state}, nil
}

// Write stores the checkpoint in the versioned format of docs/formats.md.
func (c *Checkpoint) Write(w io.Writer) error { return c.state.Write(w) }

// Open counts the nodes that are left to search; the search is finished when there are none.
func (c *Checkpoint) Open() int { return c.state.Open() }

// Nodes counts the nodes that have been searched.
func (c *Checkpoint) Nodes() int64 { return c.state.Nodes }

// UpperBound bounds the subsets that this search, or this part alone, covers or has found.
func (c *Checkpoint) UpperBound() float64 {
	bound := c.state.Rest()
	for _, s := range c.state.Solutions {
		bound = max(bound, s.Value)
	}
	return bound
}

// Part reports whether this is a trunk or a part from Split, and not a whole search.
func (c *Checkpoint) Part() bool { return len(c.state.Part) > 0 }

// Proved reports whether every step so far went into a proof.
func (c *Checkpoint) Proved() bool { return c.state.Proved }

// ProofBytes is the length of the proof up to this checkpoint. For a part it is the length of the
// part's own piece, which starts empty.
func (c *Checkpoint) ProofBytes() int64 { return c.state.ProofBytes }

// Check returns an *InputError unless the checkpoint is of a search on p.
func (c *Checkpoint) Check(p *Problem) error { return c.belongsTo(p, p.Fingerprint()) }

func (c *Checkpoint) belongsTo(p *Problem, fingerprint string) error {
	switch s := c.state; {
	case s == nil:
		return inputErrorf("the checkpoint is empty")
	case s.Criterion != p.objective.Name():
		return inputErrorf("the checkpoint is of the criterion %s, not %s", s.Criterion, p.objective.Name())
	case s.N != p.in.N() || s.S != p.S():
		return inputErrorf("the checkpoint is of another instance: it has n = %d and s = %d, not %d and %d", s.N, s.S, p.in.N(), p.S())
	case s.Fingerprint != fingerprint:
		return inputErrorf("the checkpoint is of another instance: its matrix, constraints or fixed sites differ, or what its criterion is given")
	}
	return nil
}

// Split begins a search, or continues o.Resume, until there is enough open work for the given number
// of parts, and deals that out in parts of similar estimated size. Each part holds open work, so a
// small tree gives fewer, and a problem with too many sites for a tree gives one. Solve searches a part as its
// Resume, and Split can cut it up again.
//
// The trunk holds the work that Split did, and takes the place of o.Resume. It owns what Split wrote
// to o.Proof. Save is not called.
func Split(ctx context.Context, p *Problem, parts int, o SolveOptions) (trunk *Checkpoint, open []*Checkpoint, err error) {
	if parts < 1 || parts > 1_000_000 {
		return nil, nil, inputErrorf("the number of parts is %d; it must be between 1 and 1000000", parts)
	}
	state, config, err := o.prepare(p)
	if err != nil {
		return nil, nil, err
	}
	if state.Fingerprint == "" {
		state.Fingerprint = p.Fingerprint()
	}
	ctx, stop := o.limit(ctx)
	defer stop()
	states, err := search.Split(ctx, p.objective, state, parts, config)
	if err != nil {
		return nil, nil, public(err)
	}
	for _, s := range states[1:] {
		open = append(open, &Checkpoint{s})
	}
	return &Checkpoint{states[0]}, open, nil
}

// Merge combines every trunk and part of a search, each at any of its checkpoints. A part that has not
// been run counts with the checkpoint that Split gave it; leaving one out is an error.
//
// A whole proof is the pieces of the checkpoints, each cut to its ProofBytes and each trunk before its
// parts, followed by what Merge writes to claim. That may be nil.
func Merge(p *Problem, all []*Checkpoint, claim io.Writer) (*Result, error) {
	fingerprint, states := p.Fingerprint(), make([]*search.State, len(all))
	for i, c := range all {
		if err := c.belongsTo(p, fingerprint); err != nil {
			return nil, err
		}
		states[i] = c.state
	}
	whole, err := search.Merge(p.objective, states)
	switch {
	case err != nil:
		return nil, public(err)
	case whole.OnlySingular():
		return nil, errOnlySingular
	case claim != nil && !whole.Proved:
		return nil, inputErrorf("some of the search ran without a proof, so there is no whole one")
	}
	r := stateResult(p, whole)
	r.conclude(context.Background(), whole.Settled(), false)
	return r, writeProof(claim, whole.Claim().Append(nil))
}
