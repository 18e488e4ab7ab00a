package input

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/correlation"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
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

// rounding estimates the 2-norm of the file's rounding errors, on the correlation scale.
func (m *Matrix) rounding() float64 {
	c := correlation.Storage(m.C)
	scale := correlation.NewScale(c)
	total, widest := 0.0, 0.0
	for a, i := range scale.Sites {
		row := 0.0
		for b, j := range scale.Sites {
			noise := m.Precision.Noise(c.At(i, j), scale.Deviations[a]*scale.Deviations[b])
			row += noise * noise
		}
		total += row
		widest = max(widest, row)
	}
	// The Frobenius norm is a bound. Independent errors, uniform within their bounds, have a
	// 2-norm near 2/√3 times the longest row of bounds, and twice that row leaves a margin.
	return min(math.Sqrt(total), 2*math.Sqrt(widest))
}

// Spectrum computes the eigenvalues of a stored matrix, in O(n³) time and one more matrix of memory.
func (m *Matrix) Spectrum() (Spectrum, error) {
	c := correlation.Storage(m.C)
	scale := correlation.NewScale(c)
	s := Spectrum{Constant: c.Rows - len(scale.Sites), Condition: math.Inf(1)}
	if len(scale.Sites) == 0 {
		return s, nil
	}
	if err := memory.CheckFloats("finding the eigenvalues", c.Rows, c.Rows); err != nil {
		return s, blame(m.Path, err)
	}
	work := scale.Matrix(c)
	var e lapack.Eigen
	if !e.Spectrum(lapack.Default(), work) {
		return s, blame(m.Path, correlation.ErrEigen)
	}
	s.Tolerance = m.rounding() + correlation.SolverError(e.Values)
	s.SmallestCorrelation, s.LargestCorrelation = e.Values[0], e.Values[len(e.Values)-1]
	s.Indefinite = s.SmallestCorrelation < -s.Tolerance
	for _, v := range e.Values {
		if v > s.Tolerance {
			s.Rank++
		}
	}
	if s.Rank == c.Rows {
		s.Condition = s.LargestCorrelation / s.SmallestCorrelation
	}
	work.Gather(c, scale.Sites, scale.Sites)
	if !e.Spectrum(lapack.Default(), work) {
		return s, blame(m.Path, correlation.ErrEigen)
	}
	s.Smallest, s.Largest = e.Values[0], e.Values[len(e.Values)-1]
	if s.Constant > 0 {
		s.Smallest = min(s.Smallest, 0)
		s.SmallestCorrelation = min(s.SmallestCorrelation, 0)
	}
	return s, nil
}

// Mend makes C positive semidefinite, as [covariance.Mend] does, if the file's precision explains its
// negative eigenvalues or repair is set. Any change is added to Notes, and any error is an [Error].
func (m *Matrix) Mend(repair bool) error {
	done, err := covariance.Mend(m.C, covariance.MendOptions{Noise: m.rounding(), Repair: repair})
	if errors.Is(err, covariance.ErrIndefinite) {
		err = fmt.Errorf("%w.\nRounded or pairwise estimates often are not; --repair uses the nearest matrix that is", err)
	}
	if err != nil || done.Negative == 0 {
		return blame(m.Path, err)
	}
	what := fmt.Sprintf("set %s to zero (the smallest was %.3g on the correlation scale), which moved no entry "+
		"by more than %.2g on that scale", message.Count(done.Negative, "negative eigenvalue"), done.Smallest, done.Change)
	if done.Repaired {
		m.Notes = append(m.Notes, "repaired the matrix: "+what)
	} else {
		m.Notes = append(m.Notes, fmt.Sprintf("mended the matrix, which is indefinite only by rounding (%v): %s", m.Precision, what))
	}
	return nil
}
