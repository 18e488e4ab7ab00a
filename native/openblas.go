package native

/*
#cgo !ownblas LDFLAGS: -lopenblas
#cgo linux LDFLAGS: -ldl
#include "openblas.h"
*/
import "C"

import (
	"path/filepath"
	"unsafe"
)

// Available reports whether this build is linked to OpenBLAS, and can load Ipopt.
const Available = true

// OpenBLASConfig returns OpenBLAS's version and build options.
func OpenBLASConfig() string { return C.GoString(C.openblas_get_config()) }

// OpenBLASCore returns the name of the processor kernels that OpenBLAS chose.
func OpenBLASCore() string { return C.GoString(C.openblas_get_corename()) }

// FindLibraries says which files serve this process. It does not load Ipopt.
func FindLibraries() Libraries {
	ipopt, _ := ipoptFile()
	return Libraries{
		BLAS:      realPath(C.GoString(C.mesp_blas_file())),
		LAPACK:    realPath(C.GoString(C.mesp_lapack_file())),
		OpenBLAS:  C.mesp_openblas_serves() != 0,
		Threading: threading,
		Ipopt:     realPath(ipopt),
	}
}

// realPath follows links, behind which a system may keep any BLAS.
func realPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil && path != "" {
		return target
	}
	return path
}

// The calls below work on the lower triangle of a row-major matrix, which LAPACK sees as the upper
// triangle of a column-major one. LAPACKE's row-major calls would allocate and transpose each time.

func doubles(a []float64) *C.double { return (*C.double)(unsafe.SliceData(a)) }

func ints(a []int32) *C.int { return (*C.int)(unsafe.SliceData(a)) }

// Potrf overwrites the lower triangle of a with its Cholesky factor.
func Potrf(n int, a []float64, lda int) bool {
	defer leave(enter())
	return C.mesp_potrf(C.int(n), doubles(a), C.int(lda)) == 0
}

// Trtri inverts a lower triangular matrix in place.
func Trtri(n int, a []float64, lda int) bool {
	defer leave(enter())
	return C.mesp_trtri(C.int(n), doubles(a), C.int(lda)) == 0
}

// Pstrf is Potrf with pivoting, until no pivot above tol is left. The pivots count from 0.
func Pstrf(n int, a []float64, lda int, pivots []int, tol float64) (rank int) {
	if n == 0 {
		return 0
	}
	defer leave(enter())
	order, work := make([]int32, n), make([]float64, 2*n)
	var found C.int
	C.mesp_pstrf(C.int(n), doubles(a), C.int(lda), ints(order), &found, C.double(tol), doubles(work))
	for i, p := range order {
		pivots[i] = int(p) - 1
	}
	return int(found)
}

// Syevd stores the rising eigenvalues of a in w and, if vectors is set, the eigenvectors in its rows.
func Syevd(vectors bool, n int, a []float64, lda int, w, work []float64, iwork []int32) bool {
	defer leave(enter())
	job := C.char('N')
	if vectors {
		job = 'V'
	}
	return C.mesp_syevd(job, C.int(n), doubles(a), C.int(lda), doubles(w),
		doubles(work), C.int(len(work)), ints(iwork), C.int(len(iwork))) == 0
}

// Gelqf overwrites the m×n matrix a, m ≤ n, with its LQ factorisation.
func Gelqf(m, n int, a []float64, lda int, tau, work []float64) {
	defer leave(enter())
	C.mesp_geqrf(C.int(n), C.int(m), doubles(a), C.int(lda), doubles(tau), doubles(work), C.int(len(work)))
}
