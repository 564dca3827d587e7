/* Asks for the next round's chunks. */
#ifndef CVR_NESTED_PLANNER_SCHEDULE_H
#define CVR_NESTED_PLANNER_SCHEDULE_H

#include "nested/series/shape.h"

/* A round cuts the worst error by no more than this, so that its plan rests on sound variances. */
#define CVR_STRIDE 3.0

/* Each raises a series' target to this many in all, if it is lower. */
void cvr_ask_for(cvr_estimation *estimation, size_t series, double chunks);
void cvr_ask_for_scenarios(cvr_estimation *estimation, size_t series, double scenarios);

/* Forgets the sums of one series, but not their work. */
void cvr_retire_series(cvr_estimation *estimation, size_t series);
/* Forgets the sums of the series from `first` on, and moves them to fresh random numbers. */
void cvr_retire(cvr_estimation *estimation, size_t first);

/* Scenarios enough to see over a dozen losses beyond each figure. */
double cvr_pilot_scenarios(const cvr_estimation *estimation);

#endif
