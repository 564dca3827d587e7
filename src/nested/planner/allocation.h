/* How many chunks of each series the figures need. */
#ifndef CVR_NESTED_PLANNER_ALLOCATION_H
#define CVR_NESTED_PLANNER_ALLOCATION_H

#include "nested/figures/figures.h"

/* Raises chunks[series] to what a figure needs to reach an error of `goal`. */
void cvr_needs_of(const cvr_estimation *estimation, const cvr_figure *figure, double goal,
                  double *chunks);
/* The part of a figure's error that neither samples nor levels can reduce. */
double cvr_error_floor(const cvr_estimation *estimation, const cvr_figure *figure);
double cvr_offline_needs(const cvr_estimation *estimation, const cvr_amount *amount);
double cvr_work_left(const cvr_estimation *estimation, const cvr_figure_set *figures);

#endif
