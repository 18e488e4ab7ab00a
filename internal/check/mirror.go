package check

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// With mirrors, the tree need not hold each subset, but only one of its images.
//
// Order the nodes depth-first, the child with the site in before the other. Where the way to a node N left
// a site j out, let K be j with the sites that the way had put in until then. Any subset that holds K
// follows that way, until it is given up or turns into a child with a site in: so it ends before N. A subset of N
// that holds an image of K is an image of such a subset, and may be given up for it. Each such move leads to
// an earlier node, so after finitely many the subset is covered by a bound, listed, or infeasible. The
// moves add up to one mirror, since those form a group. So it is enough that each bound covers the images
// of its subsets, that the images of a listed subset are listed, and that mirrors keep feasibility.

// Coverer is a Criterion that can have mirrors.
type Coverer interface {
	// Cover makes each inequality on a subset of s sites hold for its images too. It comes before Prepare.
	Cover(mirrors [][]int, s int) error
}

// checkMirrors checks those of the header, and has the criterion cover them.
func (c *checker) checkMirrors() error {
	mirrors := c.header.Mirrors
	if len(mirrors) == 0 {
		return nil
	}
	coverer, ok := c.Criterion.(Coverer)
	if !ok || c.Spacing != nil {
		return errors.New("the proof has mirrors, which this problem cannot have")
	}
	for k, mirror := range mirrors {
		if !isPermutation(mirror, len(c.Fixed)) {
			return fmt.Errorf("mirror %d is not a permutation of the sites", k+1)
		}
		if !c.keepsFeasibility(mirror) {
			return fmt.Errorf("mirror %d changes a constraint, or the kept or excluded sites", k+1)
		}
	}
	if !isClosed(mirrors) {
		return errors.New("the mirrors do not form a group")
	}
	return coverer.Cover(mirrors, c.S)
}

// isPermutation takes sites that are in range.
func isPermutation(sites []int, n int) bool {
	return len(sites) == n && len(slices.Compact(slices.Sorted(slices.Values(sites)))) == n
}

// keepsFeasibility reports whether a permutation leaves the fixed sites and each row as they are. If it
// keeps a row's nonzero entries, it can only move the zeros among themselves.
func (c *checker) keepsFeasibility(mirror []int) bool {
	for j, image := range mirror {
		if c.Fixed[j] != c.Fixed[image] {
			return false
		}
	}
	for i := range c.Rows {
		row := &c.Rows[i]
		for k, j := range row.Sites {
			if row.at(mirror[j]) != row.Values[k] {
				return false
			}
		}
	}
	return true
}

// isClosed reports whether each product of two permutations is among them, or is the identity.
func isClosed(mirrors [][]int) bool {
	for _, outer := range mirrors {
		for _, inner := range mirrors {
			product := imageOf(outer, inner)
			listed := slices.ContainsFunc(mirrors, func(m []int) bool { return slices.Equal(m, product) })
			if !listed && !slices.IsSorted(product) {
				return false
			}
		}
	}
	return true
}

func imageOf(mirror, sites []int) []int {
	image := make([]int, len(sites))
	for k, j := range sites {
		image[k] = mirror[j]
	}
	return image
}

// way returns the sites that were branched on above a node, from the root down.
func (r *record) way() (sites []int) {
	for above := r.parent; above != nil; above = above.parent {
		if above.branched {
			sites = append(sites, above.site)
		}
	}
	slices.Reverse(sites)
	return sites
}

// reflection finds the subsets of the node that hold an image of some K.
func (w *worker) reflection() finding {
	way, whole, barred := w.record.way(), false, map[int]bool{}
	for _, mirror := range w.header.Mirrors {
		var missing []int // of the images of the sites that were put in, those that are not in
		for _, site := range way {
			lacks := missing
			if w.fixed[mirror[site]] != in {
				lacks = append(slices.Clip(missing), mirror[site])
			}
			switch {
			case w.fixed[site] == in:
				missing = lacks[:min(2, len(lacks))]
			case len(lacks) == 0:
				whole = true
			case len(lacks) == 1:
				barred[lacks[0]] = true
			}
		}
	}
	given := func(place int, state int8) float64 {
		if state != in {
			return math.Inf(1)
		}
		return emptyIf(barred[w.view.Free[place]])
	}
	return finding{bound: emptyIf(whole), given: given}
}
