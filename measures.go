package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file holds the measures of a design that depend on what is maximised.

// Efficiency is exp(−gap/s). A determinant is a product of s conditional variances, so a subset with
// that gap is at least this good against the best, site for site. It is NaN unless the gap is finite.
func (p *Problem) Efficiency(gap float64) float64 {
	if math.IsInf(gap, 0) {
		return math.NaN()
	}
	return math.Exp(-max(gap, 0) / float64(p.S()))
}

// Explained is the share of the variance of all sites that readings at subset account for:
// 1 − Σⱼ var(j given subset) / Σⱼ Cⱼⱼ. It costs what RemainingVariances does, and is NaN if an index is
// out of range.
func (p *Problem) Explained(subset []int) float64 { return p.explained(p.RemainingVariances(subset)) }

func (p *Problem) explained(remaining []float64) float64 {
	if remaining == nil {
		return math.NaN()
	}
	variances := make([]float64, p.N())
	p.Source().Diagonal(variances)
	largest := floats.Max(variances) // the sums themselves may overflow
	var left, total float64
	for j, variance := range variances {
		left += remaining[j] / largest
		total += variance / largest
	}
	return 1 - left/total
}

// rankSites sets the site that adds least, and the one that would add most. To the entropy a site adds
// the logarithm of its variance given the chosen sites.
func (p *Problem) rankSites(e *Evaluation) {
	e.AddsLeast, e.AddsMost = -1, -1
	if e.ConditionalVariances != nil {
		e.AddsLeast = e.Selected[floats.MinIdx(e.ConditionalVariances)]
	}
	gains := slices.Clone(e.RemainingVariances)
	_, excluded := p.Fixed()
	for _, j := range excluded {
		gains[j] = 0
	}
	if best := floats.MaxIdx(gains); gains[best] > 0 {
		e.AddsMost = best
	}
}
