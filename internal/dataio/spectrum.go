package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/lapack"
)

// Spectrum describes the eigenvalues of a matrix.
type Spectrum struct {
	Smallest, Largest float64 // of C

	// The rest is on the correlation scale, where the units of the sites do not matter.
	Rank                                    int     // the count of eigenvalues above Tolerance
	Tolerance                               float64 // how far the file's rounding may move an eigenvalue
	SmallestCorrelation, LargestCorrelation float64
	Condition                               float64 // their ratio; +Inf if the rank is not full
	Indefinite                              bool    // whether an eigenvalue is below −Tolerance
	Constant                                int     // sites whose whole row is zero
}

var errEigen = errors.New("the eigenvalues of the matrix could not be computed")

// correlation is the matrix scaled to a unit diagonal, without its zero rows.
type correlation struct {
	lapack.Matrix
	sites      []int
	deviations []float64
	rounding   float64 // estimates the 2-norm of the file's rounding errors
}

func (m *Matrix) storage() lapack.Matrix {
	raw := m.C.RawSymmetric()
	return lapack.Matrix{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}
}

func (m *Matrix) correlation() *correlation {
	c, r := m.storage(), &correlation{}
	for i := range c.Rows {
		size := math.Abs(c.At(i, i))
		if size == 0 { // any covariance of a constant site makes the matrix indefinite
			size = max(slices.Max(c.Row(i)), -slices.Min(c.Row(i)))
		}
		if size > 0 {
			r.sites, r.deviations = append(r.sites, i), append(r.deviations, math.Sqrt(size))
		}
	}
	r.Matrix = lapack.NewMatrix(len(r.sites), len(r.sites))
	total, widest := 0.0, 0.0
	for a, i := range r.sites {
		row := 0.0
		for b, j := range r.sites {
			r.Set(a, b, c.At(i, j)/r.deviations[a]/r.deviations[b])
			noise := m.Precision.noise(c.At(i, j), r.deviations[a]*r.deviations[b])
			row += noise * noise
		}
		total, widest = total+row, max(widest, row)
	}
	// The Frobenius norm is a bound. Independent errors, uniform within their bounds, have a
	// 2-norm near 2/√3 times the longest row of bounds, and twice that row leaves a margin.
	r.rounding = min(math.Sqrt(total), 2*math.Sqrt(widest))
	return r
}

// tolerance adds the error of the eigensolver to that of the file.
func (r *correlation) tolerance(values []float64) float64 {
	return r.rounding + 8*float64(len(values))*lapack.Roundoff*math.Abs(values[len(values)-1])
}

// Spectrum computes the eigenvalues, in O(n³) time and one more matrix of memory.
func (m *Matrix) Spectrum() (Spectrum, error) {
	r, n := m.correlation(), m.C.SymmetricDim()
	s := Spectrum{Constant: n - len(r.sites), Condition: math.Inf(1)}
	if len(r.sites) == 0 {
		return s, nil
	}
	var e lapack.Eigen
	if !e.Spectrum(lapack.Default(), r.Matrix) {
		return s, blame(m.Path, errEigen)
	}
	s.Tolerance = r.tolerance(e.Values)
	s.SmallestCorrelation, s.LargestCorrelation = e.Values[0], e.Values[len(e.Values)-1]
	s.Indefinite = s.SmallestCorrelation < -s.Tolerance
	for _, v := range e.Values {
		if v > s.Tolerance {
			s.Rank++
		}
	}
	if s.Rank == n {
		s.Condition = s.LargestCorrelation / s.SmallestCorrelation
	}
	r.Gather(m.storage(), r.sites, r.sites)
	if !e.Spectrum(lapack.Default(), r.Matrix) {
		return s, blame(m.Path, errEigen)
	}
	s.Smallest, s.Largest = e.Values[0], e.Values[len(e.Values)-1]
	if s.Constant > 0 {
		s.Smallest, s.SmallestCorrelation = min(s.Smallest, 0), min(s.SmallestCorrelation, 0)
	}
	return s, nil
}

// Mend makes C positive semidefinite, in place, by setting to zero the negative eigenvalues of
// its correlation matrix. That gives the nearest such matrix in the Frobenius norm on that
// scale. If the file's precision does not explain them and repair is false, it changes nothing
// and returns an [InputError] that wraps [ErrIndefinite]. Any change is added to Notes.
// It costs O(n³).
func (m *Matrix) Mend(repair bool) error {
	r := m.correlation()
	if len(r.sites) == 0 {
		return nil
	}
	var e lapack.Eigen
	if !e.Decompose(lapack.Default(), r.Matrix) {
		return blame(m.Path, errEigen)
	}
	smallest, largest, tolerance := e.Values[0], e.Values[len(e.Values)-1], r.tolerance(e.Values)
	if smallest >= 0 {
		return nil
	}
	if smallest < -tolerance && !repair {
		return blame(m.Path, fmt.Errorf("%w (on the correlation scale: smallest eigenvalue %.3g, largest %.3g).\n"+
			"Rounded or pairwise estimates often are not; --repair uses the nearest matrix that is",
			ErrIndefinite, smallest, largest))
	}
	negative, _ := slices.BinarySearch(e.Values, 0)
	change := m.rebuild(r, e.Values, negative)
	what := fmt.Sprintf("set %s to zero (the smallest was %.3g on the correlation scale), which moved no entry "+
		"by more than %.2g on that scale", count(negative, "negative eigenvalue"), smallest, change)
	if smallest < -tolerance {
		m.Notes = append(m.Notes, "repaired the matrix: "+what)
	} else {
		m.Notes = append(m.Notes, fmt.Sprintf("the matrix is indefinite only by rounding (%v): %s", m.Precision, what))
	}
	return nil
}

// rebuild sets C from the eigenvectors in the rows of r, leaving out the first few, and returns
// the largest change on the correlation scale. A Gram matrix stays semidefinite under rounding,
// which a correction added to C would not.
func (m *Matrix) rebuild(r *correlation, values []float64, first int) (change float64) {
	n := len(values)
	for k := first; k < n; k++ {
		root := math.Sqrt(values[k])
		for j := range n {
			r.Row(k)[j] *= root
		}
	}
	mended := lapack.NewMatrix(n, n)
	if first < n {
		lapack.Default().Syrk(lapack.T, 1, r.View(first, 0, n-first, n), 0, mended)
	}
	c := m.storage()
	for a, i := range r.sites {
		for b, j := range r.sites[:a+1] {
			scale := r.deviations[a] * r.deviations[b]
			change = max(change, math.Abs(mended.At(a, b)-c.At(i, j)/scale))
			c.Set(i, j, mended.At(a, b)*scale)
		}
	}
	c.Mirror()
	return change
}
