/* Plans the pilot. */
#ifndef CVR_NESTED_PLANNER_PILOT_H
#define CVR_NESTED_PLANNER_PILOT_H

#include "nested/series/estimation.h"

/* Plans a round, or moves to another stage. */
void cvr_plan_pilot(cvr_estimation *estimation);

static inline int64_t cvr_first_pilot_samples(const cvr_traits *traits)
{
    return INT64_C(8) << traits->depth_rarity;
}

#endif
