package entropy

import (
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/survey"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// indefiniteLimit is the most negative eigenvalue of the correlation matrix that passes as rounding.
	indefiniteLimit = 1e-9
	// safeExponent is the binary exponent of the largest variance beyond which the matrix is rescaled,
	// so that the fourth powers in linx's Hessian stay in range.
	safeExponent = 100
	// widestSpread is the ratio of variances beyond which those powers cannot all be in range.
	widestSpread = 1e200
	// leastComputed is the least variance of a source that is trusted to be semidefinite.
	leastComputed = 1e-250
	// floorShare is the variance, relative to the least positive one, that stands in for zero.
	floorShare = 1e-30
)

func indefinite(format string, args ...any) error {
	return &instance.Error{Message: "the matrix is not positive semidefinite: " + fmt.Sprintf(format, args...), Indefinite: true}
}

// checkMatrix checks the entries and definiteness, and sets the ridge, the floor and the exponent.
func (e *Entropy) checkMatrix() error {
	n := e.in.N()
	deviation, err := checkEntries(e.in)
	if err != nil {
		return err
	}
	if err := e.findScale(); err != nil {
		return err
	}
	if survey.Beyond(e.in, n) {
		if least := math.Ldexp(e.floor, e.exponent) / floorShare; least < leastComputed {
			return instance.Errorf("a variance is under %g, where products underflow; rescale the input", leastComputed)
		}
		e.ridge = computedRidge(e.in)
		if e.in.Width() > 0 {
			return nil // a model or a factor is semidefinite by its making
		}
		return e.checkSample()
	}
	if n > instance.LargeOrder {
		e.ridge = 4 * float64(n+8) * lapack.Roundoff
		return e.checkSample()
	}
	return e.findRidge(deviation)
}

// checkEntries checks the variances and the 2×2 minors, and returns the standard deviations. Of a large
// matrix that is not stored it reads only the variances.
func checkEntries(in *instance.Instance) (deviation []float64, err error) {
	_, stored := in.Stored()
	var buffer lapack.Matrix
	deviation = make([]float64, in.N())
	for i, variance := range in.Variances {
		if math.IsNaN(variance) || math.IsInf(variance, 0) {
			return nil, instance.Errorf("the matrix has %v in row %d, column %d", variance, i+1, i+1)
		}
		if variance < 0 {
			return nil, indefinite("the variance in row %d is %g", i+1, variance)
		}
		deviation[i] = math.Sqrt(variance)
	}
	if !stored && in.N() > instance.LargeOrder {
		return deviation, nil
	}
	for i := range in.N() {
		for j, v := range in.Row(&buffer, i)[:i] {
			switch {
			case math.Abs(v) <= deviation[i]*deviation[j]*(1+indefiniteLimit):
			case math.IsNaN(v) || math.IsInf(v, 0):
				return nil, instance.Errorf("the matrix has %v in row %d, column %d", v, i+1, j+1)
			case err == nil: // an entry that is not finite comes first, since mending cannot help it
				err = indefinite("the correlation of rows %d and %d is %g", j+1, i+1, v/deviation[i]/deviation[j])
			}
		}
	}
	return deviation, err
}

// findScale sets the exponent and the floor.
func (e *Entropy) findScale() error {
	least, largest := math.Inf(1), 0.0
	for _, v := range e.in.Variances {
		if v > 0 {
			least, largest = min(least, v), max(largest, v)
		}
	}
	if largest == 0 {
		return instance.Errorf("the matrix is zero, so its rank is 0")
	}
	if largest/least > widestSpread {
		return instance.Errorf("the variances run from %g to %g; rescale the sites so that they are within a factor of %g", least, largest, widestSpread)
	}
	if _, exponent := math.Frexp(largest); exponent > safeExponent || exponent < -safeExponent {
		e.exponent = min(1000, max(-1000, exponent))
	}
	e.floor = math.Ldexp(least, -e.exponent) * floorShare
	return nil
}

// findRidge finds the least ρ of a ladder for which the correlation matrix plus ρI has a Cholesky
// factor. The ridge is 4ρ, which leaves room for the rounding of that test and of Schur complements.
func (e *Entropy) findRidge(deviation []float64) error {
	n, k := e.in.N(), lapack.Default()
	if err := memory.CheckFloats("testing the matrix for definiteness", n, n); err != nil {
		return err
	}
	var buffer lapack.Matrix
	work := lapack.NewMatrix(n, n)
	passes := func(ridge float64) bool {
		for i := range n {
			for j, v := range e.in.Row(&buffer, i)[:i] {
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
	e.ridge = 4 * min(ridge, indefiniteLimit)
	return nil
}

// checkSample is the O(n) test of a large matrix: no variance may turn negative given its most
// independent sites: 256 of them, or as many as fit into 128 MB.
func (e *Entropy) checkSample() error {
	p := e.in.Pivot(min(256, 1<<24/e.in.N()), nil)
	for j, d := range p.Variances {
		if d < -1e3*indefiniteLimit*e.in.Variances[j] {
			return indefinite("the variance in row %d is negative given %d other rows", j+1, len(p.Order))
		}
	}
	e.independent = len(p.Order)
	return nil
}
