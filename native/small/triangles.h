// Triangular solves and factorisations. Each takes BAND rows at a time: a product, then a substitution.

// substitute solves T·X = B in place for up to BAND rows, where T(i,k) = t[i·t_row + k·t_col] is lower
// triangular. Negative strides make it work upwards.
INLINE void NAME(substitute)(int rows, int n, const double *t, long t_row, long t_col, double *b, long ldb) {
	double factor[BAND][BAND] = {{0}};
	UNROLLED for (int i = 0; i < BAND; i++) {
		if (i >= rows) break;
		UNROLLED for (int k = 0; k < i; k++) factor[i][k] = t[i * t_row + k * t_col];
		factor[i][i] = 1 / t[i * t_row + i * t_col];
	}
	for (int j = 0; j < n; j += WIDTH) {
		lanes some = first_lanes(n - j);
		vec x[BAND];
		UNROLLED for (int i = 0; i < BAND; i++) x[i] = load_some(b + MIN(i, rows - 1) * ldb + j, some);
		UNROLLED for (int i = 0; i < BAND; i++) {
			if (i >= rows) break;
			UNROLLED for (int k = 0; k < i; k++) x[i] -= factor[i][k] * x[k];
			x[i] *= factor[i][i];
			store_some(b + i * ldb + j, some, x[i]);
		}
	}
}

// trsm overwrites the m×n matrix B with L⁻¹B, or L⁻ᵀB. The second is the first with all indices reversed.
KERNEL void NAME(trsm)(int transposed, int m, int n, const double *l, long ldl, double *b, long ldb) {
	long t_row = ldl, t_col = 1;
	if (transposed) {
		l += (m - 1) * (ldl + 1);
		t_row = -1;
		t_col = -ldl;
		b += (m - 1) * ldb;
		ldb = -ldb;
	}
	for (int i = 0; i < m; i += BAND) {
		int rows = MIN(BAND, m - i);
		if (i > 0) NAME(product)(0, rows, n, i, -1, l + i * t_row, t_row, t_col, b, ldb, 1, b + i * ldb, ldb);
		NAME(substitute)(rows, n, l + i * (t_row + t_col), t_row, t_col, b + i * ldb, ldb);
	}
}

// trsv overwrites x with L⁻¹x, or L⁻ᵀx. Vectors take the terms outside a diagonal block, and scalars the rest.
KERNEL void NAME(trsv)(int transposed, int n, const double *l, long ldl, double *x) {
	for (int done = 0; done < n; done += WIDTH) {
		int rows = MIN(WIDTH, n - done), first = transposed ? n - done - rows : done;
		const double *block = l + first * (ldl + 1);
		double *y = x + first;
		if (transposed) {
			NAME(product)(0, 1, rows, done, -1, y + rows, 0, 1, block + rows * ldl, ldl, 1, y, 0);
			for (int i = rows - 1; i >= 0; i--) {
				double sum = y[i];
				for (int k = rows - 1; k > i; k--) sum -= block[k * ldl + i] * y[k];
				y[i] = sum * (1 / block[i * ldl + i]);
			}
		} else {
			NAME(dots)(rows, done, -1, l + first * ldl, ldl, x, 1, y);
			for (int i = 0; i < rows; i++) {
				double sum = y[i];
				for (int k = 0; k < i; k++) sum -= block[i * ldl + k] * y[k];
				y[i] = sum * (1 / block[i * ldl + i]);
			}
		}
	}
}

// cholesky overwrites the lower triangle with L. It builds Lᵀ in the upper one, where rows are vectors.
KERNEL int NAME(cholesky)(int n, double *a, long lda) {
	for (int i = 0; i < n; i++) {
		for (int j = 0; j < i; j++) a[j * lda + i] = a[i * lda + j];
	}
	for (int first = 0; first < n; first += BAND) {
		int rows = MIN(BAND, n - first);
		double *block = a + first * (lda + 1);
		if (first > 0) NAME(product)(0, rows, n - first, first, -1, a + first, 1, lda, a + first, lda, 1, block, lda);
		for (int i = 0; i < rows; i++) {
			double *row = block + i * lda;
			for (int k = 0; k < i; k++) {
				for (int j = i; j < rows; j++) row[j] -= block[k * lda + i] * block[k * lda + j];
			}
			if (!(row[i] > 0)) return 0;
			row[i] = sqrt(row[i]);
			for (int j = i + 1; j < rows; j++) row[j] /= row[i];
		}
		NAME(substitute)(rows, n - first - rows, block, 1, lda, block + rows, lda);
	}
	for (int i = 0; i < n; i++) {
		for (int j = 0; j < i; j++) a[i * lda + j] = a[j * lda + i];
	}
	return 1;
}

// invert inverts L in place. Its upper triangle must be zero.
KERNEL void NAME(invert)(int n, double *l, long ldl) {
	double old[BAND][LARGEST_ORDER];
	for (int first = 0; first < n; first += BAND) {
		int rows = MIN(BAND, n - first);
		double *band = l + first * ldl;
		for (int i = 0; i < rows; i++) {
			memcpy(old[i], band + i * ldl, (first + rows) * sizeof(double));
			for (int j = 0; j <= i; j++) band[i * ldl + first + j] = i == j;
		}
		NAME(product)(LOWER_RIGHT, rows, first, first, -1, old[0], LARGEST_ORDER, 1, l, ldl, 0, band, ldl);
		NAME(substitute)(rows, first + rows, old[0] + first, LARGEST_ORDER, 1, band, ldl);
	}
}
