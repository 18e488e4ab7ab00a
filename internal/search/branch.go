package search

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// choose returns the free site to branch on, and its place in the last relaxation or −1.
func (w *worker) choose() (site, at int) {
	site, at = -1, -1
	best := math.Inf(-1)
	for k := 0; k < len(w.last.x) && w.last.solves > 0; k++ {
		if j, score := w.last.sites[k], w.last.priority[k]; w.fixed[j] == instance.Free && score > best {
			site, at, best = j, k, score
		}
	}
	if site >= 0 {
		return site, at
	}
	for j, f := range w.fixed {
		if f == instance.Free && (site < 0 || w.in.C.At(j, j) > w.in.C.At(site, site)) {
			site = j
		}
	}
	return site, -1
}

// branch splits the node on one site. If the site is out, so are those that it can be exchanged with:
// a subset that holds one of them has its mirror image in the other child.
func (w *worker) branch() []*node {
	site, at := w.choose()
	f := &family{fixed: slices.Clone(w.fixed), site: site, arm: w.arm, warm: w.warm}
	if w.classes != nil {
		for _, j := range w.classes[site] {
			if j != site && w.fixed[j] == instance.Free {
				f.peers = append(f.peers, j)
			}
		}
	}
	w.record.Ending, w.record.Site, w.record.Peers = proof.Branched, site, f.peers
	out := &node{family: f, state: instance.Out, depth: w.node.depth + 1, bound: w.bound}
	in := &node{family: f, state: instance.In, depth: w.node.depth + 1, bound: w.bound}
	if at >= 0 {
		if f.x = w.last.x[at]; f.x < 0.3 {
			return []*node{in, out}
		}
	}
	return []*node{out, in}
}
