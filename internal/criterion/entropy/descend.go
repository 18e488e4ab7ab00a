package entropy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/criterion/entropy/depthfirst"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
	"github.com/mesp-solver/mesp/relaxations"
)

// Work is counted in the units of package depthfirst, and never by the clock, so that a run can be repeated.
const (
	// A node's relaxation costs about nodeWork + pairWork·free², or generalKernels times that without
	// kernels for small matrices.
	nodeWork       = 1000
	pairWork       = 0.3
	generalKernels = 4
	// A descent comes before the relaxation if it is worth at most earlyNodes nodes. It takes the place of
	// branching if it is worth at most lateNodes more, times the share of Hadamard's gap that the
	// relaxation leaves.
	earlyNodes = 2
	lateNodes  = 150
	// A descent is given up after overrun times its budget. longestDescent bounds that budget, so that a
	// stop or a checkpoint can wait for it.
	overrun        = 4
	longestDescent = 1e6
	// paths is the sample from which the work is predicted.
	paths = 16
)

const (
	// A descent prunes at least leastExcess above the last subset wanted, for ties, and stays gapReserve
	// within the gap, so that a search at the default gap still reports one near zero.
	leastExcess = 1e-9
	gapReserve  = 1e-6
)

// descent closes nodes by a depth-first search, over the sites to choose or, if those to leave out are
// fewer, over those on the inverse.
type descent struct {
	k          *lapack.Kernels
	search     depthfirst.Search
	complement *relaxations.Complement
	flipped    depthfirst.Problem

	node        *criterion.Node
	reduced     *instance.Reduced
	leavesOut   bool
	offset      float64 // from the search's values to upper bounds on the true ones
	predicted   float64 // +Inf if the node is out of reach
	hadamardGap float64
	subset      []int
	work        float64 // of the descents since takeWork
}

func newDescent(k *lapack.Kernels) *descent {
	return &descent{k: k, complement: relaxations.NewComplement(k)}
}

// budget returns the work that is worth so many nodes like n.
func (d *descent) budget(n *criterion.Node, nodes float64) float64 {
	work := nodeWork + pairWork*float64(n.Free*n.Free)
	if !d.k.IsTuned() {
		work *= generalKernels
	}
	return min(longestDescent, nodes*work)
}

func (d *descent) earlyBudget(n *criterion.Node) float64 { return d.budget(n, earlyNodes) }

func (d *descent) lateBudget(n *criterion.Node) float64 {
	return d.budget(n, earlyNodes+lateNodes*min(1, (n.Bound-n.Cutoff())/d.hadamardGap))
}

// takeWork returns the work that has been done since the last call.
func (d *descent) takeWork() (work float64) {
	work, d.work = d.work, 0
	return work
}

// level is the value above which subsets are offered.
func level(n *criterion.Node) float64 {
	return min(n.Cutoff(), n.Pool.Threshold()+max(leastExcess, n.Gap-gapReserve))
}

// predict points the descent at a node, and estimates its work.
func (d *descent) predict(n *criterion.Node, r *instance.Reduced) {
	d.node, d.reduced, d.predicted = n, r, math.Inf(1)
	d.leavesOut = 2*r.S > r.N()
	d.offset = r.Offset + r.OffsetError + bound.Margin
	p := depthfirst.Problem{C: r.C, Need: r.S, A: r.A, B: r.B}
	if d.leavesOut && !d.flip(&p) {
		d.leavesOut = false
	}
	if d.search.Reset(p, level(n)-d.offset) {
		d.predicted = d.search.Estimate(paths, d.lateBudget(n))
	}
}

// flip turns p into the problem of the sites to leave out, if it can.
func (d *descent) flip(p *depthfirst.Problem) bool {
	n := p.C.Rows
	if n > depthfirst.MostSites || n-p.Need > depthfirst.MostChosen || !d.complement.Reset(p.C, p.Need) {
		return false
	}
	f := &d.flipped
	f.C.Copy(d.complement.Inverse())
	for j := range n {
		f.C.Set(j, j, f.C.At(j, j)*(1+4*float64(n+8)*lapack.Roundoff))
	}
	f.Need = n - p.Need
	f.A.Copy(p.A)
	floats.Scale(-1, f.A.Data)
	f.B = append(f.B[:0], p.B...)
	for i := range f.B {
		f.B[i] += floats.Sum(f.A.Row(i))
	}
	d.offset += d.complement.LogDet() + d.complement.Rounding()
	*p = *f
	return true
}

// run closes the node of the last prediction, if that was within budget and proves about right.
func (d *descent) run(budget float64) criterion.Progress {
	if !(d.predicted <= budget) {
		return criterion.Stuck
	}
	complete, work := d.search.Run(d, overrun*budget)
	d.work += work
	if !complete {
		d.predicted = math.Inf(1)
		return criterion.Stuck
	}
	step := proof.Step{Rule: proof.Enumeration, Bound: level(d.node)}
	if d.leavesOut {
		step.Pieces = []proof.Piece{{Model: proof.Complement, Weight: 1}}
	}
	return d.node.Close(step, step.Bound)
}

// Visit implements depthfirst.Visitor.
func (d *descent) Visit(chosen []int) float64 {
	d.subset = d.subset[:0]
	for k := range d.reduced.N() {
		if slices.Contains(chosen, k) != d.leavesOut {
			d.subset = append(d.subset, k)
		}
	}
	d.node.Pool.Offer(d.reduced.Lift(d.subset))
	return level(d.node) - d.offset
}
