/* Picks one of several items by weight from a 32-bit uniform. The pick rises with the uniform, so
 * evenly spread uniforms give each item close to its due share. */
#ifndef CVR_FINANCE_ESTIMATOR_DISCRETE_LAW_H
#define CVR_FINANCE_ESTIMATOR_DISCRETE_LAW_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    size_t count;
    double *starts;  /* count + 1 multiples of 2^-32, so that each chance is exact and above 0 */
    uint32_t *guide; /* the pick at k / count, to start the search from */
} cvr_discrete_law;

cvr_discrete_law cvr_discrete_law_make(size_t count, cvr_arena *arena);

/* The shares sum to 1. */
void cvr_discrete_law_weigh(cvr_discrete_law *discrete_law, const double *shares);

static inline double cvr_discrete_law_chance(const cvr_discrete_law *discrete_law, size_t item)
{
    return discrete_law->starts[item + 1] - discrete_law->starts[item];
}

static inline uint32_t cvr_discrete_law_pick(const cvr_discrete_law *discrete_law, double uniform)
{
    uint32_t item = discrete_law->guide[(uint32_t)(uniform * (double)discrete_law->count)];
    while (uniform >= discrete_law->starts[item + 1])
        item++;
    return item;
}

#endif
