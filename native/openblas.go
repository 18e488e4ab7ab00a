package native

/*
#cgo pkg-config: openblas lapacke
#cgo linux LDFLAGS: -ldl
#include <lapacke.h>

char *openblas_get_config(void);
char *openblas_get_corename(void);
void openblas_set_num_threads(int);

_Static_assert(sizeof(lapack_int) == sizeof(int), "LAPACKE must use 32-bit integers");
*/
import "C"

import (
	"slices"
	"sync"
	"unsafe"
)

// Available reports whether Ipopt and OpenBLAS are linked.
const Available = true

// OpenBLASConfig returns OpenBLAS's version and build options.
func OpenBLASConfig() string { return C.GoString(C.openblas_get_config()) }

// OpenBLASCore returns the name of the processor kernels that OpenBLAS chose.
func OpenBLASCore() string { return C.GoString(C.openblas_get_corename()) }

// threads lists the counts that running calls have asked for. OpenBLAS has one count per process.
var threads struct {
	sync.Mutex
	wanted []int
}

// OpenBLAS's threads fight with goroutines, so they stay off until a caller asks for them.
func init() { C.openblas_set_num_threads(1) }

// UseThreads lets OpenBLAS use n threads until release is called. While several callers overlap
// they are already running side by side, and OpenBLAS gets one thread.
func UseThreads(n int) (release func()) {
	update := func(change func([]int) []int) {
		threads.Lock()
		defer threads.Unlock()
		threads.wanted = change(threads.wanted)
		count := 1
		if len(threads.wanted) == 1 {
			count = max(1, threads.wanted[0])
		}
		C.openblas_set_num_threads(C.int(count))
	}
	update(func(w []int) []int { return append(w, n) })
	return func() {
		update(func(w []int) []int {
			i := slices.Index(w, n)
			return slices.Delete(w, i, i+1)
		})
	}
}

// The calls below work on the lower triangle of a row-major matrix, which LAPACK sees as the upper
// triangle of a column-major one. netlib's row-major calls would allocate and transpose each time.

func doubles(a []float64) *C.double { return (*C.double)(unsafe.SliceData(a)) }

// Potrf overwrites the lower triangle of a with its Cholesky factor.
func Potrf(n int, a []float64, lda int) bool {
	return C.LAPACKE_dpotrf_work(C.LAPACK_COL_MAJOR, 'U', C.int(n), doubles(a), C.int(lda)) == 0
}

// Trtri inverts a lower triangular matrix in place.
func Trtri(n int, a []float64, lda int) bool {
	return C.LAPACKE_dtrtri_work(C.LAPACK_COL_MAJOR, 'U', 'N', C.int(n), doubles(a), C.int(lda)) == 0
}

// Syevd stores the rising eigenvalues of a in w and, if vectors is set, the eigenvectors in its rows.
func Syevd(vectors bool, n int, a []float64, lda int, w, work []float64, iwork []int32) bool {
	job := C.char('N')
	if vectors {
		job = 'V'
	}
	return C.LAPACKE_dsyevd_work(C.LAPACK_COL_MAJOR, job, 'U', C.int(n), doubles(a), C.int(lda), doubles(w),
		doubles(work), C.int(len(work)), (*C.int)(unsafe.SliceData(iwork)), C.int(len(iwork))) == 0
}

// Gelqf overwrites the m×n matrix a, m ≤ n, with its LQ factorisation.
func Gelqf(m, n int, a []float64, lda int, tau, work []float64) {
	C.LAPACKE_dgeqrf_work(C.LAPACK_COL_MAJOR, C.int(n), C.int(m), doubles(a), C.int(lda), doubles(tau),
		doubles(work), C.int(len(work)))
}
