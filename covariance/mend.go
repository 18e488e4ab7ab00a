package covariance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/correlation"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/lapack"
)

// ErrIndefinite is the cause of a refusal by [Mend], for errors.Is.
var ErrIndefinite = errors.New("the matrix is not positive semidefinite")

// Mending says what [Mend] did. Its numbers are on the correlation scale.
type Mending struct {
	Negative int     // how many eigenvalues were set to zero
	Smallest float64 // the smallest eigenvalue before that
	Change   float64 // the most that an entry moved
	Repaired bool    // whether the noise did not explain the smallest eigenvalue
}

// MendOptions say how indefinite a matrix may be. The zero value allows only for float64 arithmetic.
type MendOptions struct {
	// Noise is the 2-norm of the errors in the correlation matrix, such as those of printing it.
	Noise float64
	// Repair mends a matrix however indefinite it is.
	Repair bool
}

// mendMatrices is the memory of Mend, in matrices: the correlations, the eigensolver's two, and the result.
const mendMatrices = 4

// Mend makes c positive semidefinite, in place, by setting to zero the negative eigenvalues of its
// correlation matrix. That gives the nearest such matrix in the Frobenius norm on that scale. If the
// options do not allow it, Mend changes nothing and returns an error that wraps [ErrIndefinite].
// It takes O(n³) time.
func Mend(c *mat.SymDense, o MendOptions) (Mending, error) {
	if c == nil || c.IsEmpty() {
		return Mending{}, errors.New("the matrix is empty")
	}
	stored := correlation.Storage(c)
	for i := range stored.Rows {
		for j := i; j < stored.Rows; j++ {
			v := stored.At(i, j)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return Mending{}, fmt.Errorf("entry (%d, %d) is not finite", i, j)
			}
			stored.Set(j, i, v) // gonum keeps only the upper triangle
		}
	}
	scale := correlation.NewScale(stored)
	n := len(scale.Sites)
	if n == 0 {
		return Mending{}, nil
	}
	if err := memory.CheckFloats(fmt.Sprintf("mending a matrix of order %d", n), mendMatrices*n, n); err != nil {
		return Mending{}, err
	}
	vectors := scale.Matrix(stored)
	var eigen lapack.Eigen
	if !eigen.Decompose(lapack.Default(), vectors) {
		return Mending{}, correlation.ErrEigen
	}
	done := Mending{Smallest: eigen.Values[0]}
	if done.Smallest >= 0 {
		return done, nil
	}
	done.Repaired = done.Smallest < -(o.Noise + correlation.SolverError(eigen.Values))
	if done.Repaired && !o.Repair {
		return Mending{}, fmt.Errorf("%w (on the correlation scale: smallest eigenvalue %.3g, largest %.3g)",
			ErrIndefinite, done.Smallest, eigen.Values[n-1])
	}
	done.Negative, _ = slices.BinarySearch(eigen.Values, 0)
	done.Change = rebuild(stored, scale, vectors, eigen.Values, done.Negative)
	return done, nil
}

// rebuild sets c from the eigenvectors in the rows of vectors, leaving out the first few, and returns
// the largest change on the correlation scale. A Gram matrix stays semidefinite under rounding,
// which a correction added to c would not.
func rebuild(c lapack.Matrix, scale correlation.Scale, vectors lapack.Matrix, values []float64, first int) (change float64) {
	n := len(values)
	for k := first; k < n; k++ {
		root := math.Sqrt(values[k])
		for j := range n {
			vectors.Row(k)[j] *= root
		}
	}
	mended := lapack.NewMatrix(n, n)
	if first < n {
		lapack.Default().Syrk(lapack.T, 1, vectors.View(first, 0, n-first, n), 0, mended)
	}
	for a, i := range scale.Sites {
		for b, j := range scale.Sites[:a+1] {
			unit := scale.Deviations[a] * scale.Deviations[b]
			change = max(change, math.Abs(mended.At(a, b)-c.At(i, j)/unit))
			c.Set(i, j, mended.At(a, b)*unit)
		}
	}
	c.Mirror()
	return change
}
