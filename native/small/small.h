// Dense kernels for small row-major matrices. small.go says what each computes.
#ifndef MESP_SMALL_H
#define MESP_SMALL_H

// The shapes of a product: which terms are zero, and which results are wanted.
enum {
	LOWER_RESULT = 1, // only the lower triangle of C
	LOWER_LEFT = 2,   // A(i,k) = 0 for k > i
	UPPER_LEFT = 4,   // A(i,k) = 0 for k < i
	LOWER_RIGHT = 8,  // B(k,j) = 0 for k < j
};

// LARGEST_ORDER bounds the triangular and symmetric matrices, whose rows are buffered on the stack.
enum { LARGEST_ORDER = 320 };

// Each kernel takes the number of doubles in a vector first: 8 for AVX-512, or 4 for AVX2.
int small_width(void);
void small_product(int width, int shape, int m, int n, int depth, double alpha, const double *a, int a_row, int a_col,
	const double *b, int ldb, double beta, double *c, int ldc);
void small_dots(int width, int m, int n, double alpha, const double *a, int lda, const double *x, double beta, double *y);
void small_symv(int width, int n, double alpha, const double *a, int lda, const double *x, double *y);
void small_trsv(int width, int transposed, int n, const double *l, int ldl, double *x);
void small_trsm(int width, int transposed, int m, int n, const double *l, int ldl, double *b, int ldb);
int small_cholesky(int width, int n, double *a, int lda);
void small_invert(int width, int n, double *l, int ldl);
int small_leading(int width, int n, const double *a, int lda, int count, double *values, double *vectors, int ldv, double *work);
double small_lowest(int width, int n, const double *a, int lda, double *work);

#endif
