/* Picks one of several items by weight from a 32-bit uniform. The pick rises with the uniform, so
 * evenly spread uniforms give each item close to its due share. */
#ifndef CVR_FINANCE_LOTTERY_H
#define CVR_FINANCE_LOTTERY_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    size_t count;
    double *starts;  /* count + 1 multiples of 2^-32, so that each chance is exact and above 0 */
    uint32_t *guide; /* the pick at k / count, to start the search from */
} cvr_lottery;

cvr_lottery cvr_lottery_make(size_t count, cvr_arena *arena);

/* The shares sum to 1. */
void cvr_lottery_weigh(cvr_lottery *lottery, const double *shares);

static inline double cvr_lottery_chance(const cvr_lottery *lottery, size_t item)
{
    return lottery->starts[item + 1] - lottery->starts[item];
}

static inline uint32_t cvr_lottery_pick(const cvr_lottery *lottery, double uniform)
{
    uint32_t item = lottery->guide[(uint32_t)(uniform * (double)lottery->count)];
    while (uniform >= lottery->starts[item + 1])
        item++;
    return item;
}

#endif
