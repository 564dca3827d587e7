/* Plans the ancillary figures' part of a round. */
#ifndef CVR_NESTED_PLANNER_ANCILLARY_H
#define CVR_NESTED_PLANNER_ANCILLARY_H

#include "nested/series/estimation.h"

/* Call once the rest of the round is planned, which this never changes. */
void cvr_plan_ancillary(cvr_estimation *estimation);

#endif
