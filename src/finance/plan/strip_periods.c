/* The periods of one strip, whether they are true coupons or stand in for pooled ones. */
#include "finance/market/curve.h"
#include "finance/plan/ledger.h"

#include <math.h>

bool cvr_make_room_in_strip(cvr_strip *strip, cvr_arena *arena)
{
    double **terms[] = {&strip->starts, &strip->amounts, &strip->loadings, &strip->offsets,
                        &strip->strikes};
    strip->stride = sizeof terms / sizeof *terms;
    strip->ends = CVR_NEW(arena, double, (strip->count + 1) * (strip->stride + 1));
    if (!strip->ends)
        return false;
    for (size_t k = 0; k < strip->stride; k++)
        *terms[k] = strip->ends + strip->count + 1 + k;
    strip->starts[strip->count * strip->stride] = strip->ends[strip->count] = CVR_NEVER;
    return true;
}

void cvr_set_fixing(cvr_strip *strip, size_t period, double start, double amount,
                    const cvr_currency *currency)
{
    const size_t at = period * strip->stride;
    strip->starts[at] = start;
    strip->amounts[at] = amount;
    strip->offsets[at] =
        strip->kind == CVR_OVERNIGHT_RATE
            ? cvr_curve_integral(&currency->curve, start)
            : 0.5 * strip->loadings[at] * strip->loadings[at] * cvr_rate_variance(currency, start);
}
