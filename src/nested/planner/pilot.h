/* Plans the pilot. */
#ifndef CVR_NESTED_PLANNER_PILOT_H
#define CVR_NESTED_PLANNER_PILOT_H

#include "nested/series/estimation.h"

/* Plans a round, or moves to another stage. */
void cvr_plan_pilot(cvr_estimation *estimation);

#endif
