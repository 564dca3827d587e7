/* How many chunks of each series the figures need. */
#ifndef CVR_NESTED_PLANNER_ALLOCATION_H
#define CVR_NESTED_PLANNER_ALLOCATION_H

#include "nested/figures/figures.h"

/* An error of interpolation that is this share of a figure's whole error is not just its noise. */
#define CVR_CLEAR_BEND 0.7

/* The last level that a figure is expected to need for an error of `goal`. */
int64_t cvr_top_needed(const cvr_estimation *estimation, const cvr_figure *figure, double goal);
/* Raises chunks[series] to what a figure needs to reach that error, levels yet to come included. */
void cvr_needs_of(const cvr_estimation *estimation, const cvr_figure *figure, double goal,
                  double *chunks);
/* The part of a figure's error that neither samples nor levels can reduce. */
double cvr_error_floor(const cvr_estimation *estimation, const cvr_figure *figure);
double cvr_offline_needs(const cvr_estimation *estimation, const cvr_amount *amount);
/* To take each series to this many chunks, or to its target if that is more. */
double cvr_work_to_reach(const cvr_estimation *estimation, const double *chunks);
double cvr_work_left(const cvr_estimation *estimation, const cvr_figure_set *figures);

#endif
