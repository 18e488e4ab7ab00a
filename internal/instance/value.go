package instance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

const (
	// valueError is the estimated rounding of a float64 log-determinant above which it is computed
	// again with 32 digits.
	valueError = 2e-11
	// extendedOrder is the largest order at which that is affordable.
	extendedOrder = 1000
	// singularPivot is a pivot, relative to its variance, that 32 digits cannot tell from zero.
	singularPivot = 1e-25
)

// Value returns ldet C[subset, subset], or −Inf if that is not positive definite.
func (in *Instance) Value(subset []int) float64 {
	if len(subset) == 0 {
		return 0
	}
	block, logScale := in.equilibrated(subset)
	var l lapack.Matrix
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

// equilibrated returns C[subset, subset], scaled by powers of two to a diagonal near 1, and what that
// took from its log-determinant.
func (in *Instance) equilibrated(subset []int) (block lapack.Matrix, logScale float64) {
	block.Gather(in.C, subset, subset)
	scale, total := make([]float64, len(subset)), 0
	for a := range subset {
		_, e := math.Frexp(block.At(a, a))
		scale[a], total = math.Ldexp(1, -e/2), total+e/2*2
	}
	for a, s := range scale {
		floats.Scale(s, block.Row(a))
		floats.Mul(block.Row(a), scale)
	}
	return block, float64(total) * math.Ln2
}

// ConditionalVariances returns the variance of each site of subset given the others, or nil if the
// subset is numerically singular.
func (in *Instance) ConditionalVariances(subset []int) []float64 {
	l, _ := in.equilibrated(subset)
	variances := make([]float64, len(subset))
	for a, j := range subset {
		variances[a] = in.C.At(j, j) / l.At(a, a)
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

// double is the unevaluated sum hi + lo, which carries about 32 digits.
type double struct{ hi, lo float64 }

func normalised(a, b float64) double {
	sum := a + b
	virtual := sum - a
	return double{sum, (a - (sum - virtual)) + (b - virtual)}
}

// minusProduct returns x − ab.
func (x double) minusProduct(a, b double) double {
	product := float64(a.hi * b.hi) // the conversion forbids fusing
	rest := math.FMA(a.hi, b.hi, -product) + a.hi*b.lo + a.lo*b.hi
	d := normalised(x.hi, -product)
	return normalised(d.hi, d.lo+(x.lo-rest))
}

func (x double) over(y double) double {
	q := x.hi / y.hi
	return normalised(q, x.minusProduct(double{q, 0}, y).hi/y.hi)
}

// extendedLogDet is the LDLᵀ factorisation of a matrix with a diagonal near 1, in doubles.
func extendedLogDet(c lapack.Matrix) (value float64) {
	n := c.Rows
	l, pivots, scaled := make([]double, n*n), make([]double, n), make([]double, n)
	for i := range n {
		for j := range i + 1 {
			sum := double{c.At(i, j), 0}
			for a, v := range scaled[:j] {
				sum = sum.minusProduct(v, l[j*n+a])
			}
			if scaled[j] = sum; j < i {
				l[i*n+j] = sum.over(pivots[j])
			}
		}
		if pivots[i] = scaled[i]; !(pivots[i].hi > singularPivot) {
			return math.Inf(-1)
		}
		value += math.Log(pivots[i].hi)
	}
	return value
}
