package check

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp/internal/proof"
)

const (
	// rowTolerance is ε: a subset satisfies a row if aᵀx − b ≤ ε(|a|ᵀx + |b|).
	rowTolerance = 1e-13
	// singularPivot is the conditional variance, relative to the variance, that counts as zero.
	singularPivot = 1e-25
	// mostSubsets bounds an enumeration, so that a damaged proof cannot take for ever.
	mostSubsets = 1 << 20
)

func sitesIn(fixed []int8, state int8) (sites []int) {
	for j, f := range fixed {
		if f == state {
			sites = append(sites, j)
		}
	}
	return sites
}

func (c *checker) entry(i, j int) float64 { return math.Ldexp(c.C.At(i, j), -c.header.Exponent) }

// block returns a principal submatrix with its variances raised, which lowers no determinant.
func (c *checker) block(sites []int, ridge float64) *mat.SymDense {
	m := mat.NewSymDense(len(sites), nil)
	for a, i := range sites {
		m.SetSym(a, a, max(c.header.Floor, c.entry(i, i)*(1+ridge)))
		for b := a + 1; b < len(sites); b++ {
			m.SetSym(a, b, c.entry(i, sites[b]))
		}
	}
	return m
}

// factor overwrites m with U, where m = UᵀU.
func factor(m *mat.SymDense) (blas64.Triangular, bool) {
	u, ok := lapack64.Potrf(m.RawSymmetric())
	return u, ok && math.Abs(logDet(u)) < math.Inf(1)
}

func definite(m *mat.SymDense) bool {
	work := mat.NewSymDense(m.SymmetricDim(), nil)
	work.CopySym(m)
	_, ok := factor(work)
	return ok
}

// logDet returns ldet UᵀU.
func logDet(u blas64.Triangular) (sum float64) {
	for j := range u.N {
		sum += 2 * math.Log(math.Abs(u.Data[j*u.Stride+j]))
	}
	return sum
}

// subsets visits the subsets of sites with least to most members, and their log-determinants in c.
// Those are +Inf where rounding breaks the factorisation.
func subsets(c *mat.SymDense, sites []int, least, most int, visit func(chosen []int, value float64)) {
	chosen, l := make([]int, most), mat.NewDense(most, most, nil) // the factor of the chosen sites
	var extend func(size, from int, value float64)
	extend = func(size, from int, value float64) {
		for k := from; k < len(sites) && size < most && size+len(sites)-k >= least; k++ {
			j, row := sites[k], l.RawRowView(size)
			for a, i := range chosen[:size] {
				row[a] = (c.At(i, j) - floats.Dot(row[:a], l.RawRowView(a)[:a])) / l.At(a, a)
			}
			pivot, next := c.At(j, j)-floats.Dot(row[:size], row[:size]), math.Inf(1)
			if chosen[size], row[size] = j, math.Sqrt(pivot); pivot > 0 {
				next = value + math.Log(pivot)
			}
			if size+1 >= least {
				visit(chosen[:size+1], next)
			}
			extend(size+1, k+1, next)
		}
	}
	extend(0, 0, 0)
}

// enumerate lists every feasible subset of the node that may be above level.
func (c *checker) enumerate(v *view, level float64) error {
	switch {
	case v.need < 0 || v.need > len(v.free):
	case v.need == 0:
		c.list(v.ones)
	case v.need == len(v.free):
		c.list(slices.Concat(v.ones, v.free))
	case combin.LogGeneralizedBinomial(float64(len(v.free)), float64(v.need)) > math.Log(mostSubsets):
		return errors.New("the node has too many subsets to enumerate")
	case !c.reduce(v):
		return errors.New("the sites that are fixed in are singular")
	default:
		subsets(v.c, sitesIn(make([]int8, len(v.free)), 0), v.need, v.need, func(chosen []int, value float64) {
			if !(v.offset+value <= level) {
				subset := slices.Clone(v.ones)
				for _, k := range chosen {
					subset = append(subset, v.free[k])
				}
				c.list(subset)
			}
		})
	}
	return nil
}

// list keeps one more of the best feasible subsets than a claim can hold.
func (c *checker) list(subset []int) {
	if slices.Sort(subset); !c.feasible(subset) {
		return
	}
	value := c.value(subset)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.singular = c.singular || math.IsInf(value, -1); holds(c.listed, subset) {
		return
	}
	at := len(c.listed)
	for at > 0 && c.listed[at-1].Value < value {
		at--
	}
	c.listed = slices.Insert(c.listed, at, proof.Solution{Sites: subset, Value: value})
	c.listed = c.listed[:min(len(c.listed), c.header.Top+1)]
}

func (c *checker) feasible(subset []int) bool {
	kept := len(sitesIn(c.Fixed, 1))
	for k, j := range subset {
		if kept -= int(c.Fixed[j]); c.Fixed[j] < 0 || k > 0 && j <= subset[k-1] {
			return false
		}
	}
	for i, b := range c.B {
		sum, size := 0.0, math.Abs(b)
		for _, j := range subset {
			sum, size = sum+c.A.At(i, j), size+math.Abs(c.A.At(i, j))
		}
		if !(sum-b <= rowTolerance*size) {
			return false
		}
	}
	return len(subset) == c.S && kept == 0
}

// value returns ldet C[subset, subset] of the matrix as given, or −Inf unless that is positive definite.
func (c *checker) value(subset []int) float64 {
	correlation, sum := mat.NewSymDense(len(subset), nil), 0.0
	for a, i := range subset {
		sum += math.Log(c.C.At(i, i))
		for b, j := range subset[:a+1] {
			correlation.SetSym(b, a, c.C.At(i, j)/math.Sqrt(c.C.At(i, i))/math.Sqrt(c.C.At(j, j)))
		}
	}
	if u, ok := factor(correlation); ok {
		sum += logDet(u)
		if lapack64.Potri(u); 4*roundoff*correlation.Trace() < valueTolerance/10 {
			return sum
		}
	}
	return c.exactValue(subset)
}

// exactValue is Gaussian elimination with 192 bits.
func (c *checker) exactValue(subset []int) (sum float64) {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(192) }
	m, ratio, product := make([][]*big.Float, len(subset)), number(0), number(0)
	for a, i := range subset {
		for _, j := range subset[:a+1] {
			m[a] = append(m[a], number(c.C.At(i, j)))
		}
	}
	for k, j := range subset {
		pivot, _ := m[k][k].Float64()
		if !(pivot > singularPivot*c.C.At(j, j) && pivot > 0) {
			return math.Inf(-1)
		}
		sum += math.Log(pivot)
		for a := k + 1; a < len(m); a++ {
			ratio.Quo(m[a][k], m[k][k])
			for b := k + 1; b <= a; b++ {
				m[a][b].Sub(m[a][b], product.Mul(ratio, m[b][k]))
			}
		}
	}
	return sum
}
