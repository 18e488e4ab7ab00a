package instance

import (
	"math"
	"slices"
)

// Classes groups the sites that can be exchanged without changing C or A. The entry of a site lists
// its whole class in rising order, and is nil if it has no peer. It costs O(n²).
func (in *Instance) Classes() [][]int {
	const mixer = 0x9e3779b97f4a7c15
	buckets := map[uint64][][]int{}
	for j := range in.N() {
		// Peers have the same entries in another order, so the hash is a sum.
		var hash uint64
		for _, v := range in.C.Row(j) {
			bits := math.Float64bits(v+0) * mixer
			hash += bits ^ bits>>29
		}
		classes := buckets[hash]
		// Many rows that are permutations of each other but not peers must not cost O(n³).
		recent := classes[max(0, len(classes)-64):]
		if at := slices.IndexFunc(recent, func(class []int) bool { return in.exchangeable(class[0], j) }); at >= 0 {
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

func (in *Instance) exchangeable(i, j int) bool {
	a, b := in.C.Row(i), in.C.Row(j)
	for k := range a {
		if a[k] != b[k] && k != i && k != j {
			return false
		}
	}
	for r := range in.B {
		if in.A.At(r, i) != in.A.At(r, j) {
			return false
		}
	}
	return a[i] == b[j]
}
