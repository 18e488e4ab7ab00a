package entropy

import (
	"math"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// walk goes through the subsets of a matrix, extending one Cholesky factor.
//
// For each subset, the operations are those of rigor.Cholesky on its submatrix, with the diagonal raised as
// by FactorAbove and the last row left as a Schur complement. So the product of the pivots bounds its
// determinant if that submatrix is positive definite.
type walk struct {
	least, most int     // the sizes that are wanted
	level       float64 // subsets at or below it are not visited
	// visit is given a bound on ldet, which is +Inf where the factorisation broke down.
	visit func(places []int, bound float64)
	stop  <-chan struct{}

	m                 *dense.Matrix
	factor, variances dense.Matrix // by depth
	column            []float64
	chosen            []int
}

func (w *walk) run(m *dense.Matrix) {
	w.m, w.chosen, w.column = m, w.chosen[:0], dense.Grow(w.column, w.most)
	w.factor.Resize(w.most, m.Rows)
	w.variances.Resize(w.most, m.Rows)
	delta := rigor.Plain.CholeskyError(w.most, w.most)
	for j := range m.Rows {
		w.variances.Set(0, j, rigor.Raise(max(m.At(j, j), rigor.LeastDiagonal), delta))
	}
	w.extend(0, 0)
}

// extend adds one of the sites from first on to those chosen, whose ldet is at most bound.
func (w *walk) extend(first int, bound float64) {
	depth := len(w.chosen)
	variances := w.variances.Row(depth)
	if depth+1 == w.most && w.allBelow(variances[first:], bound) || depth+2 < w.most && w.stopped() {
		return
	}
	for j := first; j < len(variances) && depth+len(variances)-j >= w.least; j++ {
		next := math.Inf(1)
		if variances[j] > 0 && bound < next {
			next = rigor.AddUp(bound, rigor.LogUp(variances[j]))
		}
		w.chosen = append(w.chosen, j)
		if depth+1 >= w.least && next > w.level {
			w.visit(w.chosen, next)
		}
		if depth+1 < w.most {
			w.condition(depth, j)
			w.extend(j+1, next)
		}
		w.chosen = w.chosen[:depth]
	}
}

func (w *walk) stopped() bool {
	select {
	case <-w.stop:
		return true
	default:
		return false
	}
}

// allBelow reports, for the price of one logarithm, that no last site takes a subset above the level.
func (w *walk) allBelow(variances []float64, bound float64) bool {
	largest := rigor.Tiny
	for _, v := range variances {
		if !(v > 0) {
			return false
		}
		if v > largest {
			largest = v
		}
	}
	return rigor.AddUp(bound, rigor.LogUp(largest)) <= w.level
}

// condition fills in the next depth for the sites after j.
func (w *walk) condition(depth, j int) {
	row := w.factor.Row(depth)[j+1:]
	copy(row, w.m.Row(j)[j+1:])
	for l := range depth {
		w.column[l] = w.factor.At(l, j)
	}
	rigor.Plain.AddRows(row, -1, w.column[:depth], w.factor.From(0, j+1), w.factor.Stride)
	pivot := math.Sqrt(w.variances.At(depth, j))
	before, after := w.variances.Row(depth)[j+1:], w.variances.Row(depth + 1)[j+1:]
	for k := range row {
		row[k] /= pivot
		after[k] = before[k] - row[k]*row[k]
	}
}
