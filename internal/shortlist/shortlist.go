// Package shortlist picks a few of very many sites, in time proportional to their number.
package shortlist

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

type item struct {
	key   float64
	index int
}

// top keeps the items with the highest keys; of equal ones, the first.
type top struct {
	count int
	floor float64
	items []item
}

func newTop(count int) top { return top{count: count, floor: math.Inf(-1)} }

func (t *top) add(key float64, index int) {
	if key > t.floor && t.count > 0 {
		t.items = append(t.items, item{key, index})
		if len(t.items) > 2*t.count {
			t.trim()
		}
	}
}

func (t *top) trim() {
	slices.SortFunc(t.items, func(a, b item) int {
		if a.key == b.key {
			return cmp.Compare(a.index, b.index)
		}
		return cmp.Compare(b.key, a.key)
	})
	if len(t.items) > t.count {
		t.items = t.items[:t.count]
		t.floor = t.items[t.count-1].key
	}
}

func (t *top) appendTo(dst []int) []int {
	t.trim()
	for _, it := range t.items {
		dst = append(dst, it.index)
	}
	return dst
}

// Top returns the indices of the count highest keys, highest first. It passes over −Inf and NaN.
func Top(keys []float64, count int) []int {
	t := newTop(count)
	for index, key := range keys {
		t.add(key, index)
	}
	return t.appendTo(nil)
}

// Spread returns the indices of the quota highest keys in each cell, and then of the extra highest
// among the rest. On a fine grid the highest keys alone would all be neighbours.
func Spread(keys []float64, cell []int32, cells, quota, extra int) []int {
	tops := slices.Repeat([]top{newTop(quota)}, cells)
	for index, key := range keys {
		tops[cell[index]].add(key, index)
	}
	var picked []int
	for c := range tops {
		picked = tops[c].appendTo(picked)
	}
	taken := make([]bool, len(keys))
	for _, index := range picked {
		taken[index] = true
	}
	rest := newTop(extra)
	for index, key := range keys {
		if !taken[index] {
			rest.add(key, index)
		}
	}
	return rest.appendTo(picked)
}

// Sample returns count of the sites in their order, one at random from each of count equal runs. If
// there are no more than that, it returns them all.
func Sample(rng *rand.Rand, sites []int, count int) []int {
	if len(sites) <= count {
		return slices.Clone(sites)
	}
	sample := make([]int, count)
	for k := range sample {
		first, end := k*len(sites)/count, (k+1)*len(sites)/count
		sample[k] = sites[first+rng.IntN(end-first)]
	}
	return sample
}

// Union returns the sites of all the lists, rising, once each.
func Union(lists ...[]int) []int {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Gather returns values[k] for each k of indices.
func Gather[T int | int32 | float64](values []T, indices []int) []T {
	out := make([]T, len(indices))
	for a, k := range indices {
		out[a] = values[k]
	}
	return out
}
