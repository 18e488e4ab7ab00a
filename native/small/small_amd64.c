// The kernels are written once, for vectors of any width, and compiled here for each instruction set.
// No compiler flag is needed, and the processor is asked at run time.

#include <float.h>
#include <immintrin.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "small.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define UNROLLED _Pragma("GCC unroll 8")
#define KERNEL static TARGET
#define INLINE static inline TARGET __attribute__((always_inline))

#define WIDTH 8
#define GROUP 4 // vectors that a loop keeps side by side, as the registers allow
#define NAME(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma")))
#include "vector.h"
#include "products.h"
#include "triangles.h"
#include "tridiagonal.h"
#include "eigen.h"
#undef WIDTH
#undef GROUP
#undef NAME
#undef TARGET

#define WIDTH 4
#define GROUP 3
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#include "vector.h"
#include "products.h"
#include "triangles.h"
#include "tridiagonal.h"
#include "eigen.h"

#define DISPATCH(name, ...) (width == 8 ? name##_avx512(__VA_ARGS__) : name##_avx2(__VA_ARGS__))

int small_width(void) {
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
	return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 8 : 4;
}

void small_product(int width, int shape, int m, int n, int depth, double alpha, const double *a, int a_row, int a_col,
	const double *b, int ldb, double beta, double *c, int ldc) {
	DISPATCH(product, shape, m, n, depth, alpha, a, a_row, a_col, b, ldb, beta, c, ldc);
}

void small_dots(int width, int m, int n, double alpha, const double *a, int lda, const double *x, double beta, double *y) {
	DISPATCH(dots, m, n, alpha, a, lda, x, beta, y);
}

void small_symv(int width, int n, double alpha, const double *a, int lda, const double *x, double *y) {
	DISPATCH(symv, n, alpha, a, lda, x, y);
}

void small_trsv(int width, int transposed, int n, const double *l, int ldl, double *x) {
	DISPATCH(trsv, transposed, n, l, ldl, x);
}

void small_trsm(int width, int transposed, int m, int n, const double *l, int ldl, double *b, int ldb) {
	DISPATCH(trsm, transposed, m, n, l, ldl, b, ldb);
}

int small_cholesky(int width, int n, double *a, int lda) { return DISPATCH(cholesky, n, a, lda); }

void small_invert(int width, int n, double *l, int ldl) { DISPATCH(invert, n, l, ldl); }

int small_leading(int width, int n, const double *a, int lda, int count, double *values, double *vectors, int ldv, double *work) {
	return DISPATCH(leading, n, a, lda, count, values, vectors, ldv, work);
}

double small_lowest(int width, int n, const double *a, int lda, double *work) { return DISPATCH(lowest, n, a, lda, work); }
