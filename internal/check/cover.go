package check

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
)

// cover shows that rest bounds all that was given up or left open. The nodes for which float64 has not
// shown it are read again, and checked with more digits.
func (c *checker) cover(ctx context.Context, file *replay, rest float64) error {
	aims := map[*record]aim{}
	for _, r := range c.records {
		if !(r.disposal <= rest) {
			aims[r] = aim{rest: rest}
		}
	}
	if err := c.revisit(ctx, file, aims); err != nil {
		return err
	}
	// A false claim may leave most branches uncovered, so they are tried in growing batches.
	doubtful := uncovered(c.open, rest)
	for size := 8; len(doubtful) > 0; size *= 8 {
		size = min(size, len(doubtful))
		if err := c.coverBranches(ctx, file, doubtful[:size], rest); err != nil {
			return err
		}
		doubtful = uncovered(doubtful[size:], rest)
	}
	return nil
}

func uncovered(parents []*record, rest float64) []*record {
	return slices.DeleteFunc(slices.Clone(parents), func(r *record) bool { return r.lowestAbove().bound <= rest })
}

// coverBranches tries the step that gave each open branch its bound, and then all its ancestors.
func (c *checker) coverBranches(ctx context.Context, file *replay, parents []*record, rest float64) error {
	aims := map[*record]aim{}
	for _, parent := range parents {
		if r := parent.lowestAbove(); r.lowest > 0 {
			aims[r] = aim{rest: rest, from: r.lowest}
		}
	}
	if err := c.revisit(ctx, file, aims); err != nil {
		return err
	}
	clear(aims)
	parents = uncovered(parents, rest)
	for _, parent := range parents {
		for r := parent; r.parent != nil; r = r.parent {
			aims[r] = aim{rest: rest, from: 1}
		}
	}
	if err := c.revisit(ctx, file, aims); err != nil {
		return err
	}
	if left := uncovered(parents, rest); len(left) > 0 {
		return fmt.Errorf("a branch of node %d is not covered: its bound is %.12g, which is above the claimed %.12g",
			left[0].number, left[0].lowestAbove().bound, rest)
	}
	return nil
}

var errChanged = errors.New("the proof changed while it was being checked")

// revisit checks some nodes again, each with its aim.
func (c *checker) revisit(ctx context.Context, file *replay, aims map[*record]aim) error {
	if len(aims) == 0 {
		return nil
	}
	source, err := file.again()
	if err != nil {
		return err
	}
	reader, err := proof.NewReader(source)
	if err != nil {
		return err
	}
	if !slices.Equal(reader.Header.Append(nil), c.header.Append(nil)) {
		return errChanged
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
