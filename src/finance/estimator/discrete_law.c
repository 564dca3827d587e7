#include "finance/estimator/discrete_law.h"

#include <math.h>

cvr_discrete_law cvr_discrete_law_make(size_t count, cvr_arena *arena)
{
    return (cvr_discrete_law){count, CVR_NEW(arena, double, count + 1),
                              CVR_NEW(arena, uint32_t, count)};
}

void cvr_discrete_law_weigh(cvr_discrete_law *discrete_law, const double *shares)
{
    /* What is left of the uniform within an item's range is used again, so keep ranges wide. */
    const double least_tickets = 1024;
    size_t count = discrete_law->count;
    double spare_tickets = 0x1p32 - least_tickets * (double)count;
    double below = 0;
    for (size_t i = 0; i < count; i++) {
        discrete_law->starts[i] =
            (floor(below * spare_tickets) + least_tickets * (double)i) * 0x1p-32;
        below = fmin(1, below + shares[i]);
    }
    discrete_law->starts[count] = 1;

    uint32_t item = 0;
    for (size_t k = 0; k < count; k++) {
        while (discrete_law->starts[item + 1] * (double)count <= (double)k)
            item++;
        discrete_law->guide[k] = item;
    }
}
