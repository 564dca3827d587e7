#include "nested/estimators/sampler.h"

#include "nested/estimators/ancillary.h"
#include "nested/estimators/chunk.h"

#include <math.h>
#include <string.h>

struct cvr_sampler {
    cvr_isa isa;
    cvr_chunk chunk;
    cvr_line line;
    cvr_refinement *refinements;
    cvr_split_room *split_room;
    double *values; /* a chunk's sums, as doubles */
};

cvr_sampler *cvr_sampler_create(const cvr_estimation *estimation, cvr_isa isa, cvr_arena *arena)
{
    const cvr_problem *problem = estimation->problem;
    cvr_sampler *sampler = CVR_NEW(arena, cvr_sampler, 1);
    if (!sampler)
        return NULL;
    sampler->isa = isa;
    sampler->chunk = (cvr_chunk){
        .estimation = estimation,
        .tally = CVR_FOR_ISA(cvr_tally_kernels, isa),
        .line = &sampler->line,
        .scenarios = cvr_scenario_set_make(problem, arena),
        .inner = cvr_inner_samples_make(problem, arena),
    };
    if (problem->smoothing_nodes > 1)
        cvr_line_make(problem->smoothing_nodes, &sampler->line);
    sampler->refinements = cvr_refinements_make(problem, arena);
    sampler->split_room = cvr_split_room_make(estimation, arena);
    size_t largest = 0;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++)
        if (estimation->spans[series].count > largest)
            largest = estimation->spans[series].count;
    sampler->values = CVR_NEW(arena, double, largest);
    return sampler;
}

/* A purpose is a series, in the low byte, and for those that can begin again a generation. */
static cvr_random stream_for(const cvr_sampler *sampler, size_t series, int64_t index)
{
    const cvr_estimation *estimation = sampler->chunk.estimation;
    size_t generation =
        series < CVR_SERIES_PILOT ? 0 : (size_t)estimation->state.plan.retired.generation;
    if (series == CVR_SERIES_CONTRIBUTIONS)
        generation = (size_t)estimation->state.plan.contributions.level;
    return cvr_random_open(sampler->isa, estimation->request.seed,
                           (uint16_t)(generation << 8 | series), (uint64_t)index);
}

static void sample_offline(cvr_problem *problem, cvr_random *random, double *values)
{
    problem->offline(problem, random, values);
    double *squares = values + cvr_first_square(problem);
    for (size_t i = 0; i < cvr_watched_count(problem); i++) {
        /* A tiny amount that was drawn must not look like one that never was. */
        if (values[i] != 0 && fabs(values[i]) < CVR_SUM_GRAIN)
            values[i] = copysign(CVR_SUM_GRAIN, values[i]);
        squares[i] = values[i] * values[i];
    }
    squares[cvr_watched_count(problem)] = values[CVR_PROBE_ORIGIN] * values[CVR_PROBE_TAIL];
}

static cvarisk_status sample_scenarios(cvr_sampler *sampler, size_t series,
                                       const cvr_random *random, cvr_error *error)
{
    cvr_chunk *chunk = &sampler->chunk;
    const cvr_estimation *estimation = chunk->estimation;
    chunk->shape = cvr_shape_of(estimation, series);
    chunk->coupled = chunk->shape.level > 0 && estimation->state.plan.coupled[series] == 0;
    chunk->random = *random;
    chunk->error = error;
    memset(sampler->values, 0, estimation->spans[series].count * sizeof *sampler->values);
    if (series == CVR_SERIES_CONTRIBUTIONS)
        cvr_draw_pairs(chunk);
    else
        cvr_draw_scenarios(chunk);
    cvr_clear_inner(chunk);
    if (series == CVR_SERIES_PILOT)
        cvr_sample_pilot(chunk, sampler->values);
    else if (series == CVR_SERIES_CONTRIBUTIONS)
        cvr_sample_contributions(chunk, sampler->split_room, sampler->values);
    else if (chunk->shape.hierarchy == CVR_HIERARCHY_ADAPTIVE)
        cvr_sample_adaptive(chunk, sampler->refinements, sampler->values);
    else
        cvr_sample_fixed(chunk, sampler->values);
    sampler->values[CVR_LEVEL_INNER_SAMPLES] = chunk->inner.drawn;
    return chunk->status;
}

cvarisk_status cvr_sample_chunk(cvr_sampler *sampler, size_t series, int64_t index,
                                const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error)
{
    cvr_problem *problem = sampler->chunk.estimation->problem;
    cvr_span span = sampler->chunk.estimation->spans[series];
    cvarisk_status status = CVARISK_OK;
    cvr_random random = stream_for(sampler, series, index);
    problem->poll = (cvr_poll){.heartbeat = heartbeat && heartbeat->call ? heartbeat : NULL};
    if (series >= CVR_SERIES_CONTRIBUTIONS)
        status = sample_scenarios(sampler, series, &random, error);
    else if (series == CVR_SERIES_SURVEY)
        status = problem->survey(problem, &random, sampler->values, error);
    else if (series == CVR_SERIES_ANCILLARY)
        status = cvr_sample_ancillary(sampler->chunk.estimation, index, &random, sampler->values,
                                      &span, error);
    else
        sample_offline(problem, &random, sampler->values);
    if (status == CVARISK_OK && problem->poll.stopped)
        status = CVARISK_STOPPED;
    problem->poll = (cvr_poll){0};
    if (status == CVARISK_OK && !cvr_sums_add(sums + span.first, sampler->values, span.count))
        return cvr_fail(error, CVARISK_FAILURE,
                        "a sample is not finite, or is too large to add up");
    return status;
}
