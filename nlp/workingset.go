package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// workingSet lists the variables that a step may move; the others stay at zero. When s ≪ n the
// optimum is sparse, and the work follows the size of the set.
type workingSet struct {
	set    []int
	prices []float64
}

// choose takes the support of x and the zeros with the best reduced costs g − Aᵀπ: those that beat
// some variable of the support, up to limit, and spare more. It must follow certify.
func (it *iterate) choose(pi []float64, limit, spare int) {
	p := it.p
	it.set = it.set[:0]
	if it.interior {
		for j := range p.N {
			it.set = append(it.set, j)
		}
		return
	}
	if it.sharp {
		it.mixCuts(false)
	}
	h := it.scratch
	copy(h, it.slope)
	for i, v := range pi {
		if v > 0 {
			floats.AddScaled(h, -v, p.A.Row(i))
		}
	}
	lowest := math.Inf(1)
	it.prices = it.prices[:0]
	for j, v := range it.x {
		if v > 0 {
			lowest = min(lowest, h[j])
		} else {
			it.prices = append(it.prices, -h[j])
		}
	}
	slices.Sort(it.prices)
	violators, _ := slices.BinarySearch(it.prices, -lowest)
	count := min(len(it.prices), min(violators, limit)+spare)
	threshold, tied := math.Inf(1), 0
	if count > 0 {
		threshold = -it.prices[count-1]
		better, _ := slices.BinarySearch(it.prices, -threshold)
		tied = count - better
	}
	// The vertex of the certificate's linear program keeps the restricted problem feasible.
	needVertex := len(p.B) > 0
	for j, v := range it.x {
		switch {
		case v > 0 || h[j] > threshold || needVertex && it.certifier.lp.x[j] > 0:
			it.set = append(it.set, j)
		case h[j] == threshold && tied > 0:
			it.set = append(it.set, j)
			tied--
		}
	}
}

func (it *iterate) support() (count int) {
	for _, v := range it.x {
		if v > 0 {
			count++
		}
	}
	return count
}
