/* Sums in wide fixed point. Addition is exact, so its order cannot change a result. */
#ifndef CVR_MLMC_SUM_H
#define CVR_MLMC_SUM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CVR_SUM_LIMBS = 4 };

/* The value is the sum of limb[i] * 2^(40 i - 80). Terms are cut to multiples of 2^-80, and totals
 * may reach 2^100. Each limb has room for carries, so up to 2^22 sums, each tidied by
 * cvr_sums_merge, may be added limb by limb as plain 64-bit integers. */
typedef struct {
    int64_t limb[CVR_SUM_LIMBS];
} cvr_sum;

#define CVR_SUM_GRAIN 0x1p-80

/* Adds terms[i] to sums[i], and leaves them tidy. False if a term is not finite or reaches 2^80;
 * the sums are then of no use. */
bool cvr_sums_add(cvr_sum *sums, const double *terms, size_t count);

/* Adds more[i] to sums[i], and leaves them tidy: one value then has one representation. */
void cvr_sums_merge(cvr_sum *sums, const cvr_sum *more, size_t count);

double cvr_sum_value(const cvr_sum *sum);

#endif
