package lowrank

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/sparse"
)

const (
	// stepLength multiplies the gradient in log x. The curvature there is at most about 1.
	stepLength = 2
	// momentum carries a step into the next, for the many directions in which the bound is nearly flat.
	momentum = 0.5
	// keptWeight stands for x at a kept site. Conditioning on it is the limit of an infinite weight, and
	// the bound is above that limit by about the reciprocal.
	keptWeight = 1e4
	// lightest keeps a site near enough for a few steps to bring it back.
	lightest = 1e-7
	// maxPrice stops the price of a row that the sample cannot satisfy.
	maxPrice = 1e4
	// rowSweeps is the number of times that a projection visits each row.
	rowSweeps = 4
)

// point is x on the sample, which climbs by multiplicative steps within the polytope.
type point struct {
	x      []float64 // with the kept sites first
	kept   int
	need   int
	logs   []float64 // of the free sites' x, before it is capped at 1
	last   []float64 // the last step in log x
	rows   *sparse.Binding
	prices []float64 // of those rows
}

// move carries x and the prices over from the old free sites to new ones.
func (p *point) move(in *instance.Instance, kept, old, sites []int) {
	next := point{
		x:    slices.Repeat([]float64{keptWeight}, len(kept)+len(sites)),
		kept: len(kept),
		need: in.S - len(kept),
		logs: make([]float64, len(sites)),
		last: make([]float64, len(sites)),
		rows: sparse.Bind(in.N(), in.A, in.B, sites, kept),
	}
	mean := float64(next.need) / float64(len(sites))
	for k, j := range sites {
		next.logs[k] = math.Log(1.5 * mean)
		if at, found := slices.BinarySearch(old, j); found {
			// Under new pivots, a site that had faded may matter again.
			next.logs[k] = math.Log(p.x[p.kept+at] + mean/2)
		}
	}
	next.prices = make([]float64, len(next.rows.B))
	for i, origin := range next.rows.Origin {
		if p.rows == nil {
			break
		}
		if at, found := slices.BinarySearch(p.rows.Origin, origin); found {
			next.prices[i] = p.prices[at] * p.rows.Scale[at] / next.rows.Scale[i]
		}
	}
	next.normalise()
	*p = next
}

// climb takes a step along the gradient g of the free sites.
func (p *point) climb(g []float64) {
	x := p.x[p.kept:]
	before := make([]float64, len(x))
	for k := range x {
		before[k] = math.Log(x[k])
		// Far from 1, where the variances differ much, the logarithm is the step that settles.
		p.logs[k] = before[k] + stepLength*math.Log(g[k]) + momentum*p.last[k]
	}
	for i, price := range p.prices {
		p.push(i, price)
	}
	p.normalise()
	for range rowSweeps {
		if !p.project() {
			break
		}
		p.normalise()
	}
	for k := range x {
		p.last[k] = min(1, max(-1, math.Log(x[k])-before[k]))
	}
}

// push lowers log x by what a price on row i takes from the gradient.
func (p *point) push(i int, price float64) {
	if price != 0 {
		row := &p.rows.Rows[i]
		for k, j := range row.Sites {
			p.logs[j] -= stepLength * price * row.Values[k]
		}
	}
}

// normalise scales x, capped at 1, to the right sum.
func (p *point) normalise() {
	x := p.x[p.kept:]
	floats.AddConst(-floats.Max(p.logs), p.logs)
	// Each pass caps more sites, and scales the others as if none of them would reach the cap.
	for range p.need + 1 {
		room, highest := float64(p.need), math.Inf(-1)
		for _, v := range p.logs {
			if v > 0 {
				room--
			} else {
				highest = max(highest, v)
			}
		}
		sum := 0.0
		for _, v := range p.logs {
			if v <= 0 {
				sum += math.Exp(v - highest)
			}
		}
		if room <= 0 {
			break
		}
		shift := math.Log(room/sum) - highest
		floats.AddConst(shift, p.logs)
		if highest+shift <= 0 {
			break
		}
	}
	for k, v := range p.logs {
		x[k] = max(lightest, math.Exp(min(0, v)))
	}
}

// project takes a Newton step in the price of each row that is violated or priced, with the sum of x
// held. It reports whether there was any.
func (p *point) project() (active bool) {
	x := p.x[p.kept:]
	movable := 1e-9
	for _, v := range x {
		if v < 1 {
			movable += v
		}
	}
	for i := range p.prices {
		row := &p.rows.Rows[i]
		excess, mean, square := -p.rows.B[i], 0.0, 0.0
		for k, j := range row.Sites {
			a := row.Values[k]
			excess += a * x[j]
			if x[j] < 1 {
				mean += a * x[j]
				square += a * a * x[j]
			}
		}
		if excess <= 0 && p.prices[i] == 0 {
			continue
		}
		// The step changes no entry of x more than about e-fold, or doubles the price.
		limit := 1 + p.prices[i]/8
		change := excess / (stepLength * max(square-mean*mean/movable, square/64, 1e-9))
		change = min(max(change, -limit, -p.prices[i]), limit, maxPrice-p.prices[i])
		p.prices[i] += change
		p.push(i, change)
		shift := stepLength * change * mean / movable
		if len(row.Sites) > len(x)/8 {
			p.normalise()
		} else {
			for _, j := range row.Sites {
				x[j] = max(lightest, math.Exp(min(0, p.logs[j]+shift)))
			}
		}
		active = true
	}
	return active
}

// dual returns the most that log g and the prices allow a choice among the free sites.
func (p *point) dual(g []float64) float64 {
	h, sum := make([]float64, len(g)), 0.0
	for k, v := range g {
		h[k] = math.Log(v)
	}
	for i, price := range p.prices {
		if price > 0 {
			sum += price * p.rows.B[i]
			for k, j := range p.rows.Rows[i].Sites {
				h[j] -= price * p.rows.Rows[i].Values[k]
			}
		}
	}
	slices.Sort(h)
	return sum + floats.Sum(h[len(h)-p.need:])
}

// priced returns the positive prices, of the instance's own rows.
func (p *point) priced() (prices []proof.Price) {
	for i, price := range p.prices {
		if price > 0 {
			prices = append(prices, proof.Price{Row: p.rows.Origin[i], Value: price * p.rows.Scale[i]})
		}
	}
	return prices
}
