package mesp

import "math"

// Gap is UpperBound − LowerBound.
func (v *Verification) Gap() float64 { return v.UpperBound - v.LowerBound }

// Optimal reports whether the proof shows a subset to be the best, within the default gap of Solve.
func (v *Verification) Optimal() bool { return v.Gap() <= defaultGap }

// Infeasible reports whether the proof shows that no subset satisfies the constraints. Singular subsets
// are feasible.
func (v *Verification) Infeasible() bool { return math.IsInf(v.UpperBound, -1) && !v.Singular }
