/* Runs a solver on one rank, with no checkpoints. */
#ifndef CVR_TESTS_SOLVING_H
#define CVR_TESTS_SOLVING_H

#include "../testing.h"

#include "nested/solver.h"

static inline cvr_solver *new_solver(cvr_problem *problem, const cvr_request *request)
{
    cvr_solver *solver = NULL;
    cvr_error error;
    assert_int_equal(cvr_solver_create(problem, request, cvr_isa_best(), &solver, &error),
                     CVARISK_OK);
    return solver;
}

static inline void sample_round(cvr_solver *solver)
{
    cvr_state *state = cvr_solver_state(solver);
    cvr_error error;
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++)
        for (int64_t *done = &state->plan.done[s]; *done < state->plan.target[s]; ++*done)
            assert_int_equal(cvr_solver_sample(solver, s, *done, NULL, state->sums, &error),
                             CVARISK_OK);
}

static inline cvr_verdict solve(cvr_solver *solver, cvr_error *reason)
{
    cvr_verdict verdict = CVR_GO_ON;
    while ((verdict = cvr_solver_plan(solver, reason)) == CVR_GO_ON)
        sample_round(solver);
    return verdict;
}

#endif
