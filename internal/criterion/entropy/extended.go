package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// singularPivot is a pivot, relative to its variance, that 32 digits cannot tell from zero.
const singularPivot = 1e-25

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

// elimination is the first columns of an LDLᵀ factorisation, in doubles.
type elimination struct {
	c       lapack.Matrix
	columns int
	l       []double // row by row
	pivots  []double
	scaled  []double // the last row of L, times the pivots
}

func newElimination(c lapack.Matrix, columns int) *elimination {
	return &elimination{
		c:       c,
		columns: columns,
		l:       make([]double, c.Rows*columns),
		pivots:  make([]double, columns),
		scaled:  make([]double, columns),
	}
}

// remainder returns entry (i, j) less its first count terms. Row i must be the last one.
func (e *elimination) remainder(i, j, count int) double {
	sum := double{e.c.At(i, j), 0}
	for a, v := range e.scaled[:count] {
		sum = sum.minusProduct(v, e.l[j*e.columns+a])
	}
	return sum
}

// addRow computes row i, after those before it. It returns false if that has a pivot that is not positive.
func (e *elimination) addRow(i int) bool {
	for j := range min(i, e.columns) {
		e.scaled[j] = e.remainder(i, j, j)
		e.l[i*e.columns+j] = e.scaled[j].over(e.pivots[j])
	}
	if i >= e.columns {
		return true
	}
	e.pivots[i] = e.remainder(i, i, i)
	return e.pivots[i].hi > singularPivot*e.c.At(i, i)
}

// extendedLogDet returns the log-determinant of a matrix with a diagonal near 1.
func extendedLogDet(c lapack.Matrix) (value float64) {
	e := newElimination(c, c.Rows)
	for i := range c.Rows {
		if !e.addRow(i) {
			return math.Inf(-1)
		}
		value += math.Log(e.pivots[i].hi)
	}
	return value
}

// extendedSchur conditions c on its first count sites, and rounds each entry once. A site that is left
// with no more variance than the rounding of c accounts for gets zeros; dropped is the most that one had.
func extendedSchur(c lapack.Matrix, count int) (schur lapack.Matrix, dropped float64, ok bool) {
	scale := equilibrate(c)
	e := newElimination(c, count)
	schur = lapack.NewMatrix(c.Rows-count, c.Rows-count)
	for i := range c.Rows {
		if !e.addRow(i) {
			return schur, 0, false
		}
		if i < count {
			continue
		}
		if left := e.remainder(i, i, count).hi; left <= instance.RankTolerance(c.Rows)*c.At(i, i) {
			dropped = max(dropped, left/scale[i]/scale[i])
			continue
		}
		for j := count; j <= i; j++ {
			if j == i || schur.At(j-count, j-count) > 0 {
				schur.Set(i-count, j-count, e.remainder(i, j, count).hi/scale[i]/scale[j])
			}
		}
	}
	schur.Mirror()
	return schur, dropped, true
}
