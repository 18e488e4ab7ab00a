package criterion

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Progress is what a step did to a node.
type Progress uint8

// The outcomes of a step.
const (
	Stuck   Progress = iota // nothing worth building the node again for
	Changed                 // sites were fixed
	Closed
	Paused    // a Surveyor has ended a round, which counts as a node; the root stays open
	Abandoned // the same, and a tree is out of reach, so the search ends
)

// Hint is what a node leaves to its children. It is immutable, and only speed depends on it.
type Hint struct {
	Bound string // the name of the bound that served; empty if none has
	Warm  *bound.Warm
}

// Node is a set of subsets while a worker tightens it. The tree sets the fields; a criterion changes
// only Hint, and the rest through the methods.
type Node struct {
	Fixed      []int8
	Free, Need int     // the free sites, and how many of them are to be chosen
	Bound      float64 // on the subsets that are left
	Depth      int
	Hint       Hint

	Visit int // how many nodes the worker has begun
	Top   int
	Gap   float64
	Pool  Pool

	// What has been done.
	Fixings   []instance.Fixing
	Discarded float64 // the highest bound under which subsets were given up
	Proving   bool
	Steps     []proof.Step // only while Proving
	Fault     error        // a bound was below a feasible subset

	fixes []instance.Fixing
}

// Cutoff is the bound at or below which subsets are of no interest, when the last of those that are
// wanted has the value threshold.
func Cutoff(threshold, gap float64) float64 {
	// The sum is rounded down, so that the gap that is reported cannot exceed the one asked for.
	return max(threshold, math.Nextafter(threshold+gap, math.Inf(-1)))
}

// Cutoff is the bound at or below which subsets are of no interest.
func (n *Node) Cutoff() float64 { return Cutoff(n.Pool.Threshold(), n.Gap) }

// Decided reports that the node holds one subset, or none.
func (n *Node) Decided() bool { return n.Need <= 0 || n.Need >= n.Free }

// Fix carries out fixes, and records them with the step that justifies them.
func (n *Node) Fix(step proof.Step, fixes []instance.Fixing) {
	for _, f := range fixes {
		n.Fixed[f.Site] = f.State
		n.Free--
		if f.State == instance.In {
			n.Need--
		}
		if n.Proving {
			step.Fixes = append(step.Fixes, proof.Fix(f))
		}
	}
	n.Fixings = append(n.Fixings, fixes...)
	if n.Proving {
		n.Steps = append(n.Steps, step)
	}
}

// Close gives up the node by a step that has offered the pool every subset above level.
func (n *Node) Close(step proof.Step, level float64) Progress {
	n.Discarded = max(n.Discarded, level)
	n.Fix(step, nil)
	return Closed
}

// Certified is a certificate over some sites, with the means to write it into a proof.
type Certified interface {
	Last() (out *bound.Outcome, sites []int)
	Step() proof.Step
}

// Apply prunes the node, or fixes sites, by the last certificate of source.
func (n *Node) Apply(source Certified) Progress {
	out, sites := source.Last()
	cutoff := n.Cutoff()
	tighter := out.Bound < n.Bound
	n.Bound = min(n.Bound, out.Bound)
	n.guard(out, sites)
	n.fixes = n.fixes[:0]
	for k := 0; k < len(out.Reduced) && out.Bound > cutoff; k++ {
		if one := out.IfOne(k); one <= cutoff {
			n.fixes = append(n.fixes, instance.Fixing{Site: sites[k], State: instance.Out})
			n.Discarded = max(n.Discarded, one)
		} else if zero := out.IfZero(k); zero <= cutoff {
			n.fixes = append(n.fixes, instance.Fixing{Site: sites[k], State: instance.In})
			n.Discarded = max(n.Discarded, zero)
		}
	}
	if tighter || len(n.fixes) > 0 || out.Bound <= cutoff {
		var step proof.Step
		if n.Proving {
			step = source.Step()
		}
		n.Fix(step, n.fixes)
	}
	switch {
	case out.Bound <= cutoff:
		n.Discarded = max(n.Discarded, out.Bound)
		return Closed
	case len(n.fixes) > 0:
		return Changed
	}
	return Stuck
}

// Stopped reports that a worker is to leave its node as it is. That is no error: what it has proven stands.
func Stopped(ctx context.Context) bool { return ctx.Err() != nil }
