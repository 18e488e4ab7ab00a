package search

import (
	"math"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
)

// reflect gives up subsets whose mirror images belong to an earlier branch.
//
// Where the way to the node left a site out, the other branch and those before it took every subset with
// that site and the ones that the way had put in until then. A subset that holds a mirror image of all
// those is itself the image of such a subset. Every bound covers the images of its subsets, and the pool
// values them all, so nothing is lost.
func (w *worker) reflect(way []int32) criterion.Progress {
	n := &w.node
	step, progress := proof.Step{Rule: proof.Mirror, Bound: math.Inf(1)}, criterion.Stuck
	for _, mirror := range w.state.mirrors {
		if n.Decided() {
			break
		}
		if w.findReflected(way, mirror) {
			return n.Close(step, math.Inf(-1))
		}
		if len(w.implied) > 0 {
			n.Fix(step, w.implied)
			progress = criterion.Changed
		}
	}
	return progress
}

// findReflected reports whether the sites that are in hold the image of an earlier branch. Otherwise it sets
// w.implied to leave out each free site that would complete one.
func (w *worker) findReflected(way []int32, mirror []int) (held bool) {
	const none = -1
	fixed, lacking := w.node.Fixed, none // the one free site among the images of those put in
	w.implied = w.implied[:0]
	for _, site := range way {
		image, putIn := mirror[site], fixed[site] == instance.In
		switch state := fixed[image]; {
		case putIn && (state == instance.Out || state == instance.Free && lacking != none):
			return false
		case putIn && state == instance.Free:
			lacking = image
		case putIn:
		case state == instance.In && lacking == none:
			return true
		case state == instance.In:
			w.implied = append(w.implied, instance.Fixing{Site: lacking, State: instance.Out})
			return false
		case state == instance.Free && lacking == none:
			w.implied = append(w.implied, instance.Fixing{Site: image, State: instance.Out})
		}
	}
	return false
}
