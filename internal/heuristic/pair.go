package heuristic

import (
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// Pair is the Landscape of ldet C[S,S] ± ldet Second[S,S], for two regular matrices.
type Pair struct {
	k        *lapack.Kernels
	quotient bool
	r        *instance.Reduced
	c        [2]lapack.Matrix
	pivoters [2]instance.Pivoter
	tableaux [2]Tableau
	value    float64
	swaps    int // since the last Load
}

// NewPair returns the landscape of the sum or, with quotient, of the difference.
func NewPair(k *lapack.Kernels, quotient bool) *Pair {
	return &Pair{k: k, quotient: quotient}
}

func (p *Pair) join(first, second float64) float64 {
	if p.quotient {
		return first / second
	}
	return first * second
}

// Focus implements Landscape.
func (p *Pair) Focus(r *instance.Reduced, sites []int) {
	p.r = r
	p.c[0].Gather(r.C, sites, sites)
	p.c[1].Gather(r.Second, sites, sites)
}

// Clear implements Landscape.
func (p *Pair) Clear() {
	for i, c := range p.c {
		p.pivoters[i].Reset(p.k, c, p.r.S)
	}
}

// Gains implements Landscape.
func (p *Pair) Gains(dst []float64) {
	for j := range dst {
		dst[j] = p.join(p.pivoters[0].Variances[j], p.pivoters[1].Variances[j])
	}
}

// Take implements Landscape.
func (p *Pair) Take(j int) {
	for i, c := range p.c {
		p.pivoters[i].Take(j, c.Row(j))
	}
}

// Load implements Landscape.
func (p *Pair) Load(subset []int) float64 {
	first, second := &p.tableaux[0], &p.tableaux[1]
	if !first.Load(p.k, p.c[0], subset) || !second.Load(p.k, p.c[1], subset) {
		return math.Inf(-1)
	}
	p.value, p.swaps = p.r.Offset+first.LogDet+second.LogDet, 0
	if p.quotient {
		p.value -= 2 * second.LogDet
	}
	return p.value
}

// Loss implements Landscape.
func (p *Pair) Loss(slot int) float64 {
	return p.join(p.tableaux[0].M.At(slot, slot), p.tableaux[1].M.At(slot, slot))
}

// Ratios implements Landscape.
func (p *Pair) Ratios(slot int, dst []float64) {
	t, u := &p.tableaux[0], &p.tableaux[1]
	first, second, m, n := t.B.Row(slot), u.B.Row(slot), t.M.At(slot, slot), u.M.At(slot, slot)
	for j := range dst {
		dst[j] = p.join(first[j]*first[j]+m*t.D[j], second[j]*second[j]+n*u.D[j])
	}
}

// Swap implements Landscape.
func (p *Pair) Swap(slot, j int, ratio float64) float64 {
	p.tableaux[0].Swap(slot, j)
	p.tableaux[1].Swap(slot, j)
	p.value += math.Log(ratio)
	p.swaps++
	if p.swaps == reloadEvery/4 {
		return p.Load(p.tableaux[0].Subset)
	}
	return p.value
}
