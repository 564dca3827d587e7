/* Chooses each ladder's starting level and, for `auto`, the estimator. */
#include "nested/planning.h"

#include <math.h>

/* Where the smoothed direction has this share of the loss's deviation, no trial is needed. */
static const double CLEAR_SHARE = 0.3;

static int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Up to this level, estimates take term 0 alone, and corrections say nothing of the others. */
static int64_t last_shallow_level(const cvr_solver *solver, cvr_ladder ladder)
{
    for (int64_t level = 0;; level++) {
        cvr_shape next = cvr_shape_of(solver, cvr_series_of(ladder, level + 1));
        if (!next.by_terms || cvr_last_term(&solver->problem->traits, next.inner) > 0)
            return level;
    }
}

/* Below this level inner noise swamps the loss. */
static int64_t lowest_useful_level(const cvr_solver *solver, cvr_ladder ladder)
{
    const cvr_plan *plan = &solver->state.plan;
    double wanted = plan->inner_variance / (4 * plan->spread * plan->spread);
    int64_t level = lesser(last_shallow_level(solver, ladder), solver->request.max_level);
    while (level < solver->request.max_level - 2 &&
           (double)cvr_shape_of(solver, cvr_series_of(ladder, level + 1)).inner <= wanted)
        level++;
    return level;
}

/* The bias estimate needs two corrections that tell, and they follow their trend only once inner
 * noise is below the loss's deviation, as it is with the pilot's inner samples. */
static int64_t lowest_sound_top(const cvr_solver *solver, cvr_ladder ladder)
{
    const cvr_plan *plan = &solver->state.plan;
    int64_t shallow = last_shallow_level(solver, ladder);
    int64_t top = plan->start[ladder] > shallow ? plan->start[ladder] + 1 : shallow + 2;
    for (; top < solver->request.max_level; top++) {
        double samples = (double)cvr_shape_of(solver, cvr_series_of(ladder, top)).inner;
        if (ldexp(samples, ladder == CVR_LADDER_ADAPTIVE ? (int)top : 0) >=
            (double)plan->pilot_samples)
            break;
    }
    return lesser(top, solver->request.max_level);
}

static void ask_for_pilot_levels(cvr_solver *solver, cvr_ladder ladder)
{
    cvr_plan *plan = &solver->state.plan;
    int64_t top = lowest_sound_top(solver, ladder);
    plan->top[ladder] = top > plan->top[ladder] ? top : plan->top[ladder];
    /* Strata put many scenarios in the tail, and smoothing makes use of every one. */
    cvr_shape shape = cvr_shape_of(solver, cvr_series_of(ladder, top));
    double scenarios = cvr_pilot_scenarios(solver) * (shape.group == 1   ? 2
                                                      : shape.nodes == 1 ? 0.5
                                                                         : 0.125);
    for (int64_t level = plan->start[ladder]; level <= plan->top[ladder]; level++)
        cvr_ask_for_scenarios(solver, cvr_series_of(ladder, level),
                              level <= plan->start[ladder] + 1 ? scenarios : 0);
}

static void begin_study(cvr_solver *solver, cvr_ladder ladder)
{
    cvr_plan *plan = &solver->state.plan;
    const cvr_request *request = &solver->request;
    plan->top[ladder] = request->study_levels;
    plan->lowest[ladder] = plan->start[ladder] =
        request->start_level > 0 ? lesser(request->start_level, plan->top[ladder]) : 0;
    for (int64_t level = plan->start[ladder]; level <= plan->top[ladder]; level++)
        cvr_ask_for_scenarios(solver, cvr_series_of(ladder, level), (double)request->study_samples);
    plan->stage = CVR_STAGE_SAMPLING;
}

static void begin(cvr_solver *solver, cvr_estimator estimator, bool study)
{
    cvr_plan *plan = &solver->state.plan;
    plan->estimator = estimator;
    plan->stage = CVR_STAGE_START;
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++) {
        if (!cvr_ladder_in_use(solver, ladder))
            continue;
        if (study) {
            begin_study(solver, ladder);
            continue;
        }
        int64_t start = solver->request.start_level;
        start = start >= 0 ? start : lowest_useful_level(solver, ladder);
        plan->lowest[ladder] = plan->start[ladder] = plan->top[ladder] = start;
        ask_for_pilot_levels(solver, ladder);
    }
}

static double smoothed_share(const cvr_solver *solver)
{
    const cvr_traits *traits = &solver->problem->traits;
    double cosine = 0;
    for (size_t f = 0; traits->gradient && f < solver->problem->factors; f++)
        cosine += traits->gradient[f] * traits->direction[f];
    return fabs(cosine) * traits->gradient_length / solver->state.plan.spread;
}

static bool needs_trial(const cvr_solver *solver)
{
    return solver->request.estimator == CVR_ESTIMATOR_AUTO && solver->problem->traits.direction &&
           solver->state.plan.regrids == 0 && smoothed_share(solver) < CLEAR_SHARE;
}

void cvr_begin_ladders(cvr_solver *solver)
{
    solver->state.plan.first_adopted = solver->state.plan.adopted;
    begin(solver, (cvr_estimator)solver->state.plan.estimator,
          solver->request.study && !needs_trial(solver));
}

static double variance_times_cost(const cvr_solver *solver, const cvr_figure *figure, int64_t level,
                                  cvr_term term)
{
    size_t series = cvr_series_of(figure->reading.ladder, level);
    return cvr_level_moments(solver, series, term, figure->measure, figure->point).variance *
           cvr_chunk_cost(solver, series) / (double)cvr_shape_of(solver, series).scenarios;
}

/* Such a probability needs many scenarios, and gains nothing from sharper ones. */
static bool is_unreached(const cvr_solver *solver, const cvr_figure *figure)
{
    return figure->unseen > 0 && figure->estimate < solver->request.absolute_tolerance;
}

/* The work to reach the tolerance, if levels yet to come follow the trend of the last two. */
static double forecast(const cvr_solver *solver, const cvr_figure *figure)
{
    const cvr_reading *reading = &figure->reading;
    size_t base = cvr_series_of(reading->ladder, reading->start);
    double total = 0;
    double term = 0;
    for (size_t l = 0; l < reading->level_count; l++) {
        term = sqrt(reading->variances[l] * cvr_chunk_cost(solver, base + l));
        total += term;
    }
    int64_t top = reading->start + (int64_t)reading->level_count - 1;
    double before =
        top > reading->start ? variance_times_cost(solver, figure, top - 1, CVR_CORRECTION) : 0;
    double growth =
        before > 0 ? sqrt(variance_times_cost(solver, figure, top, CVR_CORRECTION) / before) : 1;
    for (double bias = reading->bias; bias > figure->allowed / 2 && top++ < CVR_MAX_LEVEL;) {
        term *= fmin(1.2, fmax(0.7, growth));
        total += term;
        bias /= 2;
    }
    double to_see = (double)solver->state.plan.done[base] * cvr_chunk_cost(solver, base) *
                    figure->unseen / figure->allowed;
    return fmax(total * total / (figure->allowed * figure->allowed),
                is_unreached(solver, figure) ? to_see : 0);
}

/* NULL if the ladder is not in use. */
static const cvr_figure *hardest_on(const cvr_solver *solver, const cvr_figure_set *figures,
                                    cvr_ladder ladder)
{
    const cvr_figure *hardest = NULL;
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++)
        if (figure->reading.ladder == ladder &&
            (!hardest || forecast(solver, figure) > forecast(solver, hardest)))
            hardest = figure;
    return hardest;
}

static bool start_is_free(const cvr_solver *solver)
{
    return solver->request.start_level < 0 && solver->request.estimator != CVR_ESTIMATOR_NESTED_MC;
}

/* The paper's test. */
static bool should_start_higher(const cvr_solver *solver, const cvr_figure *figure)
{
    int64_t start = figure->reading.start;
    if (!start_is_free(solver) || start + 2 > solver->request.max_level ||
        is_unreached(solver, figure))
        return false;
    double ratio = cvr_start_ratio(variance_times_cost(solver, figure, start, CVR_FINE),
                                   variance_times_cost(solver, figure, start + 1, CVR_CORRECTION),
                                   variance_times_cost(solver, figure, start + 1, CVR_FINE));
    /* The ratio is noisy, so the saving must also pay for a look at the next level. */
    size_t next = cvr_series_of(figure->reading.ladder, start + 1);
    double price = 2 * (double)solver->state.plan.done[next] * cvr_chunk_cost(solver, next);
    return ratio > 1 && forecast(solver, figure) * (1 - 1 / (ratio * ratio)) > 2 * price;
}

static void commit(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    if (solver->request.study) {
        cvr_retire(solver, CVR_SERIES_LEVELS);
        begin(solver, (cvr_estimator)plan->estimator, true);
        return;
    }
    plan->stage = CVR_STAGE_SAMPLING;
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++) {
        size_t base = cvr_series_of(ladder, plan->start[ladder]);
        if (plan->estimator == CVR_ESTIMATOR_NESTED_MC)
            plan->start[ladder] = plan->top[ladder];
        else
            plan->coupled[base] = plan->done[base];
    }
}

/* A loose tolerance can be met before the best start is found. */
static bool is_accurate(cvr_solver *solver)
{
    return !solver->request.study && cvr_solver_outlook(solver).error_ratio <= 1;
}

void cvr_plan_start(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    if (is_accurate(solver)) {
        commit(solver);
        return;
    }
    cvr_figure_set figures;
    cvr_find_figures(solver, &figures);
    double work = 0;
    bool moved = false;
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++) {
        const cvr_figure *hardest = hardest_on(solver, &figures, ladder);
        work += hardest ? forecast(solver, hardest) : 0;
        if (hardest && should_start_higher(solver, hardest)) {
            plan->start[ladder]++;
            ask_for_pilot_levels(solver, ladder);
            moved = true;
        }
    }
    if (moved)
        return;
    if (needs_trial(solver) && plan->estimator == CVR_ESTIMATOR_SMOOTHED) {
        plan->smoothed_work = work;
        begin(solver, CVR_ESTIMATOR_ADAPTIVE, false);
        return;
    }
    if (needs_trial(solver) && plan->smoothed_work <= work)
        plan->estimator = CVR_ESTIMATOR_SMOOTHED;
    commit(solver);
}

static double work_left_from(cvr_solver *solver, cvr_ladder ladder, int64_t start)
{
    int64_t *actual = &solver->state.plan.start[ladder];
    int64_t kept = *actual;
    cvr_figure_set figures;
    *actual = start;
    cvr_find_figures(solver, &figures);
    double work = cvr_work_left(solver, &figures);
    *actual = kept;
    return work;
}

bool cvr_reconsider_start(cvr_solver *solver, const cvr_figure_set *figures)
{
    const double worth_moving = 0.7;
    cvr_plan *plan = &solver->state.plan;
    if (plan->has_converged || !start_is_free(solver))
        return false;
    double work = worth_moving * cvr_work_left(solver, figures);
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++) {
        for (int64_t start = plan->start[ladder] + 1;
             cvr_ladder_in_use(solver, ladder) && start < plan->top[ladder]; start++) {
            if (work_left_from(solver, ladder, start) >= work)
                continue;
            plan->start[ladder] = start;
            plan->coupled[cvr_series_of(ladder, start)] = plan->done[cvr_series_of(ladder, start)];
            return true;
        }
    }
    return false;
}
