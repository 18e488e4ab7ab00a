package relaxations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// floorRounding is the error of a raised matrix, in units of u·tr C over the least weight.
const floorRounding = 32

// Floor raises the low end of a spectrum, so that the factorization bound can take a shift t far above
// λmin. With W = Diag(w), and M₋ the negative part of M = W^½(C − tI)W^½,
//
//	R = W^−½ M₋ W^−½
//
// is the R ⪰ 0 of least Σ wⱼRⱼⱼ for which C + R ⪰ tI. Adding it lowers no determinant. With w near x it
// costs the bound less than the shift gains, because few directions have so little variance. The zero
// value is ready, and reuses its workspace.
type Floor struct {
	// Raised is C + R.
	Raised lapack.Matrix
	// Error estimates how far two computations of Raised may differ, in norm.
	Error float64
	// Share holds, for each site, its squared length in the eigenvectors of M₋.
	Share []float64

	vectors lapack.Matrix
	roots   []float64
	eigen   lapack.Eigen
	shifter Shifter
}

// Raise computes Raised for the level t, and reports whether a Cholesky factorisation confirms that its
// eigenvalues are above shift, which must be a little lower than t.
func (f *Floor) Raise(k *lapack.Kernels, c lapack.Matrix, weights []float64, level, shift float64) bool {
	n := c.Rows
	f.Error = floorRounding * lapack.Roundoff * (c.Trace() + float64(n)*level) * floats.Max(weights) / floats.Min(weights)
	if !(4*f.Error < level-shift) {
		return false
	}
	f.roots = lapack.Grow(f.roots, n)
	f.vectors.Resize(n, n)
	for i, w := range weights {
		f.roots[i] = math.Sqrt(w)
		from, to, root := c.Row(i)[:i], f.vectors.Row(i), -f.roots[i]
		for j, other := range f.roots[:len(from)] {
			to[j] = root * other * from[j]
		}
		to[i] = w * (level - c.At(i, i))
	}
	if !f.eigen.Positive(k, f.vectors) {
		return false
	}
	f.Share = lapack.Grow(f.Share, n)
	clear(f.Share)
	for j, root := range f.roots {
		f.roots[j] = 1 / root
	}
	for a, lambda := range f.eigen.Values {
		row, length := f.vectors.Row(a)[:n], math.Sqrt(lambda)
		for j, v := range row {
			f.Share[j] += v * v
			row[j] = v * length * f.roots[j]
		}
	}
	f.Raised.Copy(c)
	added := f.vectors.View(0, 0, len(f.eigen.Values), n)
	k.Gemm(lapack.T, lapack.N, 1, added, added, 1, f.Raised)
	return f.shifter.confirms(k, f.Raised, (level+shift)/2)
}
