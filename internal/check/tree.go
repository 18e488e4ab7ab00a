package check

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"sync"

	"github.com/mesp-solver/mesp/internal/proof"
)

// tree is what remains of a proof's nodes once they have been read.
type tree struct {
	records []*record // in the proof's order
	open    []*record // the parent of each node that is open at the end
	steps   int
	seed    maphash.Seed
}

// record is what is known of a node.
type record struct {
	parent *record
	number int    // from 1; the root's parent has 0
	digest uint64 // shows that a second reading has the same node
	// If it branched, on which site.
	branched bool
	site     int
	verdict
}

// job asks a worker to check a node.
type job struct {
	node   *proof.Node
	record *record
	aim    aim
}

// follow reads the tree, and checks each node with the least effort that its stated bounds need.
func (c *checker) follow(ctx context.Context, reader *proof.Reader) error {
	c.seed = maphash.MakeSeed()
	open := map[string]*record{key(c.Fixed): {verdict: verdict{bound: math.Inf(1)}}}
	err := c.run(ctx, func() (*job, error) {
		node, err := reader.Next()
		if node == nil || err != nil {
			return nil, err
		}
		name := key(node.Fixed)
		r := &record{parent: open[name], number: len(c.records) + 1}
		r.branched, r.site = node.Ending == proof.Branched, node.Site
		if r.parent == nil {
			return nil, fmt.Errorf("node %d is not an open branch of the tree", r.number)
		}
		delete(open, name)
		children, err := children(node)
		if err != nil {
			return nil, fmt.Errorf("node %d: %w", r.number, err)
		}
		for _, child := range children {
			open[key(child)] = r
		}
		r.digest = maphash.Bytes(c.seed, node.Append(nil))
		c.records = append(c.records, r)
		c.steps += len(node.Steps)
		return &job{node: node, record: r, aim: aim{rest: math.Inf(1)}}, nil
	})
	for _, parent := range open {
		c.open = append(c.open, parent)
	}
	slices.SortFunc(c.open, func(a, b *record) int { return a.number - b.number })
	return err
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
	fixed := slices.Clone(node.Fixed)
	var err error
	fix := func(site int, state int8) {
		if fixed[site] != free && err == nil {
			err = fmt.Errorf("site %d is fixed twice", site+1)
		}
		fixed[site] = state
	}
	for i := range node.Steps {
		for _, f := range node.Steps[i].Fixes {
			fix(f.Site, f.State)
		}
	}
	switch node.Ending {
	case proof.Closed:
		return nil, err
	case proof.Open:
		return [][]int8{fixed}, err
	}
	with := slices.Clone(fixed)
	with[node.Site] = in
	fix(node.Site, out)
	for _, j := range node.Peers {
		fix(j, out)
	}
	return [][]int8{with, fixed}, err
}

// run has the jobs that next returns checked by some goroutines, until there is none or one fails. It
// returns the failure of the earliest node.
func (c *checker) run(ctx context.Context, next func() (*job, error)) error {
	var first firstFailure
	var workers sync.WaitGroup
	jobs := make(chan *job, 16*c.threads)
	for range c.threads {
		workers.Go(func() {
			w := &worker{checker: c, bounder: c.Criterion.NewBounder()}
			for j := range jobs {
				if ctx.Err() == nil && !first.precedes(j.record.number) {
					first.note(j.record.number, w.do(ctx, j))
				}
			}
		})
	}
	for ctx.Err() == nil && !first.precedes(math.MaxInt) {
		j, err := next()
		first.note(math.MaxInt-1, err)
		if j == nil {
			break
		}
		select {
		case jobs <- j:
		case <-ctx.Done():
		}
	}
	close(jobs)
	return await(ctx, func() error {
		workers.Wait()
		return first.err
	})
}

// await returns what work returns, or the context's error as soon as there is one. A factorisation of a
// large matrix cannot be interrupted, so it is then left to finish unseen.
func await(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return cmp.Or(ctx.Err(), err)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *worker) do(ctx context.Context, j *job) error {
	w.record = j.record
	found, err := w.checkNode(ctx, j.node, j.aim)
	if err != nil {
		return fmt.Errorf("node %d, %w", j.record.number, err)
	}
	j.record.verdict = found
	if !(found.disposal <= j.aim.rest) {
		return fmt.Errorf("node %d, step %d: it gives up subsets under the bound %.12g, which is above the claimed %.12g",
			j.record.number, found.step, found.disposal, j.aim.rest)
	}
	return nil
}

type firstFailure struct {
	mu     sync.Mutex
	number int
	err    error
}

func (f *firstFailure) note(number int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err != nil && (f.err == nil || number < f.number) {
		f.number, f.err = number, err
	}
}

func (f *firstFailure) precedes(number int) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err != nil && f.number < number
}

// lowestAbove returns the record with the lowest bound among r and its ancestors.
func (r *record) lowestAbove() *record {
	lowest := r
	for ; r != nil; r = r.parent {
		if r.bound < lowest.bound {
			lowest = r
		}
	}
	return lowest
}
