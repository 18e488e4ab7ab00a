package testkit

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// Subset is a choice of sites and its log-determinant.
type Subset struct {
	Sites []int
	Value float64
}

// Enumerate returns every feasible subset of size s, the best first, with values from 200-bit
// arithmetic. Singular subsets come last, with −Inf. a may be nil if b is empty.
func Enumerate(c mat.Symmetric, s int, a *mat.Dense, b []float64) (all []Subset) {
	for _, sites := range combin.Combinations(c.SymmetricDim(), s) {
		if satisfies(a, b, sites) {
			all = append(all, Subset{sites, LogDet(c, sites)})
		}
	}
	slices.SortStableFunc(all, func(x, y Subset) int { return cmp.Compare(y.Value, x.Value) })
	return all
}

// satisfies forgives only the rounding of decimal entries.
func satisfies(a *mat.Dense, b []float64, sites []int) bool {
	for i, limit := range b {
		sum, size := 0.0, math.Abs(limit)
		for _, j := range sites {
			sum, size = sum+a.At(i, j), size+math.Abs(a.At(i, j))
		}
		if sum > limit+1e-14*size {
			return false
		}
	}
	return true
}

// LogDet returns ldet c[sites, sites], or −Inf unless that is positive definite.
func LogDet(c mat.Symmetric, sites []int) (sum float64) {
	const bits = 200
	n := len(sites)
	m := make([]big.Float, n*n)
	for x, i := range sites {
		for y, j := range sites[:x+1] {
			m[x*n+y].SetPrec(bits).SetFloat64(c.At(i, j))
		}
	}
	var factor, term big.Float
	for k, j := range sites {
		pivot, _ := m[k*n+k].Float64()
		if pivot <= 1e-40*c.At(j, j) {
			return math.Inf(-1)
		}
		sum += math.Log(pivot)
		for x := k + 1; x < n; x++ {
			factor.Quo(&m[x*n+k], &m[k*n+k])
			for y := k + 1; y <= x; y++ {
				m[x*n+y].Sub(&m[x*n+y], term.Mul(&factor, &m[y*n+k]))
			}
		}
	}
	return sum
}

// Case is a small random instance with its enumerated truth.
type Case struct {
	Name string
	C    *mat.SymDense
	S    int
	A    *mat.Dense // nil without constraints
	B    []float64
	All  []Subset
}

// NewCase returns the instance that seed determines. Seeds cycle through the families; a third have
// constraints, and s is often 1 or as large as can be.
func NewCase(seed int) Case {
	rng, family := Rand(seed), Families[seed%len(Families)]
	n := 5 + rng.IntN(7)
	c, largest := family.Make(rng, n)
	out := Case{Name: family.Name, C: c, S: min(largest, max(1, rng.IntN(largest+2)))}
	if rng.IntN(3) == 0 {
		out.A, out.B = Rows(rng, n, out.S)
	}
	out.All = Enumerate(c, out.S, out.A, out.B)
	return out
}

// Regular returns the feasible subsets that have a finite value.
func (c Case) Regular() []Subset {
	return slices.DeleteFunc(slices.Clone(c.All), func(s Subset) bool { return math.IsInf(s.Value, -1) })
}
