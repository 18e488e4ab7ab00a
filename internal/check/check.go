// Package check verifies a proof against the user's data. It runs no optimiser and shares no code with
// the solver. It treats a proof as hostile: what it reports holds in real arithmetic for the float64
// input, whatever numbers the proof holds.
//
// The argument: every subset lies in the root. Each record replaces one open node by its children,
// and disposes of the other subsets of that node under bounds that are recomputed here. The nodes that
// stay open keep their ancestors' bounds. The claim must be at least all of those bounds.
//
// This package has the tree, the rows and the rules that any criterion shares. The inequalities are in a
// package for each Criterion, and rest on the arithmetic of package rigor.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mesp-solver/mesp/internal/proof"
)

// Problem is the user's data.
type Problem struct {
	Criterion Criterion
	S         int
	Rows      []Row
	Spacing   *Spacing // or nil
	Fixed     []int8   // for each site: −1 excluded, 0 free, 1 kept
}

// Report is what a proof has proven.
type Report struct {
	// Solutions are feasible. Each Value has been computed afresh and rounded down.
	Solutions []proof.Solution
	// Rest bounds every other feasible subset. It is the claim's, or at most ValueTolerance more where
	// a subset ties with that.
	Rest float64
	// Upper bounds every feasible subset.
	Upper float64
	// Singular says that subsets were given up for having the value −∞, although they may be feasible.
	Singular     bool
	Nodes, Steps int
	// Escalated counts the steps that needed more digits than float64 has.
	Escalated int
}

type checker struct {
	Problem
	header  proof.Header
	threads int
	kept    int // how many sites the user has fixed in

	tree
	symmetric atomic.Bool // subsets were given up for their mirror images
	singular  atomic.Bool // singular subsets were given up that may be feasible
	escalated atomic.Int64

	mu     sync.Mutex
	listed []listed // the best subsets that were valued one by one, by falling bound
}

// Verify returns what the proof proves, or an error that names the first step that fails. An error of
// the machine rather than the proof is a *StorageError.
func Verify(ctx context.Context, p Problem, source io.Reader, threads int) (*Report, error) {
	file := newReplay(source)
	defer file.close()
	reader, err := proof.NewReader(file)
	if err != nil {
		return nil, err
	}
	c := &checker{Problem: p, header: reader.Header, threads: max(1, threads)}
	c.kept = len(sitesIn(nil, p.Fixed, in))
	if err := await(ctx, c.checkHeader); err != nil {
		return nil, err
	}
	if err := c.follow(ctx, reader); err != nil {
		return nil, err
	}
	if err := c.cover(ctx, file, reader.Claim.Rest); err != nil {
		return nil, err
	}
	return c.checkClaim(reader.Claim)
}

func (c *checker) checkHeader() error {
	h, n := &c.header, len(c.Fixed)
	switch {
	case h.Criterion != c.Criterion.Name():
		return fmt.Errorf("the proof is about the criterion %q, not %q", h.Criterion, c.Criterion.Name())
	case h.N != n || h.S != c.S:
		return fmt.Errorf("the proof is about n = %d and s = %d, not %d and %d", h.N, h.S, n, c.S)
	case h.Rows != len(c.Rows):
		return fmt.Errorf("the proof is about %d constraints, but %d were given", h.Rows, len(c.Rows))
	case !slices.Equal(h.Fixed, c.Fixed):
		return errors.New("the proof is about other kept or excluded sites than were given")
	}
	for i := range c.Rows {
		if !c.Rows[i].finite() {
			return fmt.Errorf("constraint %d has an entry that is not finite", i+1)
		}
	}
	if err := c.checkMirrors(); err != nil {
		return err
	}
	return c.Criterion.Prepare(h)
}

// The states of a site.
const (
	out  int8 = -1
	free int8 = 0
	in   int8 = 1
)

// sitesIn appends to dst the sites that are in the given state.
func sitesIn(dst []int, fixed []int8, state int8) []int {
	for j, f := range fixed {
		if f == state {
			dst = append(dst, j)
		}
	}
	return dst
}
