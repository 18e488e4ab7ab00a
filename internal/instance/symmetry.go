package instance

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// comparedClasses bounds the classes that a site is compared with. Many rows that are permutations of
// each other, but not peers, must not cost O(n³).
const comparedClasses = 64

// Classes groups the sites that can be exchanged without changing C or A. The entry of a site lists
// its whole class in rising order, and is nil if it has no peer. It costs O(n²), so among very many
// sites that are not stored it looks for none. Nor does it under a spacing.
func (in *Instance) Classes() [][]int {
	if _, stored := in.Stored(); !stored && in.N() > LargeOrder || in.Spacing != nil {
		return nil
	}
	var own, other lapack.Matrix
	buckets := map[uint64][][]int{}
	for j := range in.N() {
		row := in.Row(&own, j)
		hash := unorderedHash(row)
		classes := buckets[hash]
		recent := classes[max(0, len(classes)-comparedClasses):]
		at := slices.IndexFunc(recent, func(class []int) bool {
			return in.exchangeable(class[0], j, in.Row(&other, class[0]), row)
		})
		if at >= 0 {
			recent[at] = append(recent[at], j)
		} else {
			buckets[hash] = append(classes, []int{j})
		}
	}
	bySite := make([][]int, in.N())
	for _, classes := range buckets {
		for _, class := range classes {
			for _, j := range class {
				if len(class) > 1 {
					bySite[j] = class
				}
			}
		}
	}
	return bySite
}

// unorderedHash is a sum, since peers have the same entries in another order.
func unorderedHash(row []float64) (hash uint64) {
	const mixer = 0x9e3779b97f4a7c15
	for _, v := range row {
		bits := math.Float64bits(v+0) * mixer
		hash += bits ^ bits>>29
	}
	return hash
}

func (in *Instance) exchangeable(i, j int, rowI, rowJ []float64) bool {
	for k := range rowI {
		if rowI[k] != rowJ[k] && k != i && k != j {
			return false
		}
	}
	for r := range in.A {
		if in.A[r].At(i) != in.A[r].At(j) {
			return false
		}
	}
	return rowI[i] == rowJ[j]
}
