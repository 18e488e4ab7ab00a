// Package check verifies a proof against a matrix and its constraints. It runs no optimiser, shares
// no mathematics with the solver, and computes with gonum's pure-Go kernels.
//
// The argument: every subset lies in the root. Each record replaces one open node by its children,
// and disposes of the other subsets of that node under bounds that are recomputed here. The nodes that
// stay open keep their ancestors' bounds. The claim must be at least all of those bounds.
//
// check.go follows the tree, step.go has the rules, cut.go the inequalities behind the bounds, and
// subset.go all that concerns single subsets.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	roundoff = 0x1p-53
	// valueTolerance is how far two computations of one subset's log-determinant may differ.
	valueTolerance = 1e-9
)

// Problem is the user's data.
type Problem struct {
	C     mat.Symmetric
	S     int
	A     mat.Matrix
	B     []float64
	Fixed []int8 // −1 excluded, 0 free, 1 kept
}

// Report is what a proof has proven: the claim, with the values computed afresh.
type Report struct {
	proof.Claim
	Nodes, Steps int
}

// record is what is known of a node once its steps have been checked.
type record struct {
	parent *record
	number int
	bound  float64
}

// disposal is the highest bound under which a node gave up subsets.
type disposal struct {
	bound float64
	step  int
}

type checker struct {
	Problem
	header proof.Header

	mu        sync.Mutex
	disposals []disposal       // by node
	listed    []proof.Solution // the best subsets that were evaluated one by one
	symmetric bool             // subsets were given up for their mirror images
	singular  bool             // singular subsets were given up that may be feasible
	failed    int              // the first node that failed
	failure   error
}

// Verify returns what the proof proves, or an error that names the first step that fails.
func Verify(ctx context.Context, p Problem, source io.Reader, threads int) (*Report, error) {
	reader, err := proof.NewReader(source)
	if err != nil {
		return nil, err
	}
	c := &checker{Problem: p, header: reader.Header}
	if err := c.checkHeader(); err != nil {
		return nil, err
	}
	report := new(Report)
	open, err := c.follow(ctx, reader, threads, report)
	if c.failure != nil {
		return nil, c.failure
	}
	if err != nil {
		return nil, err
	}
	if report.Claim, err = c.checkClaim(reader.Claim, open); err != nil {
		return nil, err
	}
	return report, nil
}

func (c *checker) checkHeader() error {
	h, n := c.header, c.C.SymmetricDim()
	switch {
	case h.N != n || h.S != c.S:
		return fmt.Errorf("the proof is about n = %d and s = %d, not %d and %d", h.N, h.S, n, c.S)
	case h.Rows != len(c.B):
		return fmt.Errorf("the proof is about %d constraints, but %d were given", h.Rows, len(c.B))
	case !slices.Equal(h.Fixed, c.Fixed):
		return errors.New("the proof is about other kept or excluded sites than were given")
	case !(h.Ridge >= 4*float64(n+8)*roundoff && h.Ridge <= 1e-6 && h.Floor > 0 && h.Floor < 1e300):
		return errors.New("the proof's ridge does not cover rounding, or is out of range")
	}
	if _, ok := factor(c.block(sitesIn(make([]int8, n), 0), h.Ridge/2)); !ok {
		return errors.New("the matrix is not positive semidefinite within the proof's ridge")
	}
	return nil
}

// follow reads the tree, has each node checked by one of some goroutines, and returns the open nodes.
func (c *checker) follow(ctx context.Context, reader *proof.Reader, threads int, report *Report) (map[string]*record, error) {
	jobs := make(chan func(), 4*threads)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer close(jobs)
	for range threads {
		workers.Go(func() {
			for job := range jobs {
				job()
			}
		})
	}
	open := map[string]*record{key(c.Fixed): {bound: math.Inf(1)}}
	for ctx.Err() == nil {
		node, err := reader.Next()
		if node == nil || err != nil {
			return open, err
		}
		report.Nodes, report.Steps = report.Nodes+1, report.Steps+len(node.Steps)
		r := &record{parent: open[key(node.Fixed)], number: report.Nodes}
		if r.parent == nil {
			return nil, fmt.Errorf("node %d is not an open branch of the tree", r.number)
		}
		delete(open, key(node.Fixed))
		children, err := children(node)
		if err != nil {
			return nil, fmt.Errorf("node %d: %w", r.number, err)
		}
		for _, child := range children {
			open[key(child)] = r
		}
		c.mu.Lock()
		c.disposals = append(c.disposals, disposal{})
		stop := c.failure != nil
		c.mu.Unlock()
		if stop {
			return nil, nil
		}
		jobs <- func() { c.checkNode(node, r) }
	}
	return nil, ctx.Err()
}

func key(fixed []int8) string {
	b := make([]byte, len(fixed))
	for j, f := range fixed {
		b[j] = byte(f)
	}
	return string(b)
}

// children returns the nodes that take the place of node. Only free sites may be fixed.
func children(node *proof.Node) ([][]int8, error) {
	fixed, fixes := slices.Clone(node.Fixed), []proof.Fix(nil)
	for _, step := range node.Steps {
		fixes = append(fixes, step.Fixes...)
	}
	count := len(fixes)
	if node.Ending == proof.Branched {
		for _, j := range append([]int{node.Site}, node.Peers...) {
			fixes = append(fixes, proof.Fix{Site: j, State: -1})
		}
	}
	var in []int8
	for k, f := range fixes {
		if fixed[f.Site] != 0 {
			return nil, fmt.Errorf("site %d is fixed twice", f.Site+1)
		}
		if k == count {
			in = slices.Clone(fixed)
			in[f.Site] = 1
		}
		fixed[f.Site] = f.State
	}
	return [][][]int8{proof.Closed: nil, proof.Branched: {in, fixed}, proof.Open: {fixed}}[node.Ending], nil
}

func (c *checker) checkNode(node *proof.Node, r *record) {
	var worst disposal
	var err error
	r.bound, worst, err = c.checkSteps(node)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.disposals[r.number-1] = worst; err != nil && (c.failure == nil || r.number < c.failed) {
		c.failed, c.failure = r.number, fmt.Errorf("node %d, %w", r.number, err)
	}
}

// checkClaim compares the claim with everything that was disposed of or left open.
func (c *checker) checkClaim(claim proof.Claim, open map[string]*record) (proof.Claim, error) {
	for i, d := range c.disposals {
		if !(d.bound <= claim.Rest) {
			return claim, fmt.Errorf("node %d, step %d: it gives up subsets under the bound %.12g, which is above the claimed %.12g", i+1, d.step, d.bound, claim.Rest)
		}
	}
	first, highest := math.MaxInt, 0.0
	for _, parent := range open {
		bound := math.Inf(1)
		for r := parent; r != nil; r = r.parent {
			bound = min(bound, r.bound)
		}
		if !(bound <= claim.Rest) && parent.number < first {
			first, highest = parent.number, bound
		}
	}
	if first < math.MaxInt {
		return claim, fmt.Errorf("a branch of node %d is not covered: its bound is %.12g, which is above the claimed %.12g", first, highest, claim.Rest)
	}
	if c.singular && len(claim.Solutions) == 0 && math.IsInf(claim.Rest, -1) {
		return claim, errors.New("infeasibility is claimed, but singular subsets may be feasible")
	}
	return claim, c.checkSolutions(claim)
}

// checkSolutions recomputes the claim's subsets, and compares the rest of those that were listed.
func (c *checker) checkSolutions(claim proof.Claim) error {
	for i, s := range claim.Solutions {
		if !c.feasible(s.Sites) || holds(claim.Solutions[:i], s.Sites) {
			return fmt.Errorf("solution %d is infeasible, or is given twice", i+1)
		}
		value := c.value(s.Sites)
		if !(math.Abs(value-s.Value) <= valueTolerance) {
			return fmt.Errorf("solution %d has the value %.12g, not the claimed %.12g", i+1, value, s.Value)
		}
		if c.symmetric && value > claim.Rest+valueTolerance {
			return fmt.Errorf("solution %d may have a mirror image, which is above the claimed %.12g", i+1, claim.Rest)
		}
		claim.Solutions[i].Value = value
	}
	for _, s := range c.listed {
		if s.Value > claim.Rest+valueTolerance && !holds(claim.Solutions, s.Sites) {
			return fmt.Errorf("a feasible subset has the value %.12g, which is above the claimed %.12g", s.Value, claim.Rest)
		}
	}
	return nil
}

func holds(solutions []proof.Solution, sites []int) bool {
	return slices.ContainsFunc(solutions, func(s proof.Solution) bool { return slices.Equal(s.Sites, sites) })
}
