/* Chooses each hierarchy's starting level. */
#ifndef CVR_NESTED_PLANNER_START_H
#define CVR_NESTED_PLANNER_START_H

#include "nested/figures/figures.h"

/* Asks for the first levels. */
void cvr_begin_hierarchies(cvr_estimation *estimation);

/* Moves each start to where the least work is left. */
void cvr_choose_starts(cvr_estimation *estimation);
/* The level that looked best may only have been lucky, so it gets fresh samples before the end. */
void cvr_confirm_starts(cvr_estimation *estimation);
/* Lets a starting level that has proved itself leave out its coarse estimate from now on. */
void cvr_settle_starts(cvr_estimation *estimation);

#endif
