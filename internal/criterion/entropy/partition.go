package entropy

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// largestBlock is the size of a block whose subsets can all be listed.
	largestBlock = 14
	// uncorrelated is the squared correlation below which two sites go to different blocks. Any
	// partition gives a valid bound; this only decides when it is worth trying.
	uncorrelated = 1e-12
)

// blocks returns the connected groups of correlated sites, or nil if one is too large. A dense matrix
// is turned down after a few entries.
func blocks(c lapack.Matrix) (groups [][]int) {
	seen := make([]bool, c.Rows)
	for first := range c.Rows {
		if seen[first] {
			continue
		}
		group := []int{first}
		seen[first] = true
		for at := 0; at < len(group); at++ {
			i := group[at]
			for j, v := range c.Row(i) {
				if !seen[j] && v*v > uncorrelated*c.At(i, i)*c.At(j, j) {
					seen[j] = true
					group = append(group, j)
					if len(group) > largestBlock {
						return nil
					}
				}
			}
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}

// partition solves a block-diagonal node, where ties would otherwise multiply: it finds the best
// subset of each size in each block, and shares out the sites by dynamic programming. By Fischer's
// inequality the result is a bound whatever lies outside the blocks. The rows are ignored.
func (w *worker) partition(n *criterion.Node) criterion.Progress {
	r := &w.reduced
	groups := blocks(r.C)
	if len(groups) < 2 {
		return criterion.Stuck
	}
	type choice struct {
		value float64
		sites []int
		rest  *choice
	}
	step := proof.Step{Rule: proof.Partition, Bound: math.Inf(1), Sites: make([]int, r.N())}
	best := []*choice{{}} // by the number of sites, from the blocks so far
	for g, group := range groups {
		own := make([]*choice, min(len(group), r.S)+1)
		own[0] = new(choice)
		w.enumerator.run(r.C, group, 1, len(own)-1, func(chosen []int, value float64) {
			if k := len(chosen); own[k] == nil || value > own[k].value {
				own[k] = &choice{value: value, sites: slices.Clone(chosen)}
			}
		})
		next := make([]*choice, min(len(best)+len(own)-1, r.S+1))
		for a, before := range best {
			for b, added := range own[:min(len(own), len(next)-a)] {
				if value := before.value + added.value; next[a+b] == nil || value > next[a+b].value {
					next[a+b] = &choice{value, added.sites, before}
				}
			}
		}
		best = next
		for _, j := range group {
			step.Sites[j] = g
		}
	}
	var subset []int
	for c := best[r.S]; c != nil; c = c.rest {
		subset = append(subset, c.sites...)
	}
	n.Pool.Offer(r.Lift(subset))
	value := best[r.S].value
	value += r.Offset + r.OffsetError + bound.Margin + 1e-13*math.Abs(value)
	if !(value <= n.Cutoff()) {
		return criterion.Stuck
	}
	return n.Close(step, value)
}
