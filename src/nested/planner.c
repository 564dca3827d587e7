/* Takes a run through its stages, and says when it is over. */
#include "nested/planning.h"

#include <math.h>
#include <string.h>

enum { FIRST_OFFLINE_CHUNKS = 64 };

void cvr_ask_for(cvr_solver *solver, size_t series, double chunks)
{
    int64_t *target = &solver->state.plan.target[series];
    if (chunks > (double)*target)
        *target = (int64_t)ceil(fmin(chunks, 0x1p52));
}

void cvr_ask_for_scenarios(cvr_solver *solver, size_t series, double scenarios)
{
    cvr_ask_for(solver, series, scenarios / (double)cvr_shape_of(solver, series).scenarios);
    cvr_ask_for(solver, series, (double)cvr_fewest_chunks(solver, series));
}

void cvr_retire(cvr_solver *solver, size_t first)
{
    cvr_plan *plan = &solver->state.plan;
    plan->generation++;
    for (size_t series = first; series < CVR_SERIES_COUNT; series++) {
        if (plan->done[series] == 0)
            continue;
        plan->retired_samples += (int64_t)cvr_inner_samples_in(solver, series);
        plan->retired_work += (double)plan->done[series] * cvr_chunk_cost(solver, series);
        plan->done[series] = plan->target[series] = plan->coupled[series] = plan->settled[series] =
            0;
        plan->dilution[series] = 0;
        memset(solver->state.sums + solver->spans[series].first, 0,
               solver->spans[series].count * sizeof(cvr_sum));
    }
}

static void plan_survey(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    plan->stage = CVR_STAGE_SURVEY;
    plan->estimator = solver->request.estimator;
    plan->spread = 1;
    if (solver->problem->survey)
        cvr_ask_for(solver, CVR_SERIES_SURVEY, (double)solver->problem->survey_chunks);
}

static void close_survey(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    const cvr_problem *problem = solver->problem;
    for (size_t i = 0; i < problem->survey_size; i++)
        solver->state.constants[i] =
            cvr_sum_at(solver, CVR_SERIES_SURVEY, i) / (double)plan->done[CVR_SERIES_SURVEY];
    bool no_figures = solver->request.threshold_count + solver->request.confidence_count == 0;
    plan->loss_is_constant = problem->loss_is_constant || no_figures;
    plan->stage = plan->loss_is_constant ? CVR_STAGE_SAMPLING : CVR_STAGE_SCALE;
    cvr_solver_adopt(solver);
    plan->pilot_samples = INT64_C(8) << problem->traits.term_rarity;
    if (plan->estimator == CVR_ESTIMATOR_AUTO)
        plan->estimator =
            problem->traits.direction ? CVR_ESTIMATOR_SMOOTHED : CVR_ESTIMATOR_ADAPTIVE;
    if (problem->offline)
        cvr_ask_for(solver, CVR_SERIES_OFFLINE, FIRST_OFFLINE_CHUNKS);
}

static void plan_early_stages(cvr_solver *solver)
{
    const cvr_plan *plan = &solver->state.plan;
    while (plan->stage != CVR_STAGE_SAMPLING && cvr_round_is_complete(plan)) {
        if (plan->stage == CVR_STAGE_NEW)
            plan_survey(solver);
        else if (plan->stage == CVR_STAGE_SURVEY)
            close_survey(solver);
        else if (plan->stage == CVR_STAGE_START)
            cvr_plan_start(solver);
        else
            cvr_plan_pilot(solver);
    }
}

static cvr_verdict judge_study(cvr_solver *solver)
{
    return cvr_solver_outlook(solver).error_ratio <= 1 ? CVR_CONVERGED : CVR_STUDIED;
}

cvr_verdict cvr_solver_plan(cvr_solver *solver, cvr_error *reason)
{
    cvr_plan *plan = &solver->state.plan;
    cvr_settle_dilution(plan);
    cvr_freeze_offline(solver);
    plan_early_stages(solver);
    bool all_met = false;
    if (cvr_round_is_complete(plan) && !solver->request.study) {
        all_met = cvr_plan_statistics(solver, reason);
        all_met &= cvr_round_is_complete(plan) && cvr_plan_figures(solver, reason);
    }
    cvr_solver_adopt(solver);
    if (!cvr_round_is_complete(plan))
        return CVR_GO_ON;
    if (solver->request.study)
        return judge_study(solver);
    plan->has_converged |= all_met;
    return all_met ? CVR_CONVERGED : CVR_UNCONVERGED;
}
