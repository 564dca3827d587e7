/* Section 2.5.1 of the paper: the starting level l_0. Its test of the ratio R compares the work
 * from one start with that from the next. This compares every start, each round, and counts the
 * samples already drawn. */
#include "nested/planner/start.h"

#include "nested/planner/allocation.h"
#include "nested/planner/schedule.h"

#include <math.h>

/* Forecasts are noisy, so another start must promise to leave only this share of the work. */
static const double WORTH_MOVING = 0.8;
/* A start is settled once it has this many times the chunks that a level must have. */
enum { PROOF = 16 };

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

/* It takes a great many scenarios to show that such a loss is rare, however quiet they are. */
static bool has_far_threshold(const cvr_estimation *estimation)
{
    const double far = 3.5;
    for (size_t t = 0; t < estimation->request.threshold_count; t++) {
        double loss = estimation->request.thresholds[t] / estimation->problem->scale;
        if (fabs(cvr_standardise(&estimation->state.plan, loss)) > far)
            return true;
    }
    return false;
}

/* As a share of the loss's variance. A line and the strata leave little variance but the inner
 * noise's, and then more inner samples do as well as more scenarios and need fewer corrections.
 * They need not pass the last level's, whose noise biases a figure by about half of that share. */
static double noise_to_start_with(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    cvr_shape shape = cvr_shape_of(estimation, cvr_series_of(hierarchy, 0));
    if (shape.nodes == 1 || shape.group == 1 || has_far_threshold(estimation))
        return 1;
    double unexplained = 1 - pow(cvr_gradient_share(estimation), 2);
    return fmax(fmax(0.01, 0.1 * unexplained), estimation->request.tolerance);
}

/* Below this level there is too much inner noise, or fewer inner samples would save little work. */
static int64_t lowest_useful_level(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_pilot_findings *pilot = &estimation->state.plan.pilot;
    const cvr_traits *traits = &estimation->problem->traits;
    double wanted = pilot->inner_variance / (pilot->loss_scale * pilot->loss_scale);
    wanted /= noise_to_start_with(estimation, hierarchy);
    wanted = fmax(wanted, traits->scenario_work / (2 * traits->sample_work));
    int64_t level =
        lesser(last_shallow_level(estimation, hierarchy), estimation->request.max_level);
    wanted = fmin(wanted, cvr_most_starting_samples(estimation));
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
    int64_t top = plan->levels.top[hierarchy] = lowest_sound_top(estimation, hierarchy);
    /* Strata put many scenarios in the tail, and smoothing makes use of every one. */
    cvr_shape shape = cvr_shape_of(estimation, cvr_series_of(hierarchy, top));
    double scenarios = cvr_pilot_scenarios(estimation) * (shape.group == 1   ? 2
                                                          : shape.nodes == 1 ? 0.5
                                                                             : 0.125);
    for (int64_t level = plan->levels.start[hierarchy]; level <= top; level++) {
        const size_t series = cvr_series_of(hierarchy, level);
        shape = cvr_shape_of(estimation, series);
        const int64_t above = level - plan->levels.start[hierarchy];
        const bool is_dear = (double)shape.inner > cvr_most_starting_samples(estimation);
        double share = above > (shape.nodes > 1 && is_dear ? 0 : 1) ? 0 : 1;
        if (shape.group == 1 && shape.nodes == 1)
            share = fmin(1, exp2((double)(1 - above)));
        cvr_ask_for_scenarios(estimation, series, share * scenarios);
    }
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

void cvr_begin_hierarchies(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    plan->offline.first_adopted = plan->offline.adopted;
    plan->stage = CVR_STAGE_START;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        if (!cvr_hierarchy_in_use(estimation, hierarchy))
            continue;
        if (estimation->request.study) {
            begin_study(estimation, hierarchy);
            continue;
        }
        int64_t start = estimation->request.start_level;
        start = start >= 0 ? start : lowest_useful_level(estimation, hierarchy);
        plan->levels.lowest[hierarchy] = plan->levels.start[hierarchy] = start;
        ask_for_pilot_levels(estimation, hierarchy);
    }
}

static bool start_is_free(const cvr_estimation *estimation)
{
    return estimation->request.start_level < 0 && !estimation->state.plan.has_converged &&
           estimation->request.estimator != CVR_ESTIMATOR_NESTED_MC;
}

void cvr_confirm_starts(cvr_estimation *estimation)
{
    const cvr_level_plan *levels = &estimation->state.plan.levels;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        size_t base = cvr_series_of(hierarchy, levels->start[hierarchy]);
        if (start_is_free(estimation) && levels->start[hierarchy] > levels->lowest[hierarchy])
            cvr_ask_for(estimation, base, 2 * (double)cvr_fewest_chunks(estimation, base));
    }
}

/* A tolerance is relative, so a start whose probability is high by chance would look cheap, and be
 * chosen for its luck. Its variance is high in proportion, so the luck cancels if the error allowed
 * follows the root of the estimate: halfway, in logarithms, from what `present` allows. */
static double work_left_from(cvr_estimation *estimation, cvr_hierarchy hierarchy, int64_t start,
                             const cvr_figure_set *present)
{
    const cvr_plan kept = estimation->state.plan;
    cvr_figure_set figures;
    estimation->state.plan.levels.start[hierarchy] = start;
    cvr_confirm_starts(estimation);
    cvr_find_figures(estimation, &figures);
    for (size_t i = 0; i < figures.count; i++)
        figures.items[i].allowed = sqrt(figures.items[i].allowed * present->items[i].allowed);
    double work = cvr_work_left(estimation, &figures);
    estimation->state.plan = kept;
    /* The least of several rough forecasts is likely to be too low. */
    size_t base = cvr_series_of(hierarchy, start);
    return work * (1 + 0.5 * (double)cvr_fewest_chunks(estimation, base) / (double)kept.done[base]);
}

/* The start cannot go back below a level that has left out its coarse estimate. */
static int64_t best_start(cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_figure_set present;
    cvr_find_figures(estimation, &present);
    int64_t best = plan->levels.start[hierarchy];
    double least = WORTH_MOVING * work_left_from(estimation, hierarchy, best, &present);
    for (int64_t start = plan->levels.top[hierarchy] - 1; start >= plan->levels.lowest[hierarchy];
         start--) {
        double work = work_left_from(estimation, hierarchy, start, &present);
        if (work < least) {
            least = work;
            best = start;
        }
        if (plan->coupled[cvr_series_of(hierarchy, start)] > 0)
            break;
    }
    return best;
}

void cvr_choose_starts(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    if (plan->estimator == CVR_ESTIMATOR_NESTED_MC)
        plan->levels.start[CVR_HIERARCHY_FIXED] = plan->levels.top[CVR_HIERARCHY_FIXED];
    if (!start_is_free(estimation) || plan->pilot.loss_is_constant)
        return;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++)
        if (cvr_hierarchy_in_use(estimation, hierarchy))
            plan->levels.start[hierarchy] = best_start(estimation, hierarchy);
}

void cvr_settle_starts(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        size_t base = cvr_series_of(hierarchy, plan->levels.start[hierarchy]);
        bool is_proved = plan->done[base] >= PROOF * cvr_fewest_chunks(estimation, base);
        if (is_proved && plan->coupled[base] == 0 && plan->estimator != CVR_ESTIMATOR_NESTED_MC)
            plan->coupled[base] = plan->done[base];
    }
}
