package search

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
)

// trail is a list of fixings that shares its start with others. It is immutable; nil is empty.
type trail struct {
	before *trail
	codes  []int32 // twice the site, plus 1 for in
}

// with returns the trail followed by more fixings.
func (t *trail) with(fixings ...instance.Fixing) *trail {
	if len(fixings) == 0 {
		return t
	}
	longer := &trail{before: t, codes: make([]int32, len(fixings))}
	for k, f := range fixings {
		longer.codes[k] = int32(2*f.Site) + int32(f.State+1)/2
	}
	return longer
}

// trailOf returns the trail of a list of states.
func trailOf(fixed []int8) *trail {
	var fixings []instance.Fixing
	for j, state := range fixed {
		if state != instance.Free {
			fixings = append(fixings, instance.Fixing{Site: j, State: state})
		}
	}
	return (*trail)(nil).with(fixings...)
}

// states returns the state of each of n sites, in the storage of dst.
func (t *trail) states(dst []int8, n int) []int8 {
	dst = slices.Grow(dst[:0], n)[:n]
	clear(dst)
	for ; t != nil; t = t.before {
		for _, code := range t.codes {
			dst[code/2] = int8(2*(code%2) - 1)
		}
	}
	return dst
}

// node is an open set of subsets: those that respect its fixings. It is immutable.
type node struct {
	fixings    *trail
	way        []int32 // the sites that were branched on, from the root; kept only with mirrors
	hint       criterion.Hint
	depth      int // in branchings; the node is 2^−depth of the tree
	bound      float64
	likelihood float64 // that it holds its parent's best subset
}

// nodeBytes is about what a node and its own stretch of the trail take.
const nodeBytes = 256

func (n *node) bytes() int { return nodeBytes + 4*len(n.way) + n.hint.Warm.Bytes() }

func (n *node) share() float64 { return math.Ldexp(1, -n.depth) }
