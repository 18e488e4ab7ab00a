// Some eigenpairs of a symmetric matrix. Each lane of a vector follows one eigenvalue of the tridiagonal
// form: bisection locates it, and twisted factorisations (Parlett and Dhillon) refine it and give its
// vector. Residuals and orthogonality are measured, so a cluster ends in a refusal, never in a wrong result.

#define TINY 0x1p-110        // stands in for a zero pivot or coupling; far below rounding, at norm 1
#define ROUGH_STEPS 24       // halvings after which Rayleigh quotients mostly finish the work
#define LAST_STEP 56         // and after which an interval is below rounding
#define RESIDUAL 0x1p-50     // the largest ‖Tz − λz‖/‖T‖ that passes
#define ORTHOGONAL 0x1p-48   // the largest |zₐᵀz_b| that passes
#define CORRECTABLE 0x1p-27  // and the largest that one step of Löwdin's iteration brings below that

#define spectrum NAME(spectrum)

typedef struct {
	int n;
	const double *d, *e;
	double *squares;  // of e
	double low, high; // around all eigenvalues
	double *scratch;  // 2n·GROUP vectors
} spectrum;

INLINE spectrum NAME(enclose)(const reduction *r) {
	spectrum t = {.n = r->n, .d = r->d, .e = r->e, .squares = r->rest, .low = INFINITY, .high = -INFINITY};
	t.scratch = t.squares + r->stride;
	for (int i = 0; i < t.n; i++) {
		double radius = fabs(t.e[i]) + (i + 1 < t.n ? fabs(t.e[i + 1]) : 0);
		t.low = MIN(t.low, t.d[i] - radius);
		t.high = MAX(t.high, t.d[i] + radius);
		t.squares[i] = MAX(TINY * TINY, t.e[i] * t.e[i]);
	}
	return t;
}

// count_below counts the eigenvalues below each x, as the changes of sign in Sturm's sequence of minors.
INLINE void NAME(count_below)(int count, const spectrum *t, const vec *x, bits *below) {
	vec minor[GROUP], before[GROUP];
	bits changes[GROUP] = {{0}};
	UNROLLED for (int g = 0; g < count; g++) {
		minor[g] = splat(1);
		before[g] = splat(0);
	}
	for (int first = 0; first < t->n; first += 8) {
		for (int i = first; i < MIN(t->n, first + 8); i++) {
			vec d = splat(t->d[i]), square = splat(t->squares[i]);
			UNROLLED for (int g = 0; g < count; g++) {
				vec next = (d - x[g]) * minor[g] - square * before[g];
				changes[g] += top_bit((bits)next ^ (bits)minor[g]);
				before[g] = minor[g];
				minor[g] = next;
			}
		}
		// A power of two keeps the minors in range.
		UNROLLED for (int g = 0; g < count; g++) {
			bits exponent = (bits)(magnitude(minor[g]) + magnitude(before[g])) & 0x7ff0000000000000;
			vec scale = (vec)(0x7fe0000000000000 - exponent);
			minor[g] *= scale;
			before[g] *= scale;
		}
	}
	UNROLLED for (int g = 0; g < count; g++) below[g] = changes[g];
}

// bisect halves the intervals around the eigenvalues that have rank others below them.
INLINE void NAME(bisect)(int count, const spectrum *t, int steps, const bits *rank, vec *low, vec *high) {
	for (int step = 0; step < steps; step++) {
		vec middle[GROUP];
		bits below[GROUP];
		UNROLLED for (int g = 0; g < count; g++) middle[g] = (low[g] + high[g]) / 2;
		NAME(count_below)(count, t, middle, below);
		UNROLLED for (int g = 0; g < count; g++) {
			bits passed = below[g] > rank[g];
			high[g] = pick(passed, middle[g], high[g]);
			low[g] = pick(passed, low[g], middle[g]);
		}
	}
}

INLINE vec NAME(nonzero)(vec pivot) { return pick(magnitude(pivot) < TINY, splat(TINY), pivot); }

// twist solves (T − λ)z = γ·eᵣ for the r that makes γ least, and stores z, of length 1, in the columns of
// out. It moves λ to the Rayleigh quotient, and gives the residual at the old λ.
INLINE void NAME(twist)(int count, const spectrum *t, vec *lambda, vec *residual, double *out, long ldz) {
	int n = t->n;
	vec (*down)[GROUP] = (vec (*)[GROUP])t->scratch, (*up)[GROUP] = down + n; // −e over the pivots from each end
	vec above[GROUP] = {{0}}, below[GROUP] = {{0}};
	for (int i = 0, k = n - 1; i < n; i++, k--) {
		double after = i + 1 < n ? t->e[i + 1] : 0;
		UNROLLED for (int g = 0; g < count; g++) {
			down[i][g] = -after / NAME(nonzero)(t->d[i] - lambda[g] + above[g]);
			above[g] = after * down[i][g];
			up[k][g] = -t->e[k] / NAME(nonzero)(t->d[k] - lambda[g] + below[g]);
			below[g] = t->e[k] * up[k][g];
		}
	}
	UNROLLED for (int g = 0; g < count; g++) {
		vec gamma = splat(INFINITY), at = splat(0);
		for (int i = 0; i < n; i++) {
			vec here = t->d[i] - lambda[g];
			if (i > 0) here += t->e[i] * down[i - 1][g];
			if (i + 1 < n) here += t->e[i + 1] * up[i + 1][g];
			bits less = magnitude(here) < magnitude(gamma);
			gamma = pick(less, here, gamma);
			at = pick(less, splat(i), at);
		}
		// Each half of z is zero until it reaches r, and is 1 there.
		vec upper = {0}, lower = {0};
		for (int i = 0, k = n - 1; i < n; i++, k--) {
			lower = up[i][g] = pick(at == i, splat(1), lower * up[i][g]);
			upper = down[k][g] = pick(at == k, splat(1), upper * down[k][g]);
		}
		vec square = {0};
		for (int i = 0; i < n; i++) {
			up[i][g] = pick(at == i, splat(1), up[i][g] + down[i][g]);
			square += up[i][g] * up[i][g];
		}
		vec scale = 1 / root(square);
		for (int i = 0; i < n; i++) store(out + i * ldz + g * WIDTH, scale * up[i][g]);
		residual[g] = magnitude(gamma) * scale;
		lambda[g] += gamma / square;
	}
}

// pairs finds the eigenpairs of T from the first-largest on, of which wanted must pass.
INLINE int NAME(pairs)(int count, const spectrum *t, int first, int wanted, double *values, double *z, long ldz) {
	vec low[GROUP], high[GROUP], lambda[GROUP], residual[GROUP];
	bits rank[GROUP];
	UNROLLED for (int g = 0; g < count; g++) {
		low[g] = splat(t->low);
		high[g] = splat(t->high);
		for (int k = 0; k < WIDTH; k++) rank[g][k] = t->n - 1 - first - MIN(g * WIDTH + k, wanted - 1);
	}
	double tolerance = RESIDUAL * MAX(-t->low, t->high);
	for (int steps = ROUGH_STEPS, done = 0; done < LAST_STEP; done += steps, steps = (LAST_STEP - ROUGH_STEPS) / 2) {
		NAME(bisect)(count, t, steps, rank, low, high);
		UNROLLED for (int g = 0; g < count; g++) lambda[g] = (low[g] + high[g]) / 2;
		int failed = 1;
		for (int round = 0; round < 3 && failed; round++) {
			NAME(twist)(count, t, lambda, residual, z, ldz);
			failed = 0;
			UNROLLED for (int g = 0; g < count; g++) {
				failed |= any(~((residual[g] <= tolerance) & (lambda[g] >= low[g] - tolerance) & (lambda[g] <= high[g] + tolerance)));
			}
		}
		UNROLLED for (int g = 0; g < count; g++) store(values + g * WIDTH, lambda[g]);
		// Two lanes that share an interval may have met at one eigenvalue.
		double width = high[0][0] - low[0][0];
		for (int k = first > 0 ? 0 : 1; k < wanted && done + steps < LAST_STEP; k++) failed |= values[k - 1] - values[k] < width / 16;
		if (!failed) return 1;
	}
	return 0;
}

// orthogonalise returns the columns of z, or a corrected copy in spare, or NULL if they are too far from orthonormal.
INLINE double *NAME(orthogonalise)(int n, int count, double *z, long ldz, double *gram, double *spare) {
	NAME(product)(0, count, count, n, -0.5, z, 1, ldz, z, ldz, 0, gram, ldz);
	bits rough = {0}, hopeless = {0};
	for (int a = 0; a < count; a++) {
		double *row = gram + a * ldz;
		for (int b = 0; b < a; b += WIDTH) {
			vec overlap = 2 * magnitude(load_some(row + b, first_lanes(a - b)));
			rough |= ~(overlap <= ORTHOGONAL);
			hopeless |= ~(overlap <= CORRECTABLE);
		}
		row[a] += 1.5;
	}
	if (!any(rough)) return z;
	if (any(hopeless)) return NULL;
	memcpy(spare, z, n * ldz * sizeof(double)); // for the padding
	NAME(product)(0, n, count, count, 1, z, ldz, 1, gram, ldz, 0, spare, ldz);
	return spare;
}

INLINE int NAME(count_positive)(const spectrum *t) {
	vec zero[GROUP] = {{0}};
	bits below[GROUP];
	NAME(count_below)(1, t, zero, below);
	return t->n - below[0][0];
}

// leading returns how many eigenpairs it found, or −1. A count of 0 asks for those that are positive.
KERNEL int NAME(leading)(int n, const double *a, long lda, int count, double *values, double *vectors, long ldv, double *work) {
	reduction r = NAME(reduce)(n, a, lda, work);
	spectrum t = NAME(enclose)(&r);
	if (count == 0) count = NAME(count_positive)(&t);
	if (count == 0) return 0;
	int ldz = (count + WIDTH - 1) / WIDTH * WIDTH, groups = (ldz / WIDTH + GROUP - 1) / GROUP;
	int share = (ldz / WIDTH + groups - 1) / groups * WIDTH; // columns of a group
	double *lambda = t.scratch + 2 * n * GROUP * WIDTH, *z = lambda + ldz;
	for (int first = 0; first < count; first += share) {
		int wanted = MIN(share, count - first);
		if (!BY_GROUP((wanted + WIDTH - 1) / WIDTH, NAME(pairs), &t, first, wanted, lambda + first, z + first, ldz)) return -1;
	}
	z = NAME(orthogonalise)(n, count, z, ldz, z + n * ldz, z + 2 * n * ldz);
	if (z == NULL) return -1;
	for (int first = 0; first < ldz; first += share) BY_GROUP(MIN(share, ldz - first) / WIDTH, NAME(unreduce), &r, z + first, ldz);
	for (int k = 0; k < count; k++) {
		values[k] = lambda[k] / r.scale;
		for (int i = 0; i < n; i++) vectors[k * ldv + i] = z[i * ldz + k];
	}
	return count;
}

// lowest cuts the interval of the smallest eigenvalue at 2·WIDTH points in each step.
KERNEL double NAME(lowest)(int n, const double *a, long lda, double *work) {
	reduction r = NAME(reduce)(n, a, lda, work);
	spectrum t = NAME(enclose)(&r);
	double low = t.low, width = t.high - t.low, least = DBL_EPSILON * width;
	while (width > least) {
		width /= 2 * WIDTH + 1;
		vec x[GROUP];
		bits below[GROUP];
		for (int k = 0; k < 2 * WIDTH; k++) x[k / WIDTH][k % WIDTH] = low + (k + 1) * width;
		NAME(count_below)(2, &t, x, below);
		low += width * (__builtin_popcount(any(below[0] == 0)) + __builtin_popcount(any(below[1] == 0)));
	}
	return low / r.scale;
}
