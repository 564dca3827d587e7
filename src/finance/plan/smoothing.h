/* How widely a sampled digital's jump may be smoothed. */
#ifndef CVR_FINANCE_PLAN_SMOOTHING_H
#define CVR_FINANCE_PLAN_SMOOTHING_H

#include "finance/plan/layout.h"

/* As a share of the value, for a strike up to five deviations away. */
#define CVR_SMOOTHING_BIAS 1e-4

/* The cashflow's `smoothing`. Its holdings must still name assets, not columns. */
double cvr_smoothing_of(const cvr_builder *builder, const cvr_cashflow *flow);

#endif
