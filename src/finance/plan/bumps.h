/* A case with one market factor moved, for a finite difference. The factor is a driver: an asset,
 * whose spot moves by a share of itself, or a short rate, whose zero rates all move alike. Without
 * currencies, the first number past the assets stands for the flat rate. */
#ifndef CVR_FINANCE_PLAN_BUMPS_H
#define CVR_FINANCE_PLAN_BUMPS_H

#include "finance/plan/netting_plan.h"

/* A bump is at most this many deviations of its factor, by the date of the set's first payoff. A
 * smaller one would be noisier wherever a payoff jumps. */
#define CVR_BUMP_DEVIATIONS 0.01

double cvr_bump_size(const cvr_case *book, const cvr_netting_set *set, size_t driver);

/* Changes a shallow copy of a case, leaving the original as it is. Returns the set's trades as they
 * are in it. Check arena->failed. */
const cvr_trade *cvr_bump(cvr_case *book, const cvr_netting_set *set, size_t driver, double bump,
                          cvr_arena *arena);

/* Whether two plans of one set draw their random numbers for the same purposes. */
bool cvr_take_same_steps(const cvr_netting_plan *one, const cvr_netting_plan *other);

#endif
