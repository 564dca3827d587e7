#include "nested/planner/stages.h"

#include "nested/planner/ancillary.h"
#include "nested/planner/contributions.h"
#include "nested/planner/pilot.h"
#include "nested/planner/rounds.h"
#include "nested/planner/schedule.h"

enum { FIRST_OFFLINE_CHUNKS = 64 };

static void plan_survey(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    plan->stage = CVR_STAGE_SURVEY;
    plan->estimator = estimation->request.estimator;
    plan->pilot.loss_scale = 1;
    if (estimation->problem->survey)
        cvr_ask_for(estimation, CVR_SERIES_SURVEY, (double)estimation->problem->survey_chunks);
}

static void close_survey(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    const cvr_problem *problem = estimation->problem;
    for (size_t i = 0; i < problem->survey_size; i++)
        estimation->state.constants[i] =
            cvr_sum_at(estimation, CVR_SERIES_SURVEY, i) / (double)plan->done[CVR_SERIES_SURVEY];
    bool no_figures =
        estimation->request.threshold_count + estimation->request.confidence_count == 0;
    plan->pilot.loss_is_constant = problem->loss_is_constant || no_figures;
    plan->stage = plan->pilot.loss_is_constant ? CVR_STAGE_SAMPLING : CVR_STAGE_SCALE;
    cvr_adopt_plan(estimation);
    plan->pilot.samples = cvr_first_pilot_samples(&problem->traits);
    if (plan->estimator == CVR_ESTIMATOR_AUTO)
        plan->estimator = problem->traits.gradient || problem->traits.direction
                              ? CVR_ESTIMATOR_SMOOTHED
                              : CVR_ESTIMATOR_ADAPTIVE;
    if (problem->offline)
        cvr_ask_for(estimation, CVR_SERIES_OFFLINE, FIRST_OFFLINE_CHUNKS);
}

static void plan_early_stages(cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    while (plan->stage < CVR_STAGE_START && cvr_round_is_complete(plan)) {
        if (plan->stage == CVR_STAGE_NEW)
            plan_survey(estimation);
        else if (plan->stage == CVR_STAGE_SURVEY)
            close_survey(estimation);
        else
            cvr_plan_pilot(estimation);
    }
}

static cvr_verdict judge_study(cvr_estimation *estimation)
{
    cvr_figure_set figures;
    cvr_find_figures(estimation, &figures);
    return cvr_error_ratio(estimation, &figures) <= 1 ? CVR_CONVERGED : CVR_STUDIED;
}

cvr_verdict cvr_plan_round(cvr_estimation *estimation, cvr_error *reason)
{
    cvr_plan *plan = &estimation->state.plan;
    if (estimation->problem->obstacle) {
        cvr_fail(reason, CVARISK_UNCONVERGED, "%s", estimation->problem->obstacle);
        return CVR_UNCONVERGED;
    }
    cvr_renew_offline(estimation);
    plan_early_stages(estimation);
    bool all_met = false;
    if (cvr_round_is_complete(plan) && !estimation->request.study) {
        cvr_tighten_es(estimation);
        all_met = cvr_plan_statistics(estimation, reason);
        all_met &= cvr_plan_figures(estimation, reason);
        cvr_plan_contributions(estimation, all_met);
    }
    cvr_adopt_plan(estimation);
    cvr_plan_ancillary(estimation);
    if (!cvr_round_is_complete(plan))
        return CVR_GO_ON;
    if (estimation->request.study)
        return judge_study(estimation);
    plan->has_converged |= all_met;
    return all_met ? CVR_CONVERGED : CVR_UNCONVERGED;
}
