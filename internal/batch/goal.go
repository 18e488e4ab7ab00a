package batch

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
)

// goalHeader is a criterion other than entropy. JSON keeps each finite double bit for bit.
type goalHeader struct {
	Criterion  mesp.Criterion `json:"criterion"`
	Targets    []int          `json:"targets,omitempty"`
	Prior      [][]float64    `json:"prior,omitempty"`
	Replicates int            `json:"replicates,omitempty"`
}

// describeGoal returns nil for entropy.
func describeGoal(goal mesp.Goal) *goalHeader {
	if goal.Criterion == mesp.CriterionEntropy {
		return nil
	}
	h := &goalHeader{Criterion: goal.Criterion, Targets: goal.Targets, Replicates: goal.Replicates}
	if goal.Prior != nil {
		for a := range goal.Prior.SymmetricDim() {
			h.Prior = append(h.Prior, mat.Row(nil, a, goal.Prior))
		}
	}
	return h
}

func (h *goalHeader) goal() (mesp.Goal, error) {
	if h == nil {
		return mesp.Goal{}, nil
	}
	goal := mesp.Goal{Criterion: h.Criterion, Targets: h.Targets, Replicates: h.Replicates}
	if slices.ContainsFunc(h.Prior, func(row []float64) bool { return len(row) != len(h.Prior) }) {
		return goal, errors.New("the prior is not square")
	}
	if len(h.Prior) > 0 {
		goal.Prior = mat.NewSymDense(len(h.Prior), slices.Concat(h.Prior...))
	}
	return goal, nil
}
