/* The master's decisions. They rest on sums and counted work alone. */
#ifndef CVR_NESTED_PLANNING_H
#define CVR_NESTED_PLANNING_H

#include "nested/figures.h"

/* planner.c */
void cvr_ask_for(cvr_solver *solver, size_t series, double chunks);
void cvr_ask_for_scenarios(cvr_solver *solver, size_t series, double scenarios);
/* Forgets the sums of the series from `first` on, and moves them to fresh random numbers. */
void cvr_retire(cvr_solver *solver, size_t first);

/* Each takes one step of its stage: it plans a round, or moves to another stage. */
void cvr_plan_pilot(cvr_solver *solver);    /* pilot.c */
void cvr_begin_ladders(cvr_solver *solver); /* start.c */
void cvr_plan_start(cvr_solver *solver);
/* Later rounds know the variances better, and may find that a higher start pays. */
bool cvr_reconsider_start(cvr_solver *solver, const cvr_figure_set *figures);
/* Scenarios enough to see over a dozen losses beyond each figure. */
double cvr_pilot_scenarios(const cvr_solver *solver);

/* rounds.c. Each returns whether all of its kind meet the tolerance. If not, it plans a round, or
 * leaves the reason why none would help. */
bool cvr_plan_statistics(cvr_solver *solver, cvr_error *reason);
bool cvr_plan_figures(cvr_solver *solver, cvr_error *reason);

/* allocation.c: the chunks that each series needs for a figure to reach an error of `goal`. */
void cvr_needs_of(const cvr_solver *solver, const cvr_figure *figure, double goal, double *chunks);
/* The part of a figure's error that neither samples nor levels can reduce. */
double cvr_error_floor(const cvr_solver *solver, const cvr_figure *figure);
double cvr_offline_needs(const cvr_solver *solver, const cvr_amount *amount);
double cvr_work_left(const cvr_solver *solver, const cvr_figure_set *figures);

#endif
