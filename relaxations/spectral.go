package relaxations

import (
	"math"

	"github.com/mesp-solver/mesp/lapack"
)

// Spectral returns the bound Σ_{a≤s} log λₐ(c) of Ko, Lee and Queyranne, raised by an allowance for
// rounding. It returns false if λₛ is lost in the rounding of λ₁.
func Spectral(k *lapack.Kernels, c lapack.Matrix, s int) (bound, allowance float64, ok bool) {
	var work lapack.Matrix
	var eigen lapack.Eigen
	work.Copy(c)
	if !eigen.Spectrum(k, work) {
		return 0, 0, false
	}
	n := c.Rows
	noise := 8 * float64(n) * lapack.Roundoff * eigen.Values[n-1]
	for _, l := range eigen.Values[n-s:] {
		bound += math.Log(l)
		allowance += noise/l + 8*lapack.Roundoff*math.Abs(bound)
	}
	return bound + allowance, allowance, eigen.Values[n-s] > 0 && allowance <= maxAllowance
}

// Shifter finds the shift t of the augmented factorization bound, reusing its workspace. The zero
// value is ready.
type Shifter struct {
	work  lapack.Matrix
	eigen lapack.Eigen
}

// Shift returns a t just under λmin(c), or 0. A Cholesky factorisation of c − tI with a margin for
// its own rounding has confirmed it.
func (f *Shifter) Shift(k *lapack.Kernels, c lapack.Matrix) float64 {
	// A large singular matrix is turned down by a factorisation, for far less than its eigenvalues cost.
	if c.Rows > 150 && !f.confirms(k, c, 0) {
		return 0
	}
	f.work.Copy(c)
	lowest, ceiling, ok := f.eigen.Lowest(k, f.work)
	shift := lowest*(1-1e-10) - 4*choleskyMargin(c)*ceiling
	if !ok || !(shift > 0) || !f.confirms(k, c, shift) {
		return 0
	}
	return shift
}

// choleskyMargin covers the rounding of a Cholesky factorisation, relative to the variances.
func choleskyMargin(c lapack.Matrix) float64 { return 8 * float64(c.Rows+1) * lapack.Roundoff }

func (f *Shifter) confirms(k *lapack.Kernels, c lapack.Matrix, shift float64) bool {
	f.work.Copy(c)
	for j := range c.Rows {
		f.work.Add(j, j, -shift-choleskyMargin(c)*c.At(j, j))
	}
	return k.Cholesky(f.work)
}
