// Vectors of WIDTH doubles. All that differs between instruction sets is here.

#define vec NAME(vec)
#define bits NAME(bits)
#define lanes NAME(lanes)
#define first_lanes NAME(first_lanes)
#define load NAME(load)
#define store NAME(store)
#define load_some NAME(load_some)
#define store_some NAME(store_some)
#define splat NAME(splat)
#define total NAME(total)
#define magnitude NAME(magnitude)
#define pick NAME(pick)
#define any NAME(any)
#define root NAME(root)
#define top_bit NAME(top_bit)

typedef double vec __attribute__((vector_size(8 * WIDTH)));
typedef long long bits __attribute__((vector_size(8 * WIDTH))); // a comparison gives −1 where it holds

#if WIDTH == 8
typedef __mmask8 lanes;
INLINE lanes first_lanes(int count) { return count >= 8 ? 0xff : (1 << count) - 1; }
INLINE vec load(const double *p) { return _mm512_loadu_pd(p); }
INLINE void store(double *p, vec v) { _mm512_storeu_pd(p, v); }
INLINE vec load_some(const double *p, lanes some) { return _mm512_maskz_loadu_pd(some, p); }
INLINE void store_some(double *p, lanes some, vec v) { _mm512_mask_storeu_pd(p, some, v); }
INLINE vec splat(double v) { return _mm512_set1_pd(v); }
INLINE vec root(vec v) { return _mm512_sqrt_pd(v); }
INLINE bits top_bit(bits v) { return _mm512_srli_epi64(v, 63); }
INLINE double total(vec v) { return _mm512_reduce_add_pd(v); }
INLINE int any(bits holds) { return _mm512_movepi64_mask((__m512i)holds); }
#else
typedef __m256i lanes;
INLINE lanes first_lanes(int count) { return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0)); }
INLINE vec load(const double *p) { return _mm256_loadu_pd(p); }
INLINE void store(double *p, vec v) { _mm256_storeu_pd(p, v); }
INLINE vec load_some(const double *p, lanes some) { return _mm256_maskload_pd(p, some); }
INLINE void store_some(double *p, lanes some, vec v) { _mm256_maskstore_pd(p, some, v); }
INLINE vec splat(double v) { return _mm256_set1_pd(v); }
INLINE vec root(vec v) { return _mm256_sqrt_pd(v); }
INLINE bits top_bit(bits v) { return _mm256_srli_epi64(v, 63); }
INLINE double total(vec v) { return (v[0] + v[2]) + (v[1] + v[3]); }
INLINE int any(bits holds) { return _mm256_movemask_pd((__m256d)holds); }
#endif

INLINE vec magnitude(vec v) { return (vec)((bits)v & INT64_MAX); }
INLINE vec pick(bits holds, vec yes, vec no) { return (vec)((holds & (bits)yes) | (~holds & (bits)no)); }

// BY_GROUP calls an inlined function with a constant number of vectors, so that they stay in registers.
#define BY_GROUP(count, function, ...) \
	((count) == 1 ? function(1, __VA_ARGS__) : (count) == 2 ? function(2, __VA_ARGS__) \
		: (count) == 3 ? function(3, __VA_ARGS__) : function(GROUP, __VA_ARGS__))
