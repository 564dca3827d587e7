/* Takes a run through its stages, and says when it is over. Like all the planner's decisions, these
 * rest on sums and counted work alone. */
#ifndef CVR_NESTED_PLANNER_STAGES_H
#define CVR_NESTED_PLANNER_STAGES_H

#include "nested/series/estimation.h"

/* As cvr_solver_plan. */
cvr_verdict cvr_plan_round(cvr_estimation *estimation, cvr_error *reason);

#endif
