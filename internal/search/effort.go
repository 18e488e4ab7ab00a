package search

import (
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
)

// candidates is the number of sites, those with the best reduced costs, that swaps choose from.
func candidates(r *instance.Reduced) int { return 3*r.S + 150 }

// rootEffort is the tabu search that a root gap is worth: the tree grows fast with the gap.
func rootEffort(gap float64) heuristic.Effort {
	return heuristic.Effort{Starts: int(min(12, 1+6*gap)), Patience: int(min(300, 40+200*gap))}
}
