package small

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -lm
#cgo noescape small_product
#cgo nocallback small_product
#cgo noescape small_dots
#cgo nocallback small_dots
#cgo noescape small_symv
#cgo nocallback small_symv
#cgo noescape small_trsv
#cgo nocallback small_trsv
#cgo noescape small_trsm
#cgo nocallback small_trsm
#include "small.h"
*/
import "C"

import "unsafe"

// LargestOrder bounds the triangular and symmetric matrices.
const LargestOrder = C.LARGEST_ORDER

// Shape says which terms of a product are zero, and which results are wanted. Entries that are said to
// be zero may still be read, and results that are not wanted may still be written.
type Shape int

// The shapes, which can be combined.
const (
	LowerResult Shape = C.LOWER_RESULT
	LowerLeft   Shape = C.LOWER_LEFT
	UpperLeft   Shape = C.UPPER_LEFT
)

// Kernels are those for vectors of this many doubles.
type Kernels int

// Supported lists the kernels that the processor can run, the fastest first.
func Supported() (all []Kernels) {
	for width := Kernels(C.small_width()); width >= 4; width /= 2 {
		all = append(all, width)
	}
	return all
}

func doubles(a []float64) *C.double { return (*C.double)(unsafe.SliceData(a)) }

func flag(set bool) C.int {
	if set {
		return 1
	}
	return 0
}

// Product sets the m×n matrix C to αAB + βC, where A(i,k) is a[i·aRow + k·aCol].
func (w Kernels) Product(shape Shape, m, n, depth int, alpha float64, a []float64, aRow, aCol int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	C.small_product(C.int(w), C.int(shape), C.int(m), C.int(n), C.int(depth), C.double(alpha), doubles(a), C.int(aRow), C.int(aCol),
		doubles(b), C.int(ldb), C.double(beta), doubles(c), C.int(ldc))
}

// Dots sets y = αAx + βy, for an m×n matrix A.
func (w Kernels) Dots(m, n int, alpha float64, a []float64, lda int, x []float64, beta float64, y []float64) {
	C.small_dots(C.int(w), C.int(m), C.int(n), C.double(alpha), doubles(a), C.int(lda), doubles(x), C.double(beta), doubles(y))
}

// Symv adds αAx to y, for a symmetric A.
func (w Kernels) Symv(n int, alpha float64, a []float64, lda int, x, y []float64) {
	C.small_symv(C.int(w), C.int(n), C.double(alpha), doubles(a), C.int(lda), doubles(x), doubles(y))
}

// Trsv overwrites x with L⁻¹x, or L⁻ᵀx.
func (w Kernels) Trsv(transposed bool, n int, l []float64, ldl int, x []float64) {
	C.small_trsv(C.int(w), flag(transposed), C.int(n), doubles(l), C.int(ldl), doubles(x))
}

// Trsm overwrites the m×n matrix B with L⁻¹B, or L⁻ᵀB.
func (w Kernels) Trsm(transposed bool, m, n int, l []float64, ldl int, b []float64, ldb int) {
	C.small_trsm(C.int(w), flag(transposed), C.int(m), C.int(n), doubles(l), C.int(ldl), doubles(b), C.int(ldb))
}

// Cholesky overwrites the lower triangle of A with its factor, and destroys the upper one. It returns
// false if a pivot is not positive.
func (w Kernels) Cholesky(n int, a []float64, lda int) bool {
	return C.small_cholesky(C.int(w), C.int(n), doubles(a), C.int(lda)) != 0
}

// Invert inverts L in place. Its upper triangle must be zero.
func (w Kernels) Invert(n int, l []float64, ldl int) {
	C.small_invert(C.int(w), C.int(n), doubles(l), C.int(ldl))
}

// Workspace is the length that Leading and Lowest need at order n.
func Workspace(n int) int { return (4*n + 80) * (n + 8) }

// Leading stores the count largest eigenvalues of A in values, falling, and their eigenvectors in the rows
// of vectors, which may be A. A count of 0 asks for all that are positive. It returns how many it found,
// or −1, having changed nothing, if it cannot tell them apart.
func (w Kernels) Leading(n int, a []float64, lda, count int, values, vectors []float64, ldv int, work []float64) int {
	return int(C.small_leading(C.int(w), C.int(n), doubles(a), C.int(lda), C.int(count), doubles(values), doubles(vectors), C.int(ldv), doubles(work)))
}

// Lowest returns the smallest eigenvalue of A.
func (w Kernels) Lowest(n int, a []float64, lda int, work []float64) float64 {
	return float64(C.small_lowest(C.int(w), C.int(n), doubles(a), C.int(lda), doubles(work)))
}
