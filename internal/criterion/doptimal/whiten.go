package doptimal

import (
	"math"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/twofold"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// leastPivot is the share of a term that must be left by the terms before it. Less is the rounding of
	// the file's numbers, or too near to it.
	leastPivot = 1e-16
	// indefiniteLimit is the most negative eigenvalue of the prior, as a share of the information of all rows,
	// that passes as rounding.
	indefiniteLimit = 1e-9
	// Within 1/termRange and termRange, the sum of a term's squares is far from overflow and underflow.
	termRange = 1e200
)

// whitened is the problem in terms for which all rows together have the information I, so that float64 is
// enough however the user's terms are scaled or correlated. For a triangle Z, it has the rows XZᵀ and the
// prior ZPZᵀ + ridge·I, each entry rounded once. The ridge covers that rounding.
type whitened struct {
	x, prior lapack.Matrix
	offset   float64 // −2 ldet Z
	ridge    float64
}

func whiten(x, prior lapack.Matrix) (*whitened, error) {
	m, all := x.Cols, make([]int, x.Rows)
	for j := range all {
		all[j] = j
	}
	if err := checkPrior(prior); err != nil {
		return nil, err
	}
	f := factorise(x, prior, all)
	for a, size := range f.diagonal {
		switch {
		case size != 0 && !(size > 1/termRange && size < termRange):
			return nil, instance.Errorf("the squares of term %d sum to %g; rescale it", a+1, size)
		case !(f.pivots[a].Hi > leastPivot*size):
			return nil, instance.Errorf("the rows cannot span the %d terms: term %d is zero or a combination of those before it, "+
				"so every design is singular.\nLeave that column out, or give a larger --prior", m, a+1)
		}
	}
	z := f.inverseHalf()
	w := &whitened{x: lapack.NewMatrix(x.Rows, m), prior: lapack.NewMatrix(m, m), offset: -lapack.LogDet(z)}
	row, half := make([]twofold.Float, m), make([][]twofold.Float, m)
	for j := range all {
		for a, v := range x.Row(j) {
			row[a].Hi = v
		}
		for a := range m {
			w.x.Set(j, a, dot(z.Row(a)[:a+1], row).Hi)
		}
	}
	for b := range m { // half[a] is row a of ZP
		for c, v := range prior.Row(b) {
			row[c].Hi = v
		}
		for a := range m {
			half[a] = append(half[a], dot(z.Row(a), row))
		}
	}
	for a := range m {
		for b := range a + 1 {
			w.prior.Set(a, b, dot(z.Row(b), half[a]).Hi)
		}
	}
	w.prior.Mirror()
	return w, w.addRidge()
}

func dot(a []float64, b []twofold.Float) (sum twofold.Float) {
	for k, v := range a {
		sum = sum.PlusProduct(v, b[k])
	}
	return sum
}

var errIndefinite = instance.Errorf("the prior is not positive semidefinite; it is the information so far, such as XᵀX of earlier runs")

// checkPrior checks the entries, and that no correlation is above 1.
func checkPrior(prior lapack.Matrix) error {
	for a := range prior.Rows {
		for b, v := range prior.Row(a) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return instance.Errorf("the prior has %v in row %d, column %d", v, a+1, b+1)
			}
		}
	}
	for a := range prior.Rows {
		for b, v := range prior.Row(a) {
			if !(math.Abs(v) <= math.Sqrt(prior.At(a, a))*math.Sqrt(prior.At(b, b))*(1+indefiniteLimit)) {
				return errIndefinite
			}
		}
	}
	return nil
}

// addRidge adds four times the least ridge of a ladder with which the prior has a Cholesky factor.
func (w *whitened) addRidge() error {
	var work lapack.Matrix
	m := w.prior.Rows
	for ridge := 4 * float64(m+8) * lapack.Roundoff; ridge < 4*indefiniteLimit; ridge *= 4 {
		work.Copy(w.prior)
		for a := range m {
			work.Add(a, a, ridge)
		}
		if lapack.Default().Cholesky(work) {
			w.ridge = 4 * ridge
			for a := range m {
				w.prior.Add(a, a, w.ridge)
			}
			return nil
		}
	}
	return errIndefinite
}
