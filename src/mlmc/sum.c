#include "mlmc/sum.h"

#include <math.h>

enum { TOP = CVR_SUM_LIMBS - 1 };
static const int64_t BASE = INT64_C(1) << 40;
static const double UNIT[CVR_SUM_LIMBS] = {0x1p-80, 0x1p-40, 1.0, 0x1p40};
static const double PER_UNIT[CVR_SUM_LIMBS] = {0x1p80, 0x1p40, 1.0, 0x1p-40};

/* Limbs below the top end in [-BASE/2, BASE/2), so a small value has only zeros above it and
 * reads back without cancellation. */
static void carry(cvr_sum *sum)
{
    for (int i = 0; i < TOP; i++) {
        int64_t kept = ((sum->limb[i] + BASE / 2) & (BASE - 1)) - BASE / 2;
        sum->limb[i + 1] += (sum->limb[i] - kept) / BASE;
        sum->limb[i] = kept;
    }
}

bool cvr_sums_add(cvr_sum *sums, const double *terms, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        double rest = terms[n];
        if (rest == 0)
            continue;
        if (!(fabs(rest) < 0x1p80))
            return false;
        for (int i = TOP; i >= 0; i--) {
            int64_t digit = (int64_t)(rest * PER_UNIT[i]);
            sums[n].limb[i] += digit;
            rest -= (double)digit * UNIT[i];
        }
        carry(&sums[n]);
    }
    return true;
}

void cvr_sums_merge(cvr_sum *sums, const cvr_sum *more, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        for (int i = 0; i < CVR_SUM_LIMBS; i++)
            sums[n].limb[i] += more[n].limb[i];
        carry(&sums[n]);
    }
}

double cvr_sum_value(const cvr_sum *sum)
{
    double value = 0;
    for (int i = 0; i < CVR_SUM_LIMBS; i++)
        value += (double)sum->limb[i] * UNIT[i];
    return value;
}
