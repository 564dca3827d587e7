#include "finance/lottery.h"

#include <math.h>

cvr_lottery cvr_lottery_make(size_t count, cvr_arena *arena)
{
    return (cvr_lottery){count, CVR_NEW(arena, double, count + 1), CVR_NEW(arena, uint32_t, count)};
}

void cvr_lottery_weigh(cvr_lottery *lottery, const double *shares)
{
    /* What is left of the uniform within an item's range is used again, so keep ranges wide. */
    const double least_tickets = 1024;
    size_t count = lottery->count;
    double spare_tickets = 0x1p32 - least_tickets * (double)count;
    double below = 0;
    for (size_t i = 0; i < count; i++) {
        lottery->starts[i] = (floor(below * spare_tickets) + least_tickets * (double)i) * 0x1p-32;
        below = fmin(1, below + shares[i]);
    }
    lottery->starts[count] = 1;

    uint32_t item = 0;
    for (size_t k = 0; k < count; k++) {
        while (lottery->starts[item + 1] * (double)count <= (double)k)
            item++;
        lottery->guide[k] = item;
    }
}
