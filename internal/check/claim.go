package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// ValueTolerance is how far the solver's value of one subset may be from the true one.
	ValueTolerance = 1e-9
	// ValueWidth is how closely the checker encloses a value.
	ValueWidth = ValueTolerance / 10
)

// checkClaim values the claim's subsets, and compares its bound with the subsets that no step covers:
// those that were listed, and the mirror images of the claim's own. Such a subset may tie with the
// bound, which is itself a rounded value, so the report's bound is raised to hold for it exactly.
func (c *checker) checkClaim(claim proof.Claim) (*Report, error) {
	r := &Report{Rest: claim.Rest, Upper: claim.Rest, Singular: c.singular.Load()}
	r.Nodes, r.Steps, r.Escalated = len(c.records), c.steps, int(c.escalated.Load())
	if r.Singular && len(claim.Solutions) == 0 && math.IsInf(claim.Rest, -1) {
		return nil, errors.New("infeasibility is claimed, but singular subsets may be feasible")
	}
	bounder, claimed := c.Criterion.NewBounder(), map[string]bool{}
	for i, s := range claim.Solutions {
		name := fmt.Sprint(s.Sites)
		if !c.feasible(s.Sites) || claimed[name] {
			return nil, fmt.Errorf("solution %d is infeasible, or is given twice", i+1)
		}
		claimed[name] = true
		value := bounder.Value(s.Sites, math.Inf(-1))
		if !(value.High-s.Value <= ValueTolerance && s.Value-value.Low <= ValueTolerance) {
			return nil, fmt.Errorf("solution %d has the value %.12g, not the claimed %.12g", i+1, value.Low, s.Value)
		}
		if c.symmetric.Load() {
			if value.High > claim.Rest+ValueTolerance {
				return nil, fmt.Errorf("solution %d may have a mirror image, which is above the claimed %.12g", i+1, claim.Rest)
			}
			r.Rest = max(r.Rest, value.High)
		}
		r.Solutions = append(r.Solutions, proof.Solution{Sites: s.Sites, Value: value.Low})
		r.Upper = max(r.Upper, value.High)
	}
	for _, l := range c.listed {
		if claimed[fmt.Sprint(l.sites)] {
			continue
		}
		if l.bound > claim.Rest+ValueTolerance {
			return nil, fmt.Errorf("a feasible subset has the value %.12g, which is above the claimed %.12g", l.bound, claim.Rest)
		}
		r.Rest = max(r.Rest, l.bound)
	}
	r.Upper = max(r.Upper, r.Rest)
	return r, nil
}
