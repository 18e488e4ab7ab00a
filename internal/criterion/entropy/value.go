package entropy

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// valueError is the estimated rounding of a float64 log-determinant above which it is computed
	// again with 32 digits.
	valueError = 2e-11
	// extendedOrder is the largest order at which that is affordable.
	extendedOrder = 1000
)

// LogDet returns ldet C[subset, subset], or −Inf if that is not positive definite.
func LogDet(source covariance.Source, subset []int) float64 {
	if len(subset) == 0 {
		return 0
	}
	var block, l lapack.Matrix
	source.Block(&block, subset, subset)
	exponent := 0
	for _, scale := range Equilibrate(block) {
		exponent -= 2 * math.Ilogb(scale)
	}
	logScale := float64(exponent) * math.Ln2
	l.Copy(block)
	// Pure Go gives the same digits whatever the processor's BLAS; only large orders need the speed.
	k := lapack.Gonum()
	if len(subset) > 256 {
		k = lapack.Default()
	}
	value := math.Inf(-1)
	if k.Cholesky(l) {
		value = lapack.LogDet(l)
		if k.InvertLower(l) && 4*lapack.Roundoff*floats.Dot(l.Data, l.Data) <= valueError {
			return value + logScale
		}
	}
	if len(subset) <= extendedOrder {
		value = extendedLogDet(block)
	}
	return value + logScale
}

// Equilibrate scales the rows and columns of c by powers of two to a diagonal near 1, and returns those.
func Equilibrate(c lapack.Matrix) (scale []float64) {
	scale = make([]float64, c.Rows)
	for a := range scale {
		_, exponent := math.Frexp(c.At(a, a))
		scale[a] = math.Ldexp(1, -exponent/2)
	}
	for a, s := range scale {
		floats.Scale(s, c.Row(a))
		floats.Mul(c.Row(a), scale)
	}
	return scale
}

// ConditionalVariances returns the variance of each site of subset given the others, or nil if the
// subset is numerically singular.
func ConditionalVariances(source covariance.Source, subset []int) []float64 {
	var l lapack.Matrix
	source.Block(&l, subset, subset)
	variances := Equilibrate(l)
	for a, scale := range variances {
		variances[a] = 1 / scale / scale
	}
	if k := lapack.Default(); !k.Cholesky(l) || !k.InvertLower(l) {
		return nil
	}
	for a := range subset {
		precision := 0.0
		for b := a; b < len(subset); b++ {
			precision += l.At(b, a) * l.At(b, a)
		}
		variances[a] /= precision
	}
	return variances
}
