/* Joins the estimators, the planner and the report around one estimation. */
#include "nested/solver.h"

#include "nested/estimators/sampler.h"
#include "nested/planner/stages.h"
#include "nested/report.h"
#include "nested/series/shape.h"

#include <stdlib.h>

struct cvr_solver {
    cvr_arena arena;
    cvr_estimation estimation;
    cvr_sampler *sampler;
};

cvarisk_status cvr_solver_create(cvr_problem *problem, const cvr_request *request, cvr_isa isa,
                                 cvr_solver **solver, cvr_error *error)
{
    cvr_solver *made = *solver = calloc(1, sizeof *made);
    if (!made)
        return cvr_out_of_memory(error);
    cvr_estimation_init(&made->estimation, problem, request, &made->arena);
    made->sampler = cvr_sampler_create(&made->estimation, isa, &made->arena);
    if (!made->arena.failed)
        return CVARISK_OK;
    cvr_solver_destroy(made);
    *solver = NULL;
    return cvr_out_of_memory(error);
}

void cvr_solver_destroy(cvr_solver *solver)
{
    if (solver)
        cvr_arena_free(&solver->arena);
    free(solver);
}

cvr_state *cvr_solver_state(cvr_solver *solver)
{
    return &solver->estimation.state;
}

void cvr_solver_adopt(cvr_solver *solver)
{
    cvr_adopt_plan(&solver->estimation);
}

cvr_verdict cvr_solver_plan(cvr_solver *solver, cvr_error *reason)
{
    return cvr_plan_round(&solver->estimation, reason);
}

cvarisk_status cvr_solver_sample(cvr_solver *solver, size_t series, int64_t chunk,
                                 const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error)
{
    return cvr_sample_chunk(solver->sampler, series, chunk, heartbeat, sums, error);
}

cvr_span cvr_solver_span(const cvr_solver *solver, size_t series)
{
    return solver->estimation.spans[series];
}

double cvr_solver_chunk_work(const cvr_solver *solver, size_t series)
{
    return cvr_nominal_cost(&solver->estimation, series);
}

cvr_outlook cvr_solver_outlook(cvr_solver *solver)
{
    return cvr_report_outlook(&solver->estimation);
}

void cvr_solver_results(cvr_solver *solver, cvr_arena *arena, cvarisk_results *results)
{
    cvr_report_results(&solver->estimation, arena, results);
}

bool cvr_solver_statistic(const cvr_solver *solver, size_t index, cvarisk_value *value)
{
    return cvr_report_statistic(&solver->estimation, index, value);
}

bool cvr_solver_ancillary(const cvr_solver *solver, cvarisk_value *values, double *worst)
{
    return cvr_report_ancillary(&solver->estimation, values, worst);
}

bool cvr_solver_contributions(const cvr_solver *solver, cvarisk_value *values)
{
    return cvr_report_contributions(&solver->estimation, values);
}
