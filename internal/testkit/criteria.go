package testkit

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Mutual returns twice the mutual information between two lists of Gaussian sites: their entropies less the joint one.
func Mutual(c mat.Symmetric, first, second []int) float64 {
	return LogDet(c, first) + LogDet(c, second) - LogDet(c, slices.Concat(first, second))
}

// Others returns the sites below n that are not listed.
func Others(n int, sites []int) (rest []int) {
	for j := range n {
		if !slices.Contains(sites, j) {
			rest = append(rest, j)
		}
	}
	return rest
}

// DesignValue returns ldet(prior + Σ xⱼxⱼᵀ) over runs, from 400-bit arithmetic, or −Inf if that is singular.
// The prior may be nil.
func DesignValue(x mat.Matrix, prior mat.Symmetric, runs []int) (sum float64) {
	const bits = 400
	_, m := x.Dims()
	entries, sizes := make([]big.Float, m*m), make([]float64, m)
	var term, factor big.Float
	term.SetPrec(bits)
	for a := range m {
		for b := range a + 1 {
			entry := entries[a*m+b].SetPrec(bits)
			if prior != nil {
				entry.SetFloat64(prior.At(a, b))
			}
			for _, j := range runs {
				entry.Add(entry, term.Mul(big.NewFloat(x.At(j, a)), big.NewFloat(x.At(j, b))))
			}
		}
		sizes[a], _ = entries[a*m+a].Float64()
	}
	for k := range m {
		pivot, _ := entries[k*m+k].Float64()
		if pivot <= 1e-60*sizes[k] {
			return math.Inf(-1)
		}
		sum += math.Log(pivot)
		for a := k + 1; a < m; a++ {
			factor.Quo(&entries[a*m+k], &entries[k*m+k])
			for b := k + 1; b <= a; b++ {
				entries[a*m+b].Sub(&entries[a*m+b], term.Mul(&factor, &entries[b*m+k]))
			}
		}
	}
	return sum
}

// Multisets returns every rising list of s indices below n that has none more than most times.
func Multisets(n, s, most int) (all [][]int) {
	if s == 0 {
		return [][]int{nil}
	}
	for last := range n {
		for count := 1; count <= min(s, most); count++ {
			for _, head := range Multisets(last, s-count, most) {
				all = append(all, slices.Concat(head, slices.Repeat([]int{last}, count)))
			}
		}
	}
	return all
}

// Satisfies reports whether a list of runs respects Ax ≤ b, where x counts the runs.
func Satisfies(a *mat.Dense, b []float64, runs []int) bool { return satisfies(a, b, runs) }

// DesignFamilies is the number of kinds that Design makes.
const DesignFamilies = 5

// Design returns synthetic candidate rows of an awkward kind: Gaussian; levels −1, 0 and 1, with ties and
// singular subsets; twins and a zero row; columns of very different scale; raw powers of years.
func Design(rng *rand.Rand, kind, n, m int) *mat.Dense {
	x := mat.NewDense(n, m, nil)
	for j := range n {
		year := 2000 + 20*rng.Float64()
		for a := range m {
			v := rng.NormFloat64()
			switch kind % DesignFamilies {
			case 1:
				v = float64(rng.IntN(3) - 1)
			case 2:
				if j%3 == 2 {
					v = x.At(j-1, a) * indicator(j > 2)
				}
			case 3:
				v *= math.Pow(10, float64(20*(a%3-1)))
			case 4:
				if a < 3 {
					v = math.Pow(year, float64(a))
				}
			}
			x.Set(j, a, v)
		}
	}
	return x
}

// Prior returns one of the awkward priors for the rows x: none, 1e-6·I, I, that of a single run, or that of many.
func Prior(rng *rand.Rand, kind int, x *mat.Dense) mat.Symmetric {
	n, m := x.Dims()
	switch kind % 5 {
	case 1:
		return Symmetric(m, func(i, j int) float64 { return 1e-6 * indicator(i == j) })
	case 2:
		return Symmetric(m, func(i, j int) float64 { return indicator(i == j) })
	case 3:
		row := make([]float64, m)
		for a := range row {
			row[a] = float64(rng.IntN(5) - 2)
		}
		return Symmetric(m, func(i, j int) float64 { return row[i] * row[j] })
	case 4:
		return Symmetric(m, func(i, j int) float64 { return mat.Dot(x.ColView(i), x.ColView(j)) / float64(n) })
	}
	return nil
}

// Quadratic returns the rows of the full quadratic model on {−1, 0, 1}^factors.
func Quadratic(factors int) *mat.Dense {
	var data []float64
	n := int(math.Pow(3, float64(factors)))
	for point := range n {
		levels := []float64{1}
		for rest := point; len(levels) <= factors; rest /= 3 {
			levels = append(levels, float64(rest%3-1))
		}
		for a, first := range levels {
			for _, second := range levels[a:] {
				data = append(data, first*second)
			}
		}
	}
	return mat.NewDense(n, len(data)/n, data)
}
