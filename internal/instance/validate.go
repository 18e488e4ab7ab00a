package instance

import (
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// LargeOrder is the order above which nothing takes O(n³) time or copies the matrix unasked.
	LargeOrder = 4096
	// indefiniteLimit is the most negative eigenvalue of the correlation matrix that passes as rounding.
	indefiniteLimit = 1e-9
	// safeExponent is the binary exponent of the largest variance beyond which the matrix is rescaled,
	// so that the fourth powers in linx's Hessian stay in range.
	safeExponent = 100
	// widestSpread is the ratio of variances beyond which those powers cannot all be in range.
	widestSpread = 1e200
	// floorShare is the variance, relative to the least positive one, that stands in for zero.
	floorShare = 1e-30
)

func indefinite(format string, args ...any) error {
	return &Error{Message: "the matrix is not positive semidefinite: " + fmt.Sprintf(format, args...), Indefinite: true}
}

// checkMatrix checks the entries and definiteness, and sets the ridge, the floor and the exponent.
func (in *Instance) checkMatrix() error {
	n, c := in.N(), in.C
	least, largest := math.Inf(1), 0.0
	deviation := make([]float64, n)
	for i := range n {
		for j, v := range c.Row(i)[:i+1] {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return Errorf("the matrix has %v in row %d, column %d", v, i+1, j+1)
			}
		}
		v := c.At(i, i)
		if v < 0 {
			return indefinite("the variance in row %d is %g", i+1, v)
		}
		if v > 0 {
			least, largest, deviation[i] = min(least, v), max(largest, v), math.Sqrt(v)
		}
	}
	for i := range n {
		for j, v := range c.Row(i)[:i] {
			if math.Abs(v) > deviation[i]*deviation[j]*(1+indefiniteLimit) {
				return indefinite("the correlation of rows %d and %d is %g", j+1, i+1, v/deviation[i]/deviation[j])
			}
		}
	}
	if largest == 0 {
		return Errorf("the matrix is zero, so its rank is 0")
	}
	if largest/least > widestSpread {
		return Errorf("the variances run from %g to %g; rescale the sites so that they are within a factor of %g", least, largest, widestSpread)
	}
	if _, e := math.Frexp(largest); e > safeExponent || e < -safeExponent {
		in.Exponent = min(1000, max(-1000, e))
	}
	in.Floor = math.Ldexp(least, -in.Exponent) * floorShare
	if n > LargeOrder {
		in.Ridge = 4 * float64(n+8) * lapack.Roundoff
		return in.checkSample()
	}
	return in.findRidge(deviation)
}

// findRidge finds the least ρ of a ladder for which the correlation matrix plus ρI has a Cholesky
// factor. The ridge is 4ρ, which leaves room for the rounding of that test and of Schur complements.
func (in *Instance) findRidge(deviation []float64) error {
	n, k := in.N(), lapack.Default()
	work := lapack.NewMatrix(n, n)
	passes := func(ridge float64) bool {
		for i := range n {
			for j, v := range in.C.Row(i)[:i] {
				if v != 0 {
					v = v / deviation[i] / deviation[j]
				}
				work.Set(i, j, v)
			}
			work.Set(i, i, 1+ridge)
		}
		return k.Cholesky(work)
	}
	ridge := float64(n+8) * lapack.Roundoff
	if !passes(ridge) {
		if !passes(indefiniteLimit) {
			return indefinite("its correlation matrix has an eigenvalue below %g", -indefiniteLimit)
		}
		for ridge *= 4; ridge < indefiniteLimit && !passes(ridge); {
			ridge *= 4
		}
	}
	in.Ridge = 4 * min(ridge, indefiniteLimit)
	return nil
}

// checkSample is the O(n) test of a large matrix: no variance may turn negative given its 256
// most independent sites.
func (in *Instance) checkSample() error {
	const sample = 256
	p := in.pivot(sample, nil)
	for j, d := range p.Variances {
		if d < -1e3*indefiniteLimit*in.C.At(j, j) {
			return indefinite("the variance in row %d is negative given %d other rows", j+1, len(p.Order))
		}
	}
	in.independent = len(p.Order)
	return nil
}

// RankTolerance is the conditional variance, relative to the variance, that rounding can produce.
func RankTolerance(n int) float64 { return 16 * float64(n) * lapack.Roundoff }

// pivot takes up to limit pivots on the correlation scale, among the sites that are not Out.
func (in *Instance) pivot(limit int, fixed []int8) *Pivoter {
	p := new(Pivoter)
	p.Reset(lapack.Default(), in.C, limit)
	for range limit {
		best, largest := -1, RankTolerance(in.N())
		for j, d := range p.Variances {
			if d > largest*in.C.At(j, j) && (fixed == nil || fixed[j] != Out) {
				best, largest = j, d/in.C.At(j, j)
			}
		}
		if best < 0 {
			break
		}
		p.Take(best)
	}
	return p
}

// rankUpTo returns the rank, or limit if that is less, in O(n·limit²).
func (in *Instance) rankUpTo(limit int, fixed []int8) int { return len(in.pivot(limit, fixed).Order) }

// Rank is the numerical rank on the correlation scale. It takes O(n·rank²) time.
func (in *Instance) Rank() int { return in.rankUpTo(in.N(), nil) }

// Singular reports whether the sites that are not Out are numerically dependent.
func (in *Instance) Singular() bool {
	left := in.N() - len(Sites(nil, in.Fixed, Out))
	return in.rankUpTo(left, in.Fixed) < left
}
