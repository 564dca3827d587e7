/* Stands a few strips in for any number of term and overnight coupons, so that a path need not stop
 * at each of their fixings. The ledger's table holds every coupon as if it were fixed at the time
 * of valuation, so the strips have only what the true fixings change. At each default time they
 * give that its true slope in the short rate, its covariance with the short rate, and its variance.
 */
#ifndef CVR_FINANCE_PLAN_POOLING_H
#define CVR_FINANCE_PLAN_POOLING_H

#include "finance/plan/ledger.h"

enum { CVR_MOST_HORIZON_CELLS = 64, CVR_MOST_POOLED_STRIPS = 6 + 2 * (CVR_MOST_HORIZON_CELLS + 1) };

bool cvr_can_pool(const cvr_fixing *fixing);

/* Adds strips to a ledger that has its table, and sets its bias; or returns false, if that would
 * be too large. Reorders the coupons. */
bool cvr_pool_coupons(const cvr_builder *builder, cvr_fixing *coupons, size_t count,
                      double margin_period, double largest_bias, cvr_ledger *ledger);

#endif
