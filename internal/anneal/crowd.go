package anneal

import (
	"context"

	"github.com/mesp-solver/mesp/internal/parallel"
	"github.com/mesp-solver/mesp/internal/spacing"
)

// crowd is to a spacing what a ledger is to rows. Its violation is the sum of the overlaps of all chosen
// pairs, which is zero without a rule.
type crowd struct {
	rule     *spacing.Rule
	sites    []int
	pressure []float64 // on each of sites, from all that are chosen
}

// newCrowd returns the crowd of sites. It is incomplete if ctx ends.
func newCrowd(ctx context.Context, threads int, rule *spacing.Rule, sites, chosen []int) crowd {
	if rule == nil {
		return crowd{}
	}
	c := crowd{rule: rule, sites: sites, pressure: make([]float64, len(sites))}
	parallel.Chunks(ctx, threads, len(sites), batch, func(_, first, end int) {
		for k := first; k < end; k++ {
			c.pressure[k] = rule.Pressure(sites[k], chosen)
		}
	})
	return c
}

// violation computes that of the chosen sites afresh.
func (c *crowd) violation(moving, kept []int) (sum float64) {
	if c.rule == nil {
		return 0
	}
	for k, j := range moving {
		sum += c.rule.Pressure(j, moving[:k]) + c.rule.Pressure(j, kept)
	}
	return sum
}

// change returns what putting site j of the list in the place of site old would add to the violation.
func (c *crowd) change(old, j int) float64 {
	if c.rule == nil {
		return 0
	}
	return c.pressure[j] - c.rule.Overlap(c.sites[old], c.sites[j]) - c.pressure[old]
}

// swap does that, and returns the change.
func (c *crowd) swap(old, j int) float64 {
	change := c.change(old, j)
	for k, site := range c.sites {
		c.pressure[k] += c.rule.Overlap(c.sites[j], site) - c.rule.Overlap(c.sites[old], site)
	}
	return change
}
