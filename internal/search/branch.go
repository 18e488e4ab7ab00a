package search

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

var rule = tune("RULE", 0)
var ruleA = tune("A", 0.2)
var ruleB = tune("B", 1)

// brancher learns pseudo-costs: how far the bound falls, for each unit that branching moves an x.
type brancher struct {
	sum, weight [2][]float64 // by side and site; the last entry is for all sites
}

func newBrancher(n int) (b brancher) {
	for side := range 2 {
		b.sum[side], b.weight[side] = make([]float64, n+1), make([]float64, n+1)
		b.sum[side][n], b.weight[side][n] = 1e-3, 1e-2
	}
	return b
}

func distance(side int, x float64) float64 {
	if side == 1 {
		x = 1 - x
	}
	return math.Pow(x, ruleB)
}

func (b *brancher) learn(n *node, bound float64) {
	fall := n.value - bound
	if n.state == instance.Free || n.x <= 0 || n.x >= 1 || math.IsNaN(fall) || math.IsInf(fall, 0) {
		return
	}
	side := int(n.state+1) / 2
	for _, j := range [...]int{n.site, len(b.sum[side]) - 1} {
		b.sum[side][j] += max(0, fall)
		b.weight[side][j] += distance(side, n.x)
	}
}

func (b *brancher) fall(side, j int, x float64) float64 {
	all := len(b.sum[side]) - 1
	const prior = 0.3
	return distance(side, x) * (b.sum[side][j] + prior*b.sum[side][all]/b.weight[side][all]) / (b.weight[side][j] + prior)
}

// choose returns the free site to branch on, and its place in the last relaxation or −1.
func (w *worker) choose() (site, at int) {
	site, at = -1, -1
	best := math.Inf(-1)
	for k := 0; k < len(w.last.x) && w.last.solves > 0; k++ {
		j, x := w.last.sites[k], w.last.x[k]
		score := x * (1 - x) * (ruleA + x)
		switch rule {
		case 1:
			score = w.brancher.fall(0, j, x) * w.brancher.fall(1, j, x)
		case 2:
			score = x * (1 - x) * (0.2 + x) * math.Pow(w.last.variance[k], ruleA)
		case 3:
			score = w.brancher.fall(0, j, x) * w.brancher.fall(1, j, x) * (ruleA + x)
		case 4:
			score = math.Pow(x, ruleA) * (1 - x)
		}
		if score += 1e-12 * x; w.fixed[j] == instance.Free && score > best {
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
		if f.value, f.x = w.last.value, w.last.x[at]; f.x < 0.3 {
			return []*node{in, out}
		}
	}
	return []*node{out, in}
}
