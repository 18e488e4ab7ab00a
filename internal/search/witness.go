package search

import (
	"fmt"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
)

// followWitness fails if the node in progress held the witness, and either passed it on under too low a
// bound or gave it up without cause.
func (w *worker) followWitness(v *verdict) error {
	if !w.holdsWitness(w.entered) || w.witnessReflected {
		return nil
	}
	witness := Solution{Sites: w.Witness, Value: w.objective.Value(w.Witness)}
	// Where the witness was given up, the pool has seen it, or it lies under a discarded bound.
	covered := max(v.discarded, w.pool.Best())
	for _, child := range v.children {
		if w.holdsWitness(child.fixings.states(nil, w.in.N())) {
			covered = child.bound
		}
	}
	if err := criterion.CheckBound(covered, witness); err != nil {
		return fmt.Errorf("the node %s loses the subset %v: %w", appendStates(nil, w.entered), w.Witness, err)
	}
	return nil
}

// holdsWitness reports whether the witness, or a mirror image of it, respects the fixings.
func (w *worker) holdsWitness(fixed []int8) bool {
	for j := range fixed {
		class := []int{j}
		if w.classes != nil && w.classes[j] != nil {
			class = w.classes[j]
		}
		chosen, least, most := 0, 0, 0
		for _, i := range class {
			if slices.Contains(w.Witness, i) {
				chosen++
			}
			if fixed[i] == instance.In {
				least++
			}
			if fixed[i] != instance.Out {
				most++
			}
		}
		if chosen < least || chosen > most {
			return false
		}
	}
	return true
}
