package criterion

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// valueRounding is how far the computed value of a subset may be above the true one.
const valueRounding = 1e-9

// ErrFalseBound means that the solver has a fault, and that none of its bounds may be shown.
var ErrFalseBound = errors.New("internal error: a bound is below the value of a feasible subset")

// CheckBound returns ErrFalseBound if a bound is below the value of a subset that it covers.
func CheckBound(bound float64, known proof.Solution) error {
	if bound < known.Value-valueRounding {
		return fmt.Errorf("%w (%.12g against %.12g); please report this with the input", ErrFalseBound, bound, known.Value)
	}
	return nil
}

// guard compares the node's bound, and a certificate over the given sites, with the best subset.
func (n *Node) guard(out *bound.Outcome, sites []int) {
	leader := n.Pool.Leader()
	if n.Fault != nil || !n.holds(leader.Sites) {
		return
	}
	lowest := n.Bound
	for k := range out.Reduced {
		if _, chosen := slices.BinarySearch(leader.Sites, sites[k]); chosen {
			lowest = min(lowest, out.IfOne(k))
		} else {
			lowest = min(lowest, out.IfZero(k))
		}
	}
	n.Fault = CheckBound(lowest, leader)
}

// holds reports whether a subset of the right size respects the node's fixings.
func (n *Node) holds(subset []int) bool {
	free := 0
	for _, j := range subset {
		switch n.Fixed[j] {
		case instance.Out:
			return false
		case instance.Free:
			free++
		}
	}
	return free == n.Need
}
