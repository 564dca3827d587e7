/* A margined exposure has a kink as narrow as one margin period's move, so two paths that start a
 * horizon's move apart soon tell little of each other. Given time, a slight drift brings them
 * together by the margin call. They then differ only in their likelihood ratios, which are smooth.
 */
#ifndef CVR_FINANCE_PLAN_COUPLING_H
#define CVR_FINANCE_PLAN_COUPLING_H

#include "finance/plan/netting_plan.h"

/* Each row's Brownian motions drift by -d T / (T^2 + patience^2), where d is how far they lie from
 * their medians at the horizon, and T the time from then to the call. */
typedef struct {
    double patience;
    double *medians;   /* [process]: of the spots at the horizon */
    double *precision; /* [process][process]: the inverse of the correlations plus CVR_RIDGE */
} cvr_coupling;

/* Keeps the ratios tame where assets are nearly dependent, and leaves them a little apart. */
#define CVR_RIDGE 0.02

/* For a plan without rates. NULL if no default up to `end` is late enough to gain by it, or if
 * an asset does not suit it. */
const cvr_coupling *cvr_coupling_make(const cvr_builder *builder, const cvr_path_plan *plan,
                                      double end);

#endif
