package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/criterion"
)

// This file holds the measures of a design that depend on what is maximised.

// Efficiency is exp(−gap/s). A determinant is a product of s conditional variances, so a subset with
// that gap is at least this good against the best, site for site. For CriterionDOptimal the number of
// terms takes the place of s. It is NaN for the other criteria, and unless the gap is finite.
func (p *Problem) Efficiency(gap float64) float64 {
	factors := p.S()
	if d := p.design(); d != nil {
		factors = d.Terms()
	} else if p.Criterion() != CriterionEntropy {
		return math.NaN()
	}
	if math.IsInf(gap, 0) {
		return math.NaN()
	}
	return math.Exp(-max(gap, 0) / float64(factors))
}

// Explained is the share of the variance of all sites that readings at subset account for:
// 1 − Σⱼ var(j given subset) / Σⱼ Cⱼⱼ. For CriterionTargets the sums run over the targets. For
// CriterionDOptimal the variances are those of predictions, so with a singular prior any regular design has 1.
// It costs what RemainingVariances does, and is NaN where that is nil.
func (p *Problem) Explained(subset []int) float64 { return p.explained(p.RemainingVariances(subset)) }

func (p *Problem) explained(remaining []float64) float64 {
	if remaining == nil {
		return math.NaN()
	}
	variances := p.RemainingVariances(nil)
	if variances == nil {
		return 1
	}
	if targets := p.targets(); targets != nil {
		remaining, variances = entries(remaining, targets), entries(variances, targets)
	}
	largest := floats.Max(variances) // the sums themselves may overflow
	var left, total float64
	for j, variance := range variances {
		left += remaining[j] / largest
		total += variance / largest
	}
	return 1 - left/total
}

func entries(v []float64, places []int) (picked []float64) {
	for _, j := range places {
		picked = append(picked, v[j])
	}
	return picked
}

// rankSites sets the site that adds least, and the one that would add most. To the entropy a site adds
// the logarithm of its variance given the chosen sites, and to a design that of 1 plus its variance.
func (p *Problem) rankSites(e *Evaluation) {
	e.AddsLeast, e.AddsMost = -1, -1
	own, gains := e.ConditionalVariances, slices.Clone(e.RemainingVariances)
	if m, ok := p.objective.(criterion.Marginal); ok {
		own, gains = m.Marginals(e.Selected)
	}
	if own != nil {
		e.AddsLeast = e.Selected[floats.MinIdx(own)]
	}
	if gains == nil {
		return
	}
	_, excluded := p.Fixed()
	for _, j := range slices.Concat(excluded, p.targets()) {
		gains[j] = 0
	}
	runs := map[int]int{}
	for _, j := range e.Selected {
		runs[j]++
		if runs[j] >= p.replicates() {
			gains[j] = 0
		}
	}
	if best := floats.MaxIdx(gains); gains[best] > 0 {
		e.AddsMost = best
	}
}
