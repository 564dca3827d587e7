/* Random numbers from Philox4x32-10, in vector lanes.
 *
 * Work is cut into chunks whose bounds depend on the case alone, and each chunk reads its own
 * stream from the start. So a number's address is (seed, purpose, chunk, position), never a rank:
 *
 *   key      the seed, 64 bits
 *   word 0   the low 32 bits of the block; a block is 4 numbers
 *   word 1   the block's high 16 bits, under 16 bits of purpose
 *   word 2-3 the chunk, 64 bits
 *
 * A chunk may thus draw 2^50 numbers. */
#ifndef CVR_SIMD_RANDOM_H
#define CVR_SIMD_RANDOM_H

#include "simd/isa.h"

#include <stddef.h>
#include <stdint.h>

/* Numbers are made this many at a time; the unused end of a last group is dropped. */
enum { CVR_RANDOM_GROUP = 128, CVR_PHILOX_ROUNDS = 10 };

static inline size_t cvr_whole_groups(size_t count)
{
    return (count + CVR_RANDOM_GROUP - 1) / CVR_RANDOM_GROUP * CVR_RANDOM_GROUP;
}

typedef struct cvr_random cvr_random;

/* Each writes exactly count numbers. */
typedef struct {
    /* (word + 1/2) / 2^32, so never 0 or 1. */
    void (*uniforms)(cvr_random *random, double *out, size_t count);
    /* By Box-Muller from pairs of those uniforms, so within 6.77 of 0. */
    void (*normals)(cvr_random *random, double *out, size_t count);
    /* In place: probabilities in [1e-20, 1) become normal quantiles. */
    void (*quantiles)(double *values, size_t count);
} cvr_random_kernels;

CVR_DECLARE_FOR_ISAS(cvr_random_kernels, cvr_random_kernels);

/* A copy replays the same numbers. */
struct cvr_random {
    const cvr_random_kernels *kernels;
    uint64_t keys[CVR_PHILOX_ROUNDS][2]; /* made once, since a load is cheaper than a broadcast */
    uint64_t chunk;
    uint64_t block;
    uint16_t purpose;
};

cvr_random cvr_random_open(cvr_isa isa, uint64_t seed, uint16_t purpose, uint64_t chunk);

static inline void cvr_uniforms(cvr_random *random, double *out, size_t count)
{
    random->kernels->uniforms(random, out, count);
}

static inline void cvr_normals(cvr_random *random, double *out, size_t count)
{
    random->kernels->normals(random, out, count);
}

#endif
