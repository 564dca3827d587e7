/* The vector type of the instruction set that this file is being compiled for. Only kernels
 * include it. Arithmetic and comparisons are the compiler's own operators. */
#ifndef CVR_SIMD_VECTOR_H
#define CVR_SIMD_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#else
#define LANES 2
#endif

/* ISA_NAME(table) is this copy's name for a kernel table. PER_ISA(name), after a declaration, gives
 * each copy of a function its own symbol while the source keeps the plain name. */
#define ISA_PASTE(name, isa) name##_##isa
#define ISA_JOIN(name, isa) ISA_PASTE(name, isa)
#define ISA_NAME(name) ISA_JOIN(name, CVR_ISA)
#define ISA_QUOTE(name) #name
#define ISA_STRING(name) ISA_QUOTE(name)
#define PER_ISA(name) __asm__(ISA_STRING(ISA_NAME(cvr_##name)))

#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));
typedef double vec_unaligned __attribute__((vector_size(8 * LANES), aligned(8)));
typedef uint32_t vec_places __attribute__((vector_size(4 * LANES), aligned(4)));

ALWAYS_INLINE vec load(const double *from)
{
    return *(const vec_unaligned *)from;
}

ALWAYS_INLINE void store(double *to, vec value)
{
    *(vec_unaligned *)to = value;
}

ALWAYS_INLINE vec_places load_places(const uint32_t *from)
{
    return *(const vec_places *)from;
}

ALWAYS_INLINE void store_places(uint32_t *to, vec_places places)
{
    *(vec_places *)to = places;
}

ALWAYS_INLINE void add_to(double *to, vec value)
{
    store(to, load(to) + value);
}

ALWAYS_INLINE vec splat(double value)
{
    return value - (vec){0};
}

ALWAYS_INLINE vec lane_numbers(void)
{
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
}

ALWAYS_INLINE vec_bits lane_indices(void)
{
    return (vec_bits)(lane_numbers() + 0x1p52) ^ (vec_bits)splat(0x1p52);
}

/* (word + 1/2) / 2^32, for the low 32 bits of each lane. */
ALWAYS_INLINE vec uniform_of_word(vec_bits word)
{
    return (vec)((word & UINT32_MAX) | (vec_bits)splat(0x1p20)) - (0x1p20 - 0x1p-33);
}

ALWAYS_INLINE vec_bits word_of_uniform(vec uniform)
{
    return (vec_bits)(uniform + (0x1p20 - 0x1p-33)) & UINT32_MAX;
}

/* Lane by lane, a < b ? then : otherwise. */
ALWAYS_INLINE vec if_less(vec a, vec b, vec then, vec otherwise)
{
#if LANES == 8
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), otherwise, then);
#elif LANES == 4
    return _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
#else
    vec_bits mask = (vec_bits)(a < b);
    return (vec)((mask & (vec_bits)then) | (~mask & (vec_bits)otherwise));
#endif
}

/* Bit i is set if a < b in lane i. */
ALWAYS_INLINE unsigned less_mask(vec a, vec b)
{
#if LANES == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif LANES == 4
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
#else
    return (unsigned)(a[0] < b[0]) | (unsigned)(a[1] < b[1]) << 1;
#endif
}

/* These two return b if either is NaN, so put the sample second and a fault is not hidden. */
ALWAYS_INLINE vec vec_max(vec a, vec b)
{
#if LANES == 8
    return _mm512_max_pd(a, b);
#elif LANES == 4
    return _mm256_max_pd(a, b);
#else
    return if_less(b, a, a, b);
#endif
}

ALWAYS_INLINE vec vec_min(vec a, vec b)
{
#if LANES == 8
    return _mm512_min_pd(a, b);
#elif LANES == 4
    return _mm256_min_pd(a, b);
#else
    return if_less(a, b, a, b);
#endif
}

ALWAYS_INLINE vec positive_part(vec x)
{
    return vec_max(splat(0), x);
}

ALWAYS_INLINE vec if_positive(vec x, vec then)
{
    return if_less(splat(0), x, then, splat(0));
}

ALWAYS_INLINE vec vec_abs(vec x)
{
    return (vec)((vec_bits)x << 1 >> 1);
}

/* For x > 0, to a relative error of 1e-12. */
ALWAYS_INLINE vec positive_sqrt(vec x)
{
#if LANES == 8
    /* The divider is slow at this width, so refine a 14-bit estimate by a third-order step. */
    vec inverse = _mm512_rsqrt14_pd(x);
    vec root = x * inverse;
    vec miss = 1 - root * inverse;
    return root + root * miss * (0.5 + 0.375 * miss);
#elif LANES == 4
    return _mm256_sqrt_pd(x);
#else
    return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* The same, for x >= 0. */
ALWAYS_INLINE vec vec_sqrt(vec x)
{
    return LANES == 8 ? if_less(x, splat(0x1p-1000), splat(0), positive_sqrt(x)) : positive_sqrt(x);
}

/* The 64-bit products of the low 32 bits of each lane and a constant. */
ALWAYS_INLINE vec_bits wide_product(vec_bits a, uint32_t b)
{
#if LANES == 8
    return (vec_bits)_mm512_mul_epu32((__m512i)a, _mm512_set1_epi64(b));
#elif LANES == 4
    return (vec_bits)_mm256_mul_epu32((__m256i)a, _mm256_set1_epi64x(b));
#else
    return (vec_bits){(a[0] & UINT32_MAX) * b, (a[1] & UINT32_MAX) * b};
#endif
}

ALWAYS_INLINE double lane_sum(vec x)
{
#if LANES == 8
    return _mm512_reduce_add_pd(x);
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

ALWAYS_INLINE double lane_max(vec x)
{
    double largest = x[0];
    for (int i = 1; i < LANES; i++)
        largest = x[i] > largest ? x[i] : largest;
    return largest;
}

/* For whole numbers from 0 to below 2^31. */
ALWAYS_INLINE vec_places places_of(vec x)
{
    typedef int32_t signed_places __attribute__((vector_size(4 * LANES)));
    return (vec_places) __builtin_convertvector(x, signed_places);
}

/* The product of each vector's lanes. Two at once cost hardly more than one. */
ALWAYS_INLINE void store_products(vec a, vec b, double *of_a, double *of_b)
{
#if LANES == 8
    __m512d both = _mm512_unpacklo_pd(a, b) * _mm512_unpackhi_pd(a, b);
    __m256d four = _mm512_castpd512_pd256(both) * _mm512_extractf64x4_pd(both, 1);
    __m128d two = _mm256_castpd256_pd128(four) * _mm256_extractf128_pd(four, 1);
#elif LANES == 4
    __m256d four = _mm256_unpacklo_pd(a, b) * _mm256_unpackhi_pd(a, b);
    __m128d two = _mm256_castpd256_pd128(four) * _mm256_extractf128_pd(four, 1);
#else
    vec two = {a[0] * a[1], b[0] * b[1]};
#endif
    *of_a = two[0];
    *of_b = two[1];
}

/* By plain loads: the gather instructions are slower under current microcode. */
ALWAYS_INLINE vec gather(const double *from, const uint32_t *at)
{
#if LANES == 8
    return (vec){from[at[0]], from[at[1]], from[at[2]], from[at[3]],
                 from[at[4]], from[at[5]], from[at[6]], from[at[7]]};
#elif LANES == 4
    return (vec){from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
#else
    return (vec){from[at[0]], from[at[1]]};
#endif
}

/* All loads come first: some processors hold each one back until earlier stores have addresses. */
ALWAYS_INLINE void scatter(double *to, const uint32_t *at, const double *from)
{
    size_t places[LANES];
    double values[LANES];
    for (int i = 0; i < LANES; i++) {
        places[i] = at[i];
        values[i] = from[i];
    }
    for (int i = 0; i < LANES; i++)
        to[places[i]] = values[i];
}

/* Consecutive numbers, in the lanes whose bits are set. The other lanes hold something finite. */
ALWAYS_INLINE vec spread_over(const double *from, unsigned mask)
{
#if LANES == 8
    return _mm512_maskz_expand_pd((__mmask8)mask, load(from));
#elif LANES == 4
    /* For each mask, how many bits are set below each lane, as pairs of 32-bit positions. */
    static const uint64_t orders[] = {0x0100010001000100, 0x0302030203020100, 0x0302030201000100,
                                      0x0504050403020100, 0x0302010001000100, 0x0504030203020100,
                                      0x0504030201000100, 0x0706050403020100};
    __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&orders[mask & 7]));
    return (vec)_mm256_permutevar8x32_ps((__m256)load(from), order);
#else
    return (vec){from[0], from[mask & 1]};
#endif
}

/* first, first + 1, and so on. */
ALWAYS_INLINE vec_places lane_places(uint32_t first)
{
    static const uint32_t places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return first + load_places(places);
}

/* Appends the lanes whose bits are set, and returns the new end. May write LANES entries. */
ALWAYS_INLINE uint32_t *append_where(uint32_t *end, vec_places places, unsigned mask)
{
#if LANES == 8
    store_places(end, (vec_places)_mm256_maskz_compress_epi32((__mmask8)mask, (__m256i)places));
    return end + __builtin_popcount(mask);
#elif LANES == 4
    static const vec_places set_lanes[] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    store_places(end, (vec_places)_mm_permutevar_ps((__m128)places, (__m128i)set_lanes[mask]));
    return end + __builtin_popcount(mask);
#else
    for (int i = 0; i < LANES; i++) {
        *end = places[i];
        end += mask >> i & 1;
    }
    return end;
#endif
}

#endif
