/* The solver's life, and the sampling of one chunk. */
#include "nested/workings.h"

#include <stdlib.h>
#include <string.h>

static size_t sums_in(const cvr_solver *solver, size_t series)
{
    if (series == CVR_SERIES_SURVEY)
        return solver->problem->survey_size;
    if (series == CVR_SERIES_OFFLINE)
        return cvr_offline_sum_count(solver->problem);
    if (series == CVR_SERIES_PILOT)
        return CVR_PILOT_HISTOGRAM + CVR_PILOT_BINS;
    return CVR_LEVEL_TALLY + CVR_TALLY_ROWS * cvr_grid_size(&solver->request);
}

static void allocate_state(cvr_solver *solver)
{
    cvr_state *state = &solver->state;
    size_t largest = 0;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++) {
        size_t count = sums_in(solver, series);
        solver->spans[series] = (cvr_span){state->sum_count, count};
        state->sum_count += count;
        largest = count > largest ? count : largest;
    }
    state->sums = CVR_NEW(&solver->arena, cvr_sum, state->sum_count);
    state->constant_count = solver->problem->survey_size + solver->problem->offline_size;
    state->constants = CVR_NEW(&solver->arena, double, state->constant_count);
    solver->values = CVR_NEW(&solver->arena, double, largest);
}

static void allocate_workspace(cvr_solver *solver)
{
    const cvr_problem *problem = solver->problem;
    cvr_arena *arena = &solver->arena;
    size_t scenarios = problem->max_scenarios;
    size_t slots = scenarios * (CVR_MOST_PARTS + 1);
    size_t nodes = problem->smoothing_nodes > 0 ? problem->smoothing_nodes : 1;
    solver->line = CVR_NEW(arena, cvr_line, 1);
    solver->normals = CVR_NEW(arena, double, scenarios * problem->factors);
    solver->across = CVR_NEW(arena, double, problem->factors);
    solver->weights = CVR_NEW(arena, double, scenarios);
    solver->known = CVR_NEW(arena, double, scenarios *nodes);
    solver->inner_sums = CVR_NEW(arena, double, slots *nodes);
    solver->inner_squares = CVR_NEW(arena, double, slots);
    solver->runs = CVR_NEW(arena, cvr_run, slots);
    solver->run_slots = CVR_NEW(arena, size_t, slots);
    solver->run_sums = CVR_NEW(arena, double, slots *nodes);
    solver->run_squares = CVR_NEW(arena, double, slots);
    solver->refinements = CVR_NEW(arena, cvr_refinement, scenarios);
    if (solver->line && nodes > 1)
        cvr_line_make(nodes, solver->line);
}

cvarisk_status cvr_solver_create(cvr_problem *problem, const cvr_request *request, cvr_isa isa,
                                 cvr_solver **solver, cvr_error *error)
{
    cvr_solver *made = *solver = calloc(1, sizeof *made);
    if (!made)
        return cvr_out_of_memory(error);
    *made = (cvr_solver){.problem = problem, .request = *request, .isa = isa};
    if (request->study && request->threshold_count + request->confidence_count == 0)
        made->request.confidences[made->request.confidence_count++] = 0.99; /* something to study */
    allocate_state(made);
    allocate_workspace(made);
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
    return &solver->state;
}

cvr_span cvr_solver_span(const cvr_solver *solver, size_t series)
{
    return solver->spans[series];
}

void cvr_solver_adopt(cvr_solver *solver)
{
    cvr_problem *problem = solver->problem;
    const cvr_plan *plan = &solver->state.plan;
    if (plan->stage > CVR_STAGE_SURVEY && !solver->tuned && problem->tune)
        problem->tune(problem, solver->state.constants);
    solver->tuned = plan->stage > CVR_STAGE_SURVEY;
    if (plan->adopted != solver->adopted)
        problem->adopt(problem, solver->state.constants + problem->survey_size);
    solver->adopted = plan->adopted;
    if (plan->stage >= CVR_STAGE_START)
        cvr_grid_make(&solver->request, plan, problem->scale, &solver->grid);
}

/* A purpose is a series, in the low byte, and for those that can begin again a generation. */
static cvr_random stream_for(const cvr_solver *solver, size_t series, int64_t chunk)
{
    size_t generation = series < CVR_SERIES_PILOT ? 0 : (size_t)solver->state.plan.generation;
    return cvr_random_open(solver->isa, solver->request.seed, (uint16_t)(generation << 8 | series),
                           (uint64_t)chunk);
}

static cvarisk_status sample_scenarios(cvr_solver *solver, size_t series, int64_t index,
                                       cvr_error *error)
{
    cvr_chunk chunk = {
        .solver = solver,
        .shape = cvr_shape_of(solver, series),
        .random = stream_for(solver, series, index),
        .term = CVR_WHOLE_SAMPLE,
        .error = error,
        .tally = CVR_FOR_ISA(cvr_tally_kernels, solver->isa),
    };
    chunk.coupled = chunk.shape.level > 0 && solver->state.plan.coupled[series] == 0;
    memset(solver->values, 0, solver->spans[series].count * sizeof *solver->values);
    cvr_draw_scenarios(&chunk);
    if (series == CVR_SERIES_PILOT)
        cvr_sample_pilot(&chunk);
    else if (chunk.shape.ladder == CVR_LADDER_ADAPTIVE)
        cvr_sample_adaptive(&chunk);
    else
        cvr_sample_fixed(&chunk);
    solver->values[CVR_LEVEL_INNER_SAMPLES] = chunk.inner_samples;
    return chunk.status;
}

cvarisk_status cvr_solver_sample(cvr_solver *solver, size_t series, int64_t chunk,
                                 const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error)
{
    cvr_problem *problem = solver->problem;
    cvarisk_status status = CVARISK_OK;
    cvr_random random = stream_for(solver, series, chunk);
    problem->poll = (cvr_poll){.heartbeat = heartbeat && heartbeat->call ? heartbeat : NULL};
    if (series >= CVR_SERIES_PILOT)
        status = sample_scenarios(solver, series, chunk, error);
    else if (series == CVR_SERIES_SURVEY)
        status = problem->survey(problem, &random, solver->values, error);
    else
        cvr_sample_offline(solver, &random);
    if (status == CVARISK_OK && problem->poll.stopped)
        status = CVARISK_STOPPED;
    problem->poll = (cvr_poll){0};
    cvr_span span = solver->spans[series];
    if (status == CVARISK_OK && !cvr_sums_add(sums + span.first, solver->values, span.count))
        return cvr_fail(error, CVARISK_FAILURE,
                        "a sample is not finite, or is too large to add up");
    return status;
}
