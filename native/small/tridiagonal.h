// Householder's reduction of a symmetric matrix to tridiagonal form, and the way back.

#define reduction NAME(reduction)

// A reduction is Qᵀ(scale·A)Q = T, with T of norm at most 1. Q is the product of the reflections
// I − uₘuₘᵀ, where uₘ has m entries and is stored in row m of a.
typedef struct {
	int n, stride; // rows are padded with zeros to whole vectors
	double scale;
	double *a;
	double *d, *e; // the diagonal of T; e[i] joins i − 1 and i
	double *rest;  // of the workspace
} reduction;

// reflect turns the first m entries of row into uₘ, and returns the one entry that the reflection leaves.
INLINE double NAME(reflect)(int m, double *row) {
	vec squares = {0};
	for (int j = 0; j < m; j += WIDTH) {
		vec v = load_some(row + j, first_lanes(m - j));
		squares += v * v;
	}
	double square = total(squares), last = row[m - 1];
	double norm = copysign(sqrt(square), last);
	// A column that is far below the rounding of the rest is taken for zero.
	double scale = square > 0x1p-300 ? 1 / sqrt(square + last * norm) : 0;
	vec place = splat(0);
	UNROLLED for (int k = 0; k < WIDTH; k++) place[k] = k;
	for (int j = 0; j < m; j += WIDTH, place += WIDTH) {
		vec v = load_some(row + j, first_lanes(m - j));
		store(row + j, scale * pick(place == m - 1, v + norm, v));
	}
	return -norm;
}

// sweep takes uwᵀ + wuᵀ from count vectors of the first m rows of a, and stores nextᵀa in p.
INLINE void NAME(sweep)(int count, int m, double *a, long stride, int j, const double *u, const double *w, const double *next, double *p) {
	vec us[GROUP], ws[GROUP], sum[GROUP] = {{0}};
	UNROLLED for (int g = 0; g < count; g++) {
		us[g] = load(u + j + g * WIDTH);
		ws[g] = load(w + j + g * WIDTH);
	}
	a += j;
	for (int i = 0; i < m; i++, a += stride) {
		vec ui = splat(u[i]), wi = splat(w[i]), weight = splat(next[i]);
		UNROLLED for (int g = 0; g < count; g++) {
			vec v = load(a + g * WIDTH) - ui * ws[g] - wi * us[g];
			store(a + g * WIDTH, v);
			sum[g] += weight * v;
		}
	}
	UNROLLED for (int g = 0; g < count; g++) store(p + j + g * WIDTH, sum[g]);
}

// fill copies the lower triangle of source into both triangles of r->a, scaled by a power of two.
INLINE void NAME(fill)(reduction *r, const double *source, long lds) {
	int n = r->n, exponent;
	vec sizes = {0};
	for (int i = 0; i < n; i++) {
		for (int j = 0; j <= i; j += WIDTH) sizes += magnitude(load_some(source + i * lds + j, first_lanes(i + 1 - j)));
	}
	frexp(2 * total(sizes), &exponent);
	r->scale = ldexp(1, -exponent);
	for (int i = 0; i < n; i++) {
		double *row = r->a + i * r->stride;
		for (int j = 0; j < r->stride; j += WIDTH) store(row + j, r->scale * load_some(source + i * lds + j, first_lanes(MAX(0, i + 1 - j))));
		for (int j = 0; j < i; j++) r->a[j * r->stride + i] = r->scale * source[i * lds + j];
	}
}

// reduce works from the last row up. One pass over the matrix applies a reflection and multiplies by the next.
KERNEL reduction NAME(reduce)(int n, const double *source, long lds, double *work) {
	reduction r = {.n = n, .stride = (n + WIDTH - 1) / WIDTH * WIDTH};
	r.d = (double *)(((uintptr_t)work + 63) & ~(uintptr_t)63);
	r.e = r.d + r.stride;
	double *w = r.e + r.stride, *p = w + r.stride;
	r.a = p + r.stride;
	r.rest = r.a + n * r.stride;
	NAME(fill)(&r, source, lds);
	memset(w, 0, r.stride * sizeof(double));
	const double *u = w;
	for (int m = n - 1; m > 0; m--) {
		double *row = r.a + m * r.stride;
		double um = u[m], wm = w[m];
		r.d[m] = row[m] - 2 * um * wm;
		for (int j = 0; j < m; j += WIDTH) store(row + j, load(row + j) - um * load(w + j) - wm * load(u + j));
		r.e[m] = NAME(reflect)(m, row);
		for (int j = 0; j < m; j += GROUP * WIDTH) {
			int count = MIN(GROUP, (m - j + WIDTH - 1) / WIDTH);
			BY_GROUP(count, NAME(sweep), m, r.a, r.stride, j, u, w, row, p);
		}
		u = row;
		double half = NAME(dot)(m, u, p) / 2;
		for (int j = 0; j < m; j += WIDTH) store(w + j, load_some(p + j, first_lanes(m - j)) - half * load(u + j));
	}
	r.d[0] = r.a[0] - 2 * u[0] * w[0];
	r.e[0] = 0;
	return r;
}

// unreduce multiplies count vectors of columns of z, which has n rows, by Q.
INLINE void NAME(unreduce)(int count, const reduction *r, double *z, long ldz) {
	vec along[GROUP] = {{0}};
	const double *u = r->a;
	for (int m = 0; m < r->n; m++) {
		// This pass takes off the parts along uₘ, and finds those along the next reflection.
		const double *next = m + 1 < r->n ? u + r->stride : u;
		vec sum[GROUP];
		UNROLLED for (int g = 0; g < count; g++) sum[g] = next[m] * load(z + m * ldz + g * WIDTH);
		for (int i = 0; i < m; i++) {
			vec ui = splat(u[i]), weight = splat(next[i]);
			UNROLLED for (int g = 0; g < count; g++) {
				vec v = load(z + i * ldz + g * WIDTH) - ui * along[g];
				store(z + i * ldz + g * WIDTH, v);
				sum[g] += weight * v;
			}
		}
		UNROLLED for (int g = 0; g < count; g++) along[g] = sum[g];
		u = next;
	}
}
