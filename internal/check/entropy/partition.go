package entropy

import (
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// largestBlock is the size of a block whose subsets can all be listed.
const largestBlock = 16

// partition is Fischer's inequality: ldet m[T,T] is at most the sum over the blocks of any partition.
func (b *bounder) partition(block []int) (float64, error) {
	if len(block) != b.m.Rows {
		return 0, errors.New("the partition is not of the free sites")
	}
	members := make([][]int, slices.Max(block)+1)
	for place, number := range block {
		members[number] = append(members[number], place)
	}
	best := []float64{0} // by the number of sites, from the blocks so far
	for _, places := range members {
		if len(places) > largestBlock {
			return 0, errors.New("a block is too large to enumerate")
		}
		if len(places) == 0 {
			continue
		}
		own := b.bestBySize(places)
		next := slices.Repeat([]float64{math.Inf(-1)}, min(len(best)+len(own)-1, b.need+1))
		for size, before := range best {
			for added, value := range own[:min(len(own), len(next)-size)] {
				next[size+added] = max(next[size+added], rigor.AddUp(before, value))
			}
		}
		best = next
	}
	return best[b.need], nil
}

// bestBySize bounds the subsets of a block, for each size up to need.
func (b *bounder) bestBySize(places []int) []float64 {
	best := slices.Repeat([]float64{math.Inf(-1)}, min(len(places), b.need)+1)
	best[0] = 0
	b.a.Principal(&b.m, places)
	w := &b.walk
	w.least, w.most, w.level, w.stop = 1, len(best)-1, math.Inf(-1), nil
	w.visit = func(chosen []int, bound float64) {
		size := len(chosen)
		if bound > best[size] && b.effort != check.Quick {
			b.b.Principal(&b.a, chosen)
			bound = min(bound, b.determinant.Enclose(&b.b, best[size], check.ValueWidth/1000).High)
		}
		best[size] = max(best[size], bound)
	}
	w.run(&b.a)
	return best
}
