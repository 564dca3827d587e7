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

static void uniform_group(cvr_random *random, double *out)
{
    for (size_t first = 0; first < BLOCKS; first += (size_t)TOGETHER * LANES) {
        blocks state[TOGETHER];
        for (size_t i = 0; i < TOGETHER; i++)
            state[i] = counters(random, first + i * LANES);
#pragma GCC unroll 10
        for (int round = 0; round < CVR_PHILOX_ROUNDS; round++)
            for (size_t i = 0; i < TOGETHER; i++)
                state[i] = philox_round(state[i], random->keys[round][0], random->keys[round][1]);
        for (size_t i = 0; i < TOGETHER; i++)
            for (size_t w = 0; w < WORDS; w++)
                store(out + w * BLOCKS + first + i * LANES, uniform_of_word(state[i].word[w]));
    }
    random->block += BLOCKS;
}

/* The first half of a group gives the radii and the second the angles. The polynomials are as
 * fine as the uniforms, about 1e-9. Each step is a loop of its own, so that the processor can
 * overlap the long chains of several vectors. */
static void normal_group(cvr_random *random, double *out)
{
    enum { HALF = CVR_RANDOM_GROUP / 2, VECTORS = HALF / LANES };
    uniform_group(random, out);
    vec powers[VECTORS];
    vec radii[VECTORS];
    for (size_t v = 0; v < VECTORS; v++) {
        radii[v] =
            split_for_log(load(out + v * LANES), &powers[v]); /* divides while the angle is found */
        vec half_turns = 2 * load(out + HALF + v * LANES);
        vec nearest = half_turns + ROUNDER;
        vec rest = half_turns - (nearest - ROUNDER);
        vec_bits sign = (vec_bits)nearest << 63;
        store(out + v * LANES, (vec)((vec_bits)POLYNOMIAL(COSINE_TERMS, rest * rest) ^ sign));
        store(out + HALF + v * LANES,
              (vec)((vec_bits)rest ^ sign) * POLYNOMIAL(SINE_TERMS, rest * rest));
    }
    for (size_t v = 0; v < VECTORS; v++)
        radii[v] = powers[v] * (-2 * LOG_2) +
                   -2 * radii[v] * POLYNOMIAL(SHORT_LOG_TERMS, radii[v] * radii[v]);
    for (size_t v = 0; v < VECTORS; v++) {
        vec radius = vec_sqrt(radii[v]);
        store(out + v * LANES, radius * load(out + v * LANES));
        store(out + HALF + v * LANES, radius * load(out + HALF + v * LANES));
    }
}

static void fill(void (*group)(cvr_random *, double *), cvr_random *random, double *out,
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
