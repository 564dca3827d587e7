/* Importance sampling of a path, for a mean that rare paths hold: long dates, high volatility, far
 * strikes, or a set that is seldom an asset. Each path may have one of its Brownian motions given a
 * random drift. It is weighted by the likelihood ratio of the whole mixture, which the plain law's
 * share keeps bounded (Hesterberg, Technometrics, 1995). */
#ifndef CVR_FINANCE_PLAN_TILT_H
#define CVR_FINANCE_PLAN_TILT_H

#include "finance/plan/path_plan.h"

/* With chance `share`, that Brownian motion drifts by a normal of this mean and deviation. */
typedef struct {
    const cvr_brownian *brownian;
    double mean;
    double deviation;
    double share;
} cvr_drift;

typedef struct {
    size_t count; /* 0 for no tilt */
    cvr_drift *drifts;
    double plain_share;
    cvr_brownian aim; /* room for a blend of all the Brownian motions */
    double reach;     /* in deviations: the furthest of the paths that hold a cashflow's value */
} cvr_tilt;

/* A cashflow's value is held by rare paths if they lie beyond this. */
#define CVR_FAR_REACH 2.8

/* For paths that last up to `span`, and for the cashflows whose amounts have the sign of `side`,
 * or for all if that is 0. */
cvr_tilt cvr_tilt_make(const cvr_builder *builder, const cvr_path_plan *plan,
                       const cvr_cashflow *cashflows, size_t count, double side, double span);

double cvr_furthest_reach(const cvr_case *book, const cvr_path_plan *plan,
                          const cvr_cashflow *cashflows, size_t count, double side);

/* Moves the shares towards what each drift was seen to contribute; the plain law's comes last. */
void cvr_tilt_reweigh(cvr_tilt *tilt, const double *contributions);

/* Adds a drift of the blend whose weight on each process is its pull, by as much as the paths that
 * hold the value were seen to drift along it. `drifts` is their mean in each factor. */
void cvr_tilt_aim(cvr_tilt *tilt, const cvr_path_plan *plan, const double *pulls,
                  const double *drifts);

#endif
