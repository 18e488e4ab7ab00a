// Products of matrices and vectors. Nothing is packed: the operands fit in the cache.

#define BAND 4 // rows of the result that are computed together

// tile computes up to height rows and count vectors of C, the last of them with only some lanes.
INLINE void NAME(tile)(int count, int height, int rows, lanes last, int depth, double alpha, const double *a, long a_row, long a_col,
	const double *b, long ldb, double beta, double *c, long ldc) {
	vec sum[BAND][GROUP] = {{{0}}};
	long offset[BAND];
	UNROLLED for (int i = 0; i < height; i++) offset[i] = MIN(i, rows - 1) * a_row;
	for (int k = 0; k < depth; k++, a += a_col, b += ldb) {
		vec right[GROUP];
		UNROLLED for (int g = 0; g < count; g++) right[g] = g < count - 1 ? load(b + g * WIDTH) : load_some(b + g * WIDTH, last);
		UNROLLED for (int i = 0; i < height; i++) {
			vec left = splat(a[offset[i]]);
			UNROLLED for (int g = 0; g < count; g++) sum[i][g] += left * right[g];
		}
	}
	UNROLLED for (int i = 0; i < height; i++) {
		if (i >= rows) break;
		UNROLLED for (int g = 0; g < count; g++) {
			double *out = c + i * ldc + g * WIDTH;
			vec result = alpha * sum[i][g];
			if (g < count - 1) {
				store(out, beta == 0 ? result : result + beta * load(out));
			} else {
				store_some(out, last, beta == 0 ? result : result + beta * load_some(out, last));
			}
		}
	}
}

// product sets C = αAB + βC, where A(i,k) is a[i·a_row + k·a_col].
KERNEL void NAME(product)(int shape, int m, int n, int depth, double alpha, const double *a, long a_row, long a_col,
	const double *b, long ldb, double beta, double *c, long ldc) {
	for (int j = 0; j < n; j += GROUP * WIDTH) {
		for (int i = shape & LOWER_RESULT ? j : 0; i < m; i += BAND) {
			int rows = MIN(BAND, m - i);
			int cols = MIN(GROUP * WIDTH, (shape & LOWER_RESULT ? MIN(n, i + rows) : n) - j);
			int count = (cols + WIDTH - 1) / WIDTH;
			lanes last = first_lanes(cols - (count - 1) * WIDTH);
			int from = MAX(shape & UPPER_LEFT ? i : 0, shape & LOWER_RIGHT ? j : 0);
			int to = shape & LOWER_LEFT ? MIN(depth, i + rows) : depth;
			const double *left = a + i * a_row + from * a_col, *right = b + from * ldb + j;
			double *out = c + i * ldc + j;
			if (rows == 1) {
				BY_GROUP(count, NAME(tile), 1, 1, last, to - from, alpha, left, a_row, a_col, right, ldb, beta, out, ldc);
			} else {
				BY_GROUP(count, NAME(tile), BAND, rows, last, to - from, alpha, left, a_row, a_col, right, ldb, beta, out, ldc);
			}
		}
	}
}

INLINE double NAME(dot)(int n, const double *x, const double *y) {
	vec sum = {0};
	int j = 0;
	for (; j + WIDTH <= n; j += WIDTH) sum += load(x + j) * load(y + j);
	lanes rest = first_lanes(n - j);
	return total(sum + load_some(x + j, rest) * load_some(y + j, rest));
}

// add_scaled adds αx to y.
INLINE void NAME(add_scaled)(int n, double alpha, const double *x, double *y) {
	int j = 0;
	for (; j + WIDTH <= n; j += WIDTH) store(y + j, load(y + j) + alpha * load(x + j));
	lanes rest = first_lanes(n - j);
	store_some(y + j, rest, load_some(y + j, rest) + alpha * load_some(x + j, rest));
}

// dots sets y = αAx + βy.
KERNEL void NAME(dots)(int m, int n, double alpha, const double *a, long lda, const double *x, double beta, double *y) {
	for (int i = 0; i < m; i++) y[i] = alpha * NAME(dot)(n, a + i * lda, x) + (beta == 0 ? 0 : beta * y[i]);
}

// symv adds αAx to y, for a symmetric A in a lower triangle.
KERNEL void NAME(symv)(int n, double alpha, const double *a, long lda, const double *x, double *y) {
	for (int j = 0; j < n; j += WIDTH) {
		vec sum = {0};
		for (int i = j + 1; i < n; i++) sum += x[i] * load_some(a + i * lda + j, first_lanes(i - j));
		lanes some = first_lanes(n - j);
		store_some(y + j, some, load_some(y + j, some) + alpha * sum);
	}
	for (int i = 0; i < n; i++) y[i] += alpha * NAME(dot)(i + 1, a + i * lda, x);
}
