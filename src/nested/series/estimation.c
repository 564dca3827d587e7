#include "nested/series/estimation.h"

/* A lone part's contribution is ES itself, and needs no samples. */
static size_t contributions_sums(const cvr_estimation *estimation)
{
    const cvr_request *request = &estimation->request;
    if (estimation->problem->part_count < 2 || request->confidence_count == 0 || request->study)
        return 0;
    return cvr_split_row(estimation->problem, request->confidence_count, 0);
}

static size_t sums_in(const cvr_estimation *estimation, size_t series)
{
    if (series == CVR_SERIES_SURVEY)
        return estimation->problem->survey_size;
    if (series == CVR_SERIES_OFFLINE)
        return cvr_offline_sum_count(estimation->problem);
    if (series == CVR_SERIES_ANCILLARY)
        return estimation->ancillary.sum_count;
    if (series == CVR_SERIES_CONTRIBUTIONS)
        return contributions_sums(estimation);
    if (series == CVR_SERIES_PILOT)
        return CVR_PILOT_HISTOGRAM + CVR_PILOT_BINS;
    return CVR_LEVEL_TALLY + CVR_TALLY_ROWS * cvr_grid_size(&estimation->request);
}

void cvr_estimation_init(cvr_estimation *estimation, cvr_problem *problem,
                         const cvr_request *request, cvr_arena *arena)
{
    *estimation = (cvr_estimation){.problem = problem, .request = *request};
    if (request->study && request->threshold_count + request->confidence_count == 0) {
        estimation->request.confidence_count = 1; /* something to study */
        estimation->request.confidences[0] = 0.99;
    }
    cvr_state *state = &estimation->state;
    estimation->ancillary = cvr_ancillary_series_make(problem->ancillary, arena);
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++) {
        estimation->spans[series] = (cvr_span){state->sum_count, sums_in(estimation, series)};
        state->sum_count += estimation->spans[series].count;
    }
    state->sums = CVR_NEW(arena, cvr_sum, state->sum_count);
    size_t means = problem->survey_size + problem->offline_size;
    state->constant_count = means + cvr_ancillary_constant_count(&estimation->ancillary);
    state->constants = CVR_NEW(arena, double, state->constant_count);
    if (state->constants)
        cvr_place_ancillary_constants(&estimation->ancillary, state->constants + means);
}

void cvr_adopt_plan(cvr_estimation *estimation)
{
    cvr_problem *problem = estimation->problem;
    const cvr_plan *plan = &estimation->state.plan;
    if (plan->stage > CVR_STAGE_SURVEY && !estimation->tuned && problem->tune)
        problem->tune(problem, estimation->state.constants);
    estimation->tuned = plan->stage > CVR_STAGE_SURVEY;
    if (plan->offline.adopted != estimation->adopted)
        problem->adopt(problem, estimation->state.constants + problem->survey_size);
    estimation->adopted = plan->offline.adopted;
    if (plan->done[CVR_SERIES_ANCILLARY] < plan->target[CVR_SERIES_ANCILLARY])
        cvr_lay_out_round(&estimation->ancillary);
    if (plan->stage >= CVR_STAGE_START)
        cvr_grid_make(&estimation->request, plan, problem->scale, &estimation->grid);
}
