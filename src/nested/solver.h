/* Solves a nested problem in rounds. Every rank has a solver, and the master's holds the sums:
 *
 *   while the round is complete: the master calls plan, and stops unless told to go on
 *   the master shares state.plan and state.constants, and every rank calls adopt
 *   ranks sample the chunks from done to target of each series, in any order and any place;
 *   their sums are merged into the master's state, and done advances to match
 *
 * Nothing here reads a clock, so the figures cannot depend on ranks or on stops. */
#ifndef CVR_NESTED_SOLVER_H
#define CVR_NESTED_SOLVER_H

#include "base/arena.h"
#include "cvarisk/results.h"
#include "nested/problem.h"
#include "nested/state.h"

typedef struct cvr_solver cvr_solver;

/* The problem must outlive the solver. A new solver's round is complete, and empty. */
cvarisk_status cvr_solver_create(cvr_problem *problem, const cvr_request *request, cvr_isa isa,
                                 cvr_solver **solver, cvr_error *error);
void cvr_solver_destroy(cvr_solver *solver);

/* To resume, overwrite this with the saved state and call adopt. */
cvr_state *cvr_solver_state(cvr_solver *solver);
void cvr_solver_adopt(cvr_solver *solver);

/* Any verdict but CVR_GO_ON is given again if plan is called again. */
cvr_verdict cvr_solver_plan(cvr_solver *solver, cvr_error *reason);

/* Adds one chunk to `sums`, which is laid out like state.sums. An abandoned chunk adds nothing and
 * gives CVARISK_STOPPED. After a failure, such as a sample that is not finite, discard `sums`. */
cvarisk_status cvr_solver_sample(cvr_solver *solver, size_t series, int64_t chunk,
                                 const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error);

cvr_span cvr_solver_span(const cvr_solver *solver, size_t series);

/* A chunk's rough work, on any rank. Most chunks take a few milliseconds. */
double cvr_solver_chunk_work(const cvr_solver *solver, size_t series);

/* The rest is for the master, at any time. */

typedef struct {
    const char *stage;    /* "pilot" or "sampling" */
    const char *activity; /* as in cvarisk_progress */
    const char *estimator;
    bool has_figures;   /* if not, the next three are 0 */
    double error_ratio; /* of the worst figure: its error over the error that it may have */
    int first_level;
    int last_level;
    uint64_t inner_samples;
    double work_done;
    double work_left;  /* to the end of the run */
    bool has_forecast; /* that is good enough to show */
} cvr_outlook;

cvr_outlook cvr_solver_outlook(cvr_solver *solver);

/* Fills the figures, the levels, estimator, tolerance, loss_deviation, inner_samples and work.
 * Arrays come from the arena; check arena->failed. */
void cvr_solver_results(cvr_solver *solver, cvr_arena *arena, cvarisk_results *results);

/* One of the problem's offline statistics. False while there is no estimate yet. */
bool cvr_solver_statistic(const cvr_solver *solver, size_t index, cvarisk_value *value);

/* The problem's ancillary figures, unless values is NULL, and the largest of their errors as a
 * share of what the tolerance applies to. False until all have an estimate. */
bool cvr_solver_ancillary(const cvr_solver *solver, cvarisk_value *values, double *worst);

/* Fills values[part][confidence] with the contributions to ES. False while there is no estimate,
 * and for a problem with fewer than two parts. */
bool cvr_solver_contributions(const cvr_solver *solver, cvarisk_value *values);

#endif
