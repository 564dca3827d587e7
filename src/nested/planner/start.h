/* Chooses each hierarchy's starting level and, for `auto`, the estimator. */
#ifndef CVR_NESTED_PLANNER_START_H
#define CVR_NESTED_PLANNER_START_H

#include "nested/figures/figures.h"

void cvr_begin_hierarchies(cvr_estimation *estimation);
/* Plans a round, or moves to another stage. */
void cvr_plan_start(cvr_estimation *estimation);
/* Later rounds know the variances better, and may find that a higher start pays. */
bool cvr_reconsider_start(cvr_estimation *estimation, const cvr_figure_set *figures);

#endif
