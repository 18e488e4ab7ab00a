package check

import (
	"context"
	"errors"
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
		jobs <- j
	}
	close(jobs)
	workers.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return first.err
}

func (w *worker) do(ctx context.Context, j *job) error {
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

// inherited returns the lowest bound of a node and its ancestors.
func (r *record) inherited() float64 {
	bound := math.Inf(1)
	for ; r != nil; r = r.parent {
		bound = min(bound, r.bound)
	}
	return bound
}

// cover shows that rest bounds all that was given up or left open. The nodes for which float64 has not
// shown it are read again, and checked with more digits. A false claim may leave most branches
// uncovered, so those are tried in growing batches.
func (c *checker) cover(ctx context.Context, file *replay, rest float64) error {
	aims := map[*record]aim{}
	for _, r := range c.records {
		if !(r.disposal <= rest) {
			aims[r] = aim{rest: rest}
		}
	}
	covered := func(r *record) bool { return r.inherited() <= rest }
	doubtful := slices.DeleteFunc(slices.Clone(c.open), covered)
	for size := 2; len(aims) > 0 || len(doubtful) > 0; size *= 8 {
		batch := doubtful[:min(size, len(doubtful))]
		for _, parent := range batch {
			for r := parent; r.parent != nil; r = r.parent {
				aims[r] = aim{rest: rest, whole: true}
			}
		}
		if err := c.revisit(ctx, file, aims); err != nil {
			return err
		}
		for _, parent := range batch {
			if !covered(parent) {
				return fmt.Errorf("a branch of node %d is not covered: its bound is %.12g, which is above the claimed %.12g",
					parent.number, parent.inherited(), rest)
			}
		}
		clear(aims)
		doubtful = slices.DeleteFunc(doubtful, covered)
	}
	return nil
}

var errChanged = errors.New("the proof changed while it was being checked")

// revisit checks some nodes again, each with its aim.
func (c *checker) revisit(ctx context.Context, file *replay, aims map[*record]aim) error {
	source, err := file.again()
	if err != nil {
		return err
	}
	reader, err := proof.NewReader(source)
	if err != nil {
		return err
	}
	records, left := c.records, len(aims)
	return c.run(ctx, func() (*job, error) {
		for left > 0 && ctx.Err() == nil {
			node, err := reader.Next()
			if node == nil || err != nil {
				return nil, errors.Join(errChanged, err)
			}
			r := records[0]
			records = records[1:]
			if aim, wanted := aims[r]; wanted {
				if maphash.Bytes(c.seed, node.Append(nil)) != r.digest {
					return nil, errChanged
				}
				left--
				return &job{node: node, record: r, aim: aim}, nil
			}
		}
		return nil, nil
	})
}
