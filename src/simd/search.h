/* Searching a sorted list, for a value in each lane. */
#ifndef CVR_SIMD_SEARCH_H
#define CVR_SIMD_SEARCH_H

#include "simd/vector.h"

/* In each lane, how many of the rising dates are at or before the time. */
ALWAYS_INLINE void count_passed(const double *dates, size_t count, vec time, uint32_t *passed)
{
    enum { FEW = 64 };
    vec below = {0};
    for (size_t k = 0; count <= FEW && k < count; k++)
        below = if_less(time, splat(dates[k]), below, below + 1);
    for (size_t left = count + 1; count > FEW && left > 1; left -= left / 2) {
        size_t half = left / 2;
        store_places(passed, places_of(below));
        below = if_less(time, gather(dates + half - 1, passed), below, below + (double)half);
    }
    store_places(passed, places_of(below));
}

#endif
