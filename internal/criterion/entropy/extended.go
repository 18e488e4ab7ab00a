package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/twofold"
	"github.com/mesp-solver/mesp/lapack"
)

// singularPivot is a pivot, relative to its variance, that 32 digits cannot tell from zero.
const singularPivot = 1e-25

// elimination is the first columns of an LDLᵀ factorisation, with 32 digits.
type elimination struct {
	c       lapack.Matrix
	columns int
	l       []twofold.Float // row by row
	pivots  []twofold.Float
	scaled  []twofold.Float // the last row of L, times the pivots
}

func newElimination(c lapack.Matrix, columns int) *elimination {
	return &elimination{
		c:       c,
		columns: columns,
		l:       make([]twofold.Float, c.Rows*columns),
		pivots:  make([]twofold.Float, columns),
		scaled:  make([]twofold.Float, columns),
	}
}

// remainder returns entry (i, j) less its first count terms. Row i must be the last one.
func (e *elimination) remainder(i, j, count int) twofold.Float {
	sum := twofold.Float{Hi: e.c.At(i, j)}
	for a, v := range e.scaled[:count] {
		sum = sum.MinusProduct(v, e.l[j*e.columns+a])
	}
	return sum
}

// addRow computes row i, after those before it. It returns false if that has a pivot that is not positive.
func (e *elimination) addRow(i int) bool {
	for j := range min(i, e.columns) {
		e.scaled[j] = e.remainder(i, j, j)
		e.l[i*e.columns+j] = e.scaled[j].Over(e.pivots[j])
	}
	if i >= e.columns {
		return true
	}
	e.pivots[i] = e.remainder(i, i, i)
	return e.pivots[i].Hi > singularPivot*e.c.At(i, i)
}

// extendedLogDet returns the log-determinant of a matrix with a diagonal near 1.
func extendedLogDet(c lapack.Matrix) (value float64) {
	e := newElimination(c, c.Rows)
	for i := range c.Rows {
		if !e.addRow(i) {
			return math.Inf(-1)
		}
		value += math.Log(e.pivots[i].Hi)
	}
	return value
}

// extendedSchur conditions c on its first count sites, and rounds each entry once. A site that is left
// with no more variance than the rounding of c accounts for gets zeros; dropped is the most that one had.
func extendedSchur(c lapack.Matrix, count int) (schur lapack.Matrix, dropped float64, ok bool) {
	scale := Equilibrate(c)
	e := newElimination(c, count)
	schur = lapack.NewMatrix(c.Rows-count, c.Rows-count)
	for i := range c.Rows {
		if !e.addRow(i) {
			return schur, 0, false
		}
		if i < count {
			continue
		}
		if left := e.remainder(i, i, count).Hi; left <= instance.RankTolerance(c.Rows)*c.At(i, i) {
			dropped = max(dropped, left/scale[i]/scale[i])
			continue
		}
		for j := count; j <= i; j++ {
			if j == i || schur.At(j-count, j-count) > 0 {
				schur.Set(i-count, j-count, e.remainder(i, j, count).Hi/scale[i]/scale[j])
			}
		}
	}
	schur.Mirror()
	return schur, dropped, true
}
