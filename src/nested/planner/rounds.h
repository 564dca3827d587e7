/* The rounds after the pilot: more samples, more levels or a finer grid, until the tolerance is
 * met. */
#ifndef CVR_NESTED_PLANNER_ROUNDS_H
#define CVR_NESTED_PLANNER_ROUNDS_H

#include "nested/series/estimation.h"

/* Each returns whether all of its kind meet the tolerance. If not, it plans a round, or leaves the
 * reason why none would help. */
bool cvr_plan_statistics(cvr_estimation *estimation, cvr_error *reason);
bool cvr_plan_figures(cvr_estimation *estimation, cvr_error *reason);

#endif
