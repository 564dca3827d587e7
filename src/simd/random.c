#include "simd/random.h"

#include "simd/functions.h"

#include <Random123/philox.h>

/* A group is 32 blocks, laid out word by word: entry 32 w + b is word w of block b. Several
 * vectors of blocks go through the rounds together, to hide the multiplier's latency. */
enum { WORDS = 4, BLOCKS = CVR_RANDOM_GROUP / WORDS, TOGETHER = LANES > 2 ? 4 : 2 };

/* Each lane holds a 32-bit word, under 32 bits of rubbish that no step looks at. */
typedef struct {
    vec_bits word[WORDS];
} blocks;

ALWAYS_INLINE blocks counters(const cvr_random *random, size_t offset)
{
    /* A group never straddles a multiple of 2^32, so only word 0 differs between lanes. */
    const vec_bits zero = {0};
    return (blocks){{lane_indices() + (random->block + offset),
                     zero + ((uint64_t)random->purpose << 16 | random->block >> 32),
                     zero + random->chunk, zero + (random->chunk >> 32)}};
}

ALWAYS_INLINE blocks philox_round(blocks in, uint64_t key0, uint64_t key1)
{
    vec_bits first = wide_product(in.word[0], PHILOX_M4x32_0);
    vec_bits second = wide_product(in.word[2], PHILOX_M4x32_1);
    return (blocks){
        {second >> 32 ^ in.word[1] ^ key0, second, first >> 32 ^ in.word[3] ^ key1, first}};
}

ALWAYS_INLINE void philox(const cvr_random *random, size_t first, blocks *state)
{
    for (size_t i = 0; i < TOGETHER; i++)
        state[i] = counters(random, first + i * LANES);
#pragma GCC unroll 10
    for (int round = 0; round < CVR_PHILOX_ROUNDS; round++)
        for (size_t i = 0; i < TOGETHER; i++)
            state[i] = philox_round(state[i], random->keys[round][0], random->keys[round][1]);
}

static void uniform_group(cvr_random *restrict random, double *restrict out)
{
    for (size_t first = 0; first < BLOCKS; first += (size_t)TOGETHER * LANES) {
        blocks state[TOGETHER];
        philox(random, first, state);
        for (size_t i = 0; i < TOGETHER; i++)
            for (size_t w = 0; w < WORDS; w++)
                store(out + w * BLOCKS + first + i * LANES, uniform_of_word(state[i].word[w]));
    }
    random->block += BLOCKS;
}

/* -2 log(uniform). Like the sine and cosine below, it is as fine as the uniforms, about 1e-9. */
ALWAYS_INLINE vec squared_radius(vec uniform)
{
#if LANES == 8
    /* Two registers hold a table of 16, which saves the division. */
    __m512i cell = (__m512i)((vec_bits)uniform >> 48);
    vec inverse = _mm512_permutex2var_pd(load(CELL_INVERSES), cell, load(CELL_INVERSES + LANES));
    vec of_cell = _mm512_permutex2var_pd(load(CELL_LOGS), cell, load(CELL_LOGS + LANES));
    vec rest = _mm512_getmant_pd(uniform, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero) * inverse - 1;
    vec whole = of_cell - 2 * LOG_2 * _mm512_getexp_pd(uniform);
    return whole + rest * POLYNOMIAL(CELL_LOG_TERMS, rest);
#else
    vec power;
    vec s = split_for_log(uniform, &power);
    return power * (-2 * LOG_2) + -2 * s * POLYNOMIAL(SHORT_LOG_TERMS, s * s);
#endif
}

/* The point at 2 pi times the word's uniform. The top bit picks the half of the circle, and the
 * others give the lean from upright, in half turns. */
ALWAYS_INLINE void store_point(vec radius, vec_bits word, double *across, double *up)
{
    vec lean = (0x1p21 + 0.5) - (vec)((word & INT32_MAX) | (vec_bits)splat(0x1p21)) - 0x1p-32;
    radius = (vec)((vec_bits)radius ^ (word << 32 & (vec_bits)splat(-0.0)));
    store(across, radius * lean * POLYNOMIAL(SINE_TERMS, lean * lean));
    store(up, radius * POLYNOMIAL(COSINE_TERMS, lean * lean));
}

/* Words 0 and 1 give the radii, and words 2 and 3 the angles. Each step is a loop of its own, so
 * that the processor can overlap the long chains of several vectors. */
static void normal_group(cvr_random *restrict random, double *restrict out)
{
    enum { PAIRS = 2 * TOGETHER };
    for (size_t first = 0; first < BLOCKS; first += (size_t)TOGETHER * LANES) {
        blocks state[TOGETHER];
        philox(random, first, state);
        vec radii[PAIRS];
#pragma GCC unroll 8
        for (size_t p = 0; p < PAIRS; p++)
            radii[p] = squared_radius(uniform_of_word(state[p / 2].word[p % 2]));
#pragma GCC unroll 8
        for (size_t p = 0; p < PAIRS; p++)
            radii[p] = positive_sqrt(radii[p]);
#pragma GCC unroll 8
        for (size_t p = 0; p < PAIRS; p++) {
            double *across = out + p % 2 * BLOCKS + first + p / 2 * LANES;
            store_point(radii[p], state[p / 2].word[2 + p % 2], across,
                        across + CVR_RANDOM_GROUP / 2);
        }
    }
    random->block += BLOCKS;
}

ALWAYS_INLINE void fill(void (*group)(cvr_random *, double *), cvr_random *random, double *out,
                        size_t count)
{
    for (; count >= CVR_RANDOM_GROUP; count -= CVR_RANDOM_GROUP, out += CVR_RANDOM_GROUP)
        group(random, out);
    if (count > 0) {
        _Alignas(vec) double last[CVR_RANDOM_GROUP];
        group(random, last);
        memcpy(out, last, count * sizeof *out);
    }
}

static void uniforms(cvr_random *random, double *out, size_t count)
{
    fill(uniform_group, random, out, count);
}

static void normals(cvr_random *random, double *out, size_t count)
{
    fill(normal_group, random, out, count);
}

static void quantiles(double *values, size_t count)
{
    size_t whole = count / LANES * LANES;
    for (size_t i = 0; i < whole; i += LANES)
        store(values + i, normal_quantile(load(values + i)));
    for (size_t i = whole; i < count; i++)
        values[i] = normal_quantile(splat(values[i]))[0];
}

const cvr_random_kernels ISA_NAME(cvr_random_kernels) = {uniforms, normals, quantiles};
