/* Section 2.5.1 of the paper: the starting level l_0 rises while its ratio R exceeds 1. The same
 * forecasts of work choose the estimator. */
#include "nested/planner/start.h"

#include "nested/planner/allocation.h"
#include "nested/planner/schedule.h"

#include <math.h>

/* Where the smoothed direction has this share of the loss's deviation, no trial is needed. */
static const double CLEAR_SHARE = 0.3;

static int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Up to this level, estimates take depth 0 alone, and corrections say nothing of the others. */
static int64_t last_shallow_level(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    for (int64_t level = 0;; level++) {
        cvr_shape next = cvr_shape_of(estimation, cvr_series_of(hierarchy, level + 1));
        if (!next.by_depth || cvr_depth_reached(&estimation->problem->traits, next.inner) > 0)
            return level;
    }
}

/* Below this level inner noise swamps the loss. */
static int64_t lowest_useful_level(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_plan *plan = &estimation->state.plan;
    double wanted =
        plan->pilot.inner_variance / (4 * plan->pilot.loss_scale * plan->pilot.loss_scale);
    int64_t level =
        lesser(last_shallow_level(estimation, hierarchy), estimation->request.max_level);
    while (level < estimation->request.max_level - 2 &&
           (double)cvr_shape_of(estimation, cvr_series_of(hierarchy, level + 1)).inner <= wanted)
        level++;
    return level;
}

/* The bias estimate needs two corrections that tell, and they follow their trend only once inner
 * noise is below the loss's deviation, as it is with the pilot's inner samples. */
static int64_t lowest_sound_top(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_plan *plan = &estimation->state.plan;
    int64_t shallow = last_shallow_level(estimation, hierarchy);
    int64_t top =
        plan->levels.start[hierarchy] > shallow ? plan->levels.start[hierarchy] + 1 : shallow + 2;
    for (; top < estimation->request.max_level; top++) {
        double samples = (double)cvr_shape_of(estimation, cvr_series_of(hierarchy, top)).inner;
        if (ldexp(samples, hierarchy == CVR_HIERARCHY_ADAPTIVE ? (int)top : 0) >=
            (double)plan->pilot.samples)
            break;
    }
    return lesser(top, estimation->request.max_level);
}

static void ask_for_pilot_levels(cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    cvr_plan *plan = &estimation->state.plan;
    int64_t top = lowest_sound_top(estimation, hierarchy);
    plan->levels.top[hierarchy] =
        top > plan->levels.top[hierarchy] ? top : plan->levels.top[hierarchy];
    /* Strata put many scenarios in the tail, and smoothing makes use of every one. */
    cvr_shape shape = cvr_shape_of(estimation, cvr_series_of(hierarchy, top));
    double scenarios = cvr_pilot_scenarios(estimation) * (shape.group == 1   ? 2
                                                          : shape.nodes == 1 ? 0.5
                                                                             : 0.125);
    for (int64_t level = plan->levels.start[hierarchy]; level <= plan->levels.top[hierarchy];
         level++)
        cvr_ask_for_scenarios(estimation, cvr_series_of(hierarchy, level),
                              level <= plan->levels.start[hierarchy] + 1 ? scenarios : 0);
}

static void begin_study(cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    cvr_plan *plan = &estimation->state.plan;
    const cvr_request *request = &estimation->request;
    plan->levels.top[hierarchy] = request->study_levels;
    plan->levels.lowest[hierarchy] = plan->levels.start[hierarchy] =
        request->start_level > 0 ? lesser(request->start_level, plan->levels.top[hierarchy]) : 0;
    for (int64_t level = plan->levels.start[hierarchy]; level <= plan->levels.top[hierarchy];
         level++)
        cvr_ask_for_scenarios(estimation, cvr_series_of(hierarchy, level),
                              (double)request->study_samples);
    plan->stage = CVR_STAGE_SAMPLING;
}

static void begin(cvr_estimation *estimation, cvr_estimator estimator, bool study)
{
    cvr_plan *plan = &estimation->state.plan;
    plan->estimator = estimator;
    plan->stage = CVR_STAGE_START;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        if (!cvr_hierarchy_in_use(estimation, hierarchy))
            continue;
        if (study) {
            begin_study(estimation, hierarchy);
            continue;
        }
        int64_t start = estimation->request.start_level;
        start = start >= 0 ? start : lowest_useful_level(estimation, hierarchy);
        plan->levels.lowest[hierarchy] = plan->levels.start[hierarchy] =
            plan->levels.top[hierarchy] = start;
        ask_for_pilot_levels(estimation, hierarchy);
    }
}

static double smoothed_share(const cvr_estimation *estimation)
{
    const cvr_traits *traits = &estimation->problem->traits;
    double cosine = 0;
    for (size_t f = 0; traits->gradient && f < estimation->problem->factors; f++)
        cosine += traits->gradient[f] * traits->direction[f];
    return fabs(cosine) * traits->gradient_length / estimation->state.plan.pilot.loss_scale;
}

static bool needs_trial(const cvr_estimation *estimation)
{
    return estimation->request.estimator == CVR_ESTIMATOR_AUTO &&
           estimation->problem->traits.direction && estimation->state.plan.grid.regrids == 0 &&
           smoothed_share(estimation) < CLEAR_SHARE;
}

void cvr_begin_hierarchies(cvr_estimation *estimation)
{
    estimation->state.plan.offline.first_adopted = estimation->state.plan.offline.adopted;
    begin(estimation, (cvr_estimator)estimation->state.plan.estimator,
          estimation->request.study && !needs_trial(estimation));
}

static double variance_times_cost(const cvr_estimation *estimation, const cvr_figure *figure,
                                  int64_t level, cvr_quantity quantity)
{
    size_t series = cvr_series_of(figure->reading.hierarchy, level);
    return cvr_level_moments(estimation, series, quantity, figure->measure, figure->point)
               .variance *
           cvr_chunk_cost(estimation, series) / (double)cvr_shape_of(estimation, series).scenarios;
}

/* Such a probability needs many scenarios, and gains nothing from sharper ones. */
static bool is_unreached(const cvr_estimation *estimation, const cvr_figure *figure)
{
    return figure->unseen > 0 && figure->estimate < estimation->request.absolute_tolerance;
}

/* The work to reach the tolerance, if levels yet to come follow the trend of the last two. */
static double forecast(const cvr_estimation *estimation, const cvr_figure *figure)
{
    const cvr_reading *reading = &figure->reading;
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    double total = 0;
    double effort = 0;
    for (size_t l = 0; l < reading->level_count; l++) {
        effort = sqrt(reading->variances[l] * cvr_chunk_cost(estimation, base + l));
        total += effort;
    }
    int64_t top = reading->start + (int64_t)reading->level_count - 1;
    double before =
        top > reading->start ? variance_times_cost(estimation, figure, top - 1, CVR_CORRECTION) : 0;
    double growth =
        before > 0 ? sqrt(variance_times_cost(estimation, figure, top, CVR_CORRECTION) / before)
                   : 1;
    for (double bias = reading->bias; bias > figure->allowed / 2 && top++ < CVR_MAX_LEVEL;) {
        effort *= fmin(1.2, fmax(0.7, growth));
        total += effort;
        bias /= 2;
    }
    double to_see = (double)estimation->state.plan.done[base] * cvr_chunk_cost(estimation, base) *
                    figure->unseen / figure->allowed;
    return fmax(total * total / (figure->allowed * figure->allowed),
                is_unreached(estimation, figure) ? to_see : 0);
}

/* NULL if the hierarchy is not in use. */
static const cvr_figure *hardest_on(const cvr_estimation *estimation, const cvr_figure_set *figures,
                                    cvr_hierarchy hierarchy)
{
    const cvr_figure *hardest = NULL;
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++)
        if (figure->reading.hierarchy == hierarchy &&
            (!hardest || forecast(estimation, figure) > forecast(estimation, hardest)))
            hardest = figure;
    return hardest;
}

static bool start_is_free(const cvr_estimation *estimation)
{
    return estimation->request.start_level < 0 &&
           estimation->request.estimator != CVR_ESTIMATOR_NESTED_MC;
}

/* The paper's test. */
static bool should_start_higher(const cvr_estimation *estimation, const cvr_figure *figure)
{
    int64_t start = figure->reading.start;
    if (!start_is_free(estimation) || start + 2 > estimation->request.max_level ||
        is_unreached(estimation, figure))
        return false;
    double ratio =
        cvr_start_ratio(variance_times_cost(estimation, figure, start, CVR_FINE),
                        variance_times_cost(estimation, figure, start + 1, CVR_CORRECTION),
                        variance_times_cost(estimation, figure, start + 1, CVR_FINE));
    /* The ratio is noisy, so the saving must also pay for a look at the next level. */
    size_t next = cvr_series_of(figure->reading.hierarchy, start + 1);
    double price = 2 * (double)estimation->state.plan.done[next] * cvr_chunk_cost(estimation, next);
    return ratio > 1 && forecast(estimation, figure) * (1 - 1 / (ratio * ratio)) > 2 * price;
}

static void commit(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    if (estimation->request.study) {
        cvr_retire(estimation, CVR_SERIES_LEVELS);
        begin(estimation, (cvr_estimator)plan->estimator, true);
        return;
    }
    plan->stage = CVR_STAGE_SAMPLING;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        size_t base = cvr_series_of(hierarchy, plan->levels.start[hierarchy]);
        if (plan->estimator == CVR_ESTIMATOR_NESTED_MC)
            plan->levels.start[hierarchy] = plan->levels.top[hierarchy];
        else
            plan->coupled[base] = plan->done[base];
    }
}

void cvr_plan_start(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    cvr_figure_set figures;
    cvr_find_figures(estimation, &figures);
    /* A loose tolerance can be met before the best start is found. */
    if (!estimation->request.study && cvr_error_ratio(estimation, &figures) <= 1) {
        commit(estimation);
        return;
    }
    double work = 0;
    bool moved = false;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        const cvr_figure *hardest = hardest_on(estimation, &figures, hierarchy);
        work += hardest ? forecast(estimation, hardest) : 0;
        if (hardest && should_start_higher(estimation, hardest)) {
            plan->levels.start[hierarchy]++;
            ask_for_pilot_levels(estimation, hierarchy);
            moved = true;
        }
    }
    if (moved)
        return;
    if (needs_trial(estimation) && plan->estimator == CVR_ESTIMATOR_SMOOTHED) {
        plan->levels.smoothed_work = work;
        begin(estimation, CVR_ESTIMATOR_ADAPTIVE, false);
        return;
    }
    if (needs_trial(estimation) && plan->levels.smoothed_work <= work)
        plan->estimator = CVR_ESTIMATOR_SMOOTHED;
    commit(estimation);
}

static double work_left_from(cvr_estimation *estimation, cvr_hierarchy hierarchy, int64_t start)
{
    int64_t *actual = &estimation->state.plan.levels.start[hierarchy];
    int64_t kept = *actual;
    cvr_figure_set figures;
    *actual = start;
    cvr_find_figures(estimation, &figures);
    double work = cvr_work_left(estimation, &figures);
    *actual = kept;
    return work;
}

bool cvr_reconsider_start(cvr_estimation *estimation, const cvr_figure_set *figures)
{
    const double worth_moving = 0.7;
    cvr_plan *plan = &estimation->state.plan;
    if (plan->has_converged || !start_is_free(estimation))
        return false;
    double work = worth_moving * cvr_work_left(estimation, figures);
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        for (int64_t start = plan->levels.start[hierarchy] + 1;
             cvr_hierarchy_in_use(estimation, hierarchy) && start < plan->levels.top[hierarchy];
             start++) {
            if (work_left_from(estimation, hierarchy, start) >= work)
                continue;
            plan->levels.start[hierarchy] = start;
            plan->coupled[cvr_series_of(hierarchy, start)] =
                plan->done[cvr_series_of(hierarchy, start)];
            return true;
        }
    }
    return false;
}
