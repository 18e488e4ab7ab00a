// Package spacing keeps chosen sites apart where the close pairs are too many to be rows of A.
package spacing

import (
	"math"
	"math/big"
	"slices"
)

// The range of a Rule's distance. Its square is then far from underflow and overflow.
const (
	Shortest = 1e-100
	Longest  = 1e100
)

// Point is a place in space. Axes that are not used are zero.
type Point [3]float64

// Rule says that no two chosen sites are closer than Distance, unless both are Excused. It is immutable.
// A nil Rule allows everything.
type Rule struct {
	Points   []Point // by site, and finite
	Distance float64
	Excused  []int // rising
}

// share is the squared distance between two sites, over that of the rule, to a few roundings.
func (r *Rule) share(i, j int) float64 {
	p, q := &r.Points[i], &r.Points[j]
	x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	return (x*x + y*y + z*z) / (r.Distance * r.Distance)
}

func (r *Rule) applies(i, j int) bool {
	_, first := slices.BinarySearch(r.Excused, i)
	_, second := slices.BinarySearch(r.Excused, j)
	return i != j && (!first || !second)
}

// Close reports, in exact arithmetic, whether two sites cannot both be chosen.
func (r *Rule) Close(i, j int) bool {
	const doubt = 1e-14
	if share := r.share(i, j); math.Abs(share-1) > doubt {
		return share < 1 && r.applies(i, j)
	}
	left := new(big.Rat).SetFloat64(r.Distance)
	left.Mul(left, left)
	for axis, v := range r.Points[i] {
		side := new(big.Rat).SetFloat64(v)
		side.Sub(side, new(big.Rat).SetFloat64(r.Points[j][axis]))
		left.Sub(left, side.Mul(side, side))
	}
	return left.Sign() > 0 && r.applies(i, j)
}

// Blocks reports whether site j is Close to one of others.
func (r *Rule) Blocks(j int, others []int) bool {
	return slices.ContainsFunc(others, func(i int) bool { return r.Close(i, j) })
}

// Allows reports whether no two sites of subset are Close.
func (r *Rule) Allows(subset []int) bool {
	if r == nil {
		return true
	}
	for k, j := range subset {
		if r.Blocks(j, subset[:k]) {
			return false
		}
	}
	return true
}

// leastOverlap keeps a pair that is only just too close from being nearly free.
const leastOverlap = 0.05

// Overlap measures, for heuristics, how far two sites are from being apart. It is zero unless they are
// Close, but for rounding, and it grows as they approach, so that a crowded subset can spread out.
func (r *Rule) Overlap(i, j int) float64 {
	if share := r.share(i, j); share < 1 && r.applies(i, j) {
		return leastOverlap + 1 - share
	}
	return 0
}

// Pressure is the sum of the overlaps of site j with others.
func (r *Rule) Pressure(j int, others []int) (sum float64) {
	for _, i := range others {
		sum += r.Overlap(i, j)
	}
	return sum
}
