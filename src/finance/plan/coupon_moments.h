/* What the fixings of running coupons add to a ledger's value is, to first order, a Gaussian:
 *
 *     D = -integral of k(s) sigma(s) dW(s).
 *
 * A term coupon raises k by its amount times its loading as it is fixed, an overnight coupon raises
 * k steadily from its start, and k grows at the rate of mean reversion. This gives D's moments for
 * any run of coupons as they are paid one by one, each in a time like the log of their number. */
#ifndef CVR_FINANCE_PLAN_COUPON_MOMENTS_H
#define CVR_FINANCE_PLAN_COUPON_MOMENTS_H

#include "finance/products/cashflow.h"

/* In years. Longer coupons are not for this. */
#define CVR_LONGEST_POOLED_PERIOD 2.1

/* As of the last fixing of the run. */
typedef struct {
    double slope;      /* k */
    double accruing;   /* the overnight coupons' amounts */
    double covariance; /* of -D and the short rate */
    double variance;
} cvr_coupon_moments;

typedef struct {
    size_t leaf_count;
    struct cvr_coupon_run *runs; /* a binary tree, whose root is number 1 */
} cvr_coupon_tree;

/* A coupon's part of k, at or after its start. */
double cvr_coupon_slope(const cvr_fixing *coupon, double mean_reversion, double time);

/* The coupons are in the order of their starts, and the integral begins at `from`, which stands for
 * any earlier fixing date. Check arena->failed. */
cvr_coupon_tree cvr_coupon_tree_make(const cvr_currency *currency, const cvr_fixing *coupons,
                                     size_t count, double from, cvr_arena *arena);
void cvr_drop_coupon(cvr_coupon_tree *tree, size_t index);
cvr_coupon_moments cvr_moments_of_run(const cvr_coupon_tree *tree, size_t first, size_t end);

#endif
