/* Chooses the last level L of equation (15) in the paper, so that the bias is at most half of the
 * error allowed, and takes the sample sizes toward their goal in strides. */
#include "nested/planner/rounds.h"

#include "nested/planner/allocation.h"
#include "nested/planner/schedule.h"
#include "nested/planner/start.h"

#include <math.h>

/* Of a series in one round. */
static const double MOST_GROWTH = 32;
/* Of an error, what the offline means may have until the levels' costs are known. */
static const double OFFLINE_SHARE = 0.7;
/* A level is added ahead of need only if it is needed even with a bias this many times smaller. */
static const double DOUBT_OF_BIAS = 1.5;
/* A last stride tends to leave a sampling error this many times below its goal. */
static const double USUAL_OVERSHOOT = 1.2;
enum { MOST_NEW_LEVELS = 3 };
enum { MOST_REGRIDS = 6 };
/* An offline amount is given up if this many samples cannot tell it from 0, or if this much work
 * has never drawn it. */
static const double HOPELESS_SAMPLES = 0x1p28;
static const double FRUITLESS_WORK = 0x1p28;
/* A figure is given up if this many inner samples leave an error of a third of its size. */
static const double HOPELESS_INNER_SAMPLES = 0x1p30;

static const char FLOOR_REASON[] =
    "the bias that no level removes exceeds the tolerance; raise method.max_path_level, "
    "method.max_payoff_level or method.scenario_steps";

static bool offline_is_hopeless(const cvr_estimation *estimation)
{
    return cvr_inner_samples_in(estimation, CVR_SERIES_OFFLINE) >= HOPELESS_SAMPLES;
}

static bool gives_up(const cvr_estimation *estimation, const cvr_amount *amount, cvr_error *reason)
{
    double samples = cvr_inner_samples_in(estimation, CVR_SERIES_OFFLINE);
    double work = (double)estimation->state.plan.done[CVR_SERIES_OFFLINE] *
                  cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE);
    if (amount->estimate == 0 && (work >= FRUITLESS_WORK || offline_is_hopeless(estimation)))
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "today's value was 0 in all of %.2g samples, but is not certainly 0: any exposure "
                 "is too rare to draw",
                 samples);
    else if (amount->is_rare && offline_is_hopeless(estimation))
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "today's value rests on a handful of %.2g samples, so it cannot be told from 0; "
                 "look for an extreme volatility or strike",
                 samples);
    else
        return false;
    return true;
}

bool cvr_plan_statistics(cvr_estimation *estimation, cvr_error *reason)
{
    double done = (double)estimation->state.plan.done[CVR_SERIES_OFFLINE];
    bool all_met = true;
    for (size_t i = 0; i < estimation->problem->required_statistics; i++) {
        cvr_amount amount = cvr_statistic_amount(estimation, i);
        if (cvr_amount_ratio(&amount) <= 1)
            continue;
        all_met = false;
        if (gives_up(estimation, &amount, reason))
            continue;
        cvr_fail(reason, CVARISK_UNCONVERGED, "%s", FLOOR_REASON);
        cvr_ask_for(estimation, CVR_SERIES_OFFLINE,
                    fmin(cvr_offline_needs(estimation, &amount),
                         (amount.is_rare ? 4 : MOST_GROWTH) * done));
    }
    return all_met;
}

static double goal_of(const cvr_estimation *estimation, const cvr_figure *figure)
{
    double floor = cvr_error_floor(estimation, figure);
    return floor < 0.9 * figure->allowed ? figure->allowed : 1.25 * floor;
}

/* They are without strata or smoothing, and one among few scenarios would pass for a vast bias. */
static bool corrections_are_rare(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_shape shape = cvr_shape_of(estimation, cvr_series_of(hierarchy, 0));
    return shape.group == 1 && shape.nodes == 1;
}

/* For rare corrections, a good part of the last level's scenarios, as it will have in the end. */
static double first_chunks_of_next_level(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_plan *plan = &estimation->state.plan;
    const size_t top = cvr_series_of(hierarchy, plan->levels.top[hierarchy]);
    const cvr_shape last = cvr_shape_of(estimation, top);
    const double fewest = (double)cvr_fewest_chunks(estimation, top + 1);
    if (!corrections_are_rare(estimation, hierarchy) || plan->estimator == CVR_ESTIMATOR_NESTED_MC)
        return fewest;
    return fmax(fewest, (double)plan->target[top] * (double)last.scenarios / 3 /
                            (double)cvr_shape_of(estimation, top + 1).scenarios);
}

static void deepen(cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    cvr_plan *plan = &estimation->state.plan;
    double chunks = first_chunks_of_next_level(estimation, hierarchy);
    size_t series = cvr_series_of(hierarchy, ++plan->levels.top[hierarchy]);
    if (plan->estimator == CVR_ESTIMATOR_NESTED_MC)
        plan->levels.start[hierarchy] = plan->levels.top[hierarchy];
    cvr_ask_for(estimation, series, chunks);
}

/* How far the worst figure will be from its goal after this round. The strides left are equal. */
static double slack_of_round(const cvr_estimation *estimation, const cvr_figure_set *figures)
{
    double ratio = 1;
    for (size_t i = 0; i < figures->count; i++)
        ratio = fmax(ratio, figures->items[i].error / goal_of(estimation, &figures->items[i]));
    return ratio > CVR_STRIDE ? pow(ratio, 1 - 1 / ceil(log(ratio) / log(CVR_STRIDE))) : 1;
}

/* What it would take to bring each figure within some factor of its goal. */
typedef struct {
    double chunks[CVR_SERIES_COUNT];
    int64_t top[CVR_HIERARCHIES];
    double least_offline; /* chunks, even if the levels turn out to be cheap */
} needs;

static needs needs_at(const cvr_estimation *estimation, const cvr_figure_set *figures, double slack)
{
    needs found = {0};
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++) {
        double goal = slack * goal_of(estimation, figure);
        int64_t top = cvr_top_needed(estimation, figure, goal);
        int64_t *most = &found.top[figure->reading.hierarchy];
        *most = top > *most ? top : *most;
        found.least_offline =
            fmax(found.least_offline, figure->offline_variance / pow(OFFLINE_SHARE * goal, 2));
        if (figure->error > goal)
            cvr_needs_of(estimation, figure, goal, found.chunks);
    }
    return found;
}

static double price_of_next_level(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    size_t next = cvr_series_of(hierarchy, estimation->state.plan.levels.top[hierarchy] + 1);
    return first_chunks_of_next_level(estimation, hierarchy) * cvr_chunk_cost(estimation, next);
}

/* Adds the levels that the end will need as soon as they are cheap beside the run, so that they are
 * known by the time that they matter. Returns whether the others should wait for what they show. */
static bool plan_depth(cvr_estimation *estimation, const needs *now, const needs *in_the_end,
                       double slack)
{
    const cvr_plan *plan = &estimation->state.plan;
    bool moves_up = plan->estimator == CVR_ESTIMATOR_NESTED_MC;
    double stride_work = cvr_work_to_reach(estimation, now->chunks);
    double affordable = (cvr_work_done(estimation) + stride_work) / 8;
    double price = 0;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        const int64_t *top = &plan->levels.top[hierarchy];
        const bool waits = moves_up || corrections_are_rare(estimation, hierarchy);
        for (int added = 0; added < MOST_NEW_LEVELS; added++) {
            double next = price_of_next_level(estimation, hierarchy);
            bool is_due = added == 0 && *top < now->top[hierarchy];
            if (!is_due && (waits || *top >= in_the_end->top[hierarchy] || next > affordable))
                break;
            deepen(estimation, hierarchy);
            price += next;
        }
    }
    bool start_is_new =
        plan->stage == CVR_STAGE_START && (price > stride_work / 16 || slack <= CVR_STRIDE);
    return price > 0 && (slack == 1 || start_is_new || moves_up);
}

/* The fewer the chunks, the less their variance is to be trusted. */
static void grow(cvr_estimation *estimation, size_t series, double chunks)
{
    double done = (double)estimation->state.plan.done[series];
    double growth = MOST_GROWTH;
    if (series >= CVR_SERIES_LEVELS && done > 0)
        growth = fmin(growth, 4 * done / (double)cvr_fewest_chunks(estimation, series));
    cvr_ask_for(estimation, series, fmin(chunks, growth * done));
}

static bool grow_levels(cvr_estimation *estimation, const double *chunks, double factor)
{
    const cvr_plan *plan = &estimation->state.plan;
    bool grows = false;
    for (size_t series = CVR_SERIES_LEVELS; series < CVR_SERIES_COUNT; series++) {
        grow(estimation, series, factor * chunks[series]);
        grows |= plan->target[series] > plan->done[series];
    }
    return grows;
}

/* On a line a level's first chunks are about all that it will need. An indicator's corrections fall
 * more slowly than their cost rises, and call for more of every other level too. */
static double price_in_the_end(const cvr_estimation *estimation, cvr_hierarchy hierarchy,
                               bool in_advance)
{
    const cvr_plan *plan = &estimation->state.plan;
    const size_t top = cvr_series_of(hierarchy, plan->levels.top[hierarchy]);
    const cvr_shape shape = cvr_shape_of(estimation, top);
    if (in_advance && shape.nodes == 1)
        return INFINITY;
    const double last = (double)plan->target[top] * cvr_chunk_cost(estimation, top);
    return fmax(price_of_next_level(estimation, hierarchy), shape.blurs ? 3 * last : 0);
}

/* A variance is known far better than a bias. So where bias will make up much of an error, however
 * small, and another level is cheap, the run takes it. */
static void deepen_if_cheap(cvr_estimation *estimation, const cvr_figure_set *figures)
{
    const cvr_plan *plan = &estimation->state.plan;
    const double none[CVR_SERIES_COUNT] = {0};
    const double affordable = (cvr_work_done(estimation) + cvr_work_to_reach(estimation, none)) / 3;
    const double ratio = cvr_error_ratio(estimation, figures);
    const double shrinks = ratio > 1 ? USUAL_OVERSHOOT * ratio : 1;
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++) {
        const cvr_hierarchy hierarchy = figure->reading.hierarchy;
        const double bias = figure->reading.bias;
        const double rest = sqrt(fmax(0, figure->error * figure->error - bias * bias)) / shrinks;
        const int64_t top = plan->levels.top[hierarchy];
        if (bias <= 0.75 * rest || top >= estimation->request.max_level ||
            plan->done[cvr_series_of(hierarchy, top)] == 0 ||
            plan->estimator == CVR_ESTIMATOR_NESTED_MC || plan->has_converged)
            continue;
        if (price_in_the_end(estimation, hierarchy, ratio > 1) <= affordable) {
            deepen(estimation, hierarchy);
            return;
        }
    }
}

/* A round samples the levels for this stride, and beside them prepares the next: scenarios use the
 * offline means as they stood when their round began. */
static void plan_levels(cvr_estimation *estimation, const cvr_figure_set *figures)
{
    cvr_plan *plan = &estimation->state.plan;
    double slack = slack_of_round(estimation, figures);
    const needs now = needs_at(estimation, figures, slack);
    const needs next = needs_at(estimation, figures, fmax(1, slack / CVR_STRIDE));
    const needs in_the_end = needs_at(estimation, figures, DOUBT_OF_BIAS);
    bool awaits_levels = plan_depth(estimation, &now, &in_the_end, slack);
    double offline = (double)plan->done[CVR_SERIES_OFFLINE];
    double wanted = awaits_levels ? next.least_offline : next.chunks[CVR_SERIES_OFFLINE];
    if (wanted > offline)
        grow(estimation, CVR_SERIES_OFFLINE, 1.15 * wanted);
    if (awaits_levels)
        return;
    plan->stage = CVR_STAGE_SAMPLING;
    if (now.chunks[CVR_SERIES_OFFLINE] > (slack > 1 ? 2 : 1.1) * offline)
        return;
    cvr_settle_starts(estimation);
    cvr_confirm_starts(estimation);
    /* An error can have a part that the allocation does not see, such as that of VaR within ES. */
    if (!grow_levels(estimation, now.chunks, 1))
        grow_levels(estimation, now.chunks, 1.25);
    if (slack == 1)
        deepen_if_cheap(estimation, figures);
}

/* The curve bends too sharply at a VaR, or the VaR is off the grid. The sums belong to the old
 * grid, so the levels begin again. */
static bool regrid(cvr_estimation *estimation, const cvr_figure_set *figures)
{
    cvr_plan *plan = &estimation->state.plan;
    size_t count = estimation->request.confidence_count;
    const cvr_figure *vars = figures->items + estimation->request.threshold_count;
    bool needed = false;
    for (const cvr_figure *figure = vars; figure < vars + 2 * count; figure++)
        needed |= figure->error > figure->allowed &&
                  figure->from_grid > CVR_CLEAR_BEND * figure->error &&
                  figure->from_grid > 0.7 * figure->allowed;
    if (!needed || plan->grid.regrids == MOST_REGRIDS)
        return false;
    for (size_t c = 0; c < count; c++) {
        const cvr_ruler *window = &estimation->grid.windows[c];
        bool inside = fabs(vars[c].estimate - plan->grid.window_centres[c]) <
                      window->spacing * (CVR_WINDOW_POINTS - 1) / 2;
        double cell = inside ? window->spacing : estimation->grid.tail.spacing;
        plan->grid.window_centres[c] = vars[c].estimate;
        plan->grid.window_spacings[c] = cell / 4;
        if (vars[c].from_grid > cell) {
            plan->grid.tail_ends[0] =
                fmin(plan->grid.tail_ends[0], vars[c].estimate - vars[c].from_grid);
            plan->grid.tail_ends[1] =
                fmax(plan->grid.tail_ends[1], vars[c].estimate + vars[c].from_grid);
        }
    }
    plan->grid.regrids++;
    cvr_retire(estimation, CVR_SERIES_LEVELS);
    cvr_begin_hierarchies(estimation);
    return true;
}

static void explain(const cvr_estimation *estimation, const cvr_figure *figure, cvr_error *reason)
{
    if (estimation->state.plan.pilot.loss_is_constant && figure->from_problem > figure->allowed / 2)
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "the loss was the same in a million scenarios, but is not certainly constant: any "
                 "change is too rare to draw");
    else if (estimation->state.plan.pilot.loss_is_constant)
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "the loss is a constant too close to a threshold, or the tolerance is too tight "
                 "for it");
    else if (figure->from_problem >= fmax(figure->from_grid, figure->reading.bias))
        cvr_fail(reason, CVARISK_UNCONVERGED, "%s", FLOOR_REASON);
    else if (figure->from_grid > figure->reading.bias)
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "the loss's distribution jumps at a VaR, which cannot be placed more finely");
    else
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "the bias at level %d is too large; raise method.max_level and resume",
                 (int)estimation->request.max_level);
}

/* Whatever the tolerance: noise so heavy that more samples do not shrink it. */
static bool is_hopeless(const cvr_estimation *estimation, const cvr_figure_set *figures,
                        cvr_error *reason)
{
    double samples = cvr_inner_samples_done(estimation);
    const cvr_figure *vars = figures->items + estimation->request.threshold_count;
    bool lost = false;
    for (size_t i = 0; i < 2 * estimation->request.confidence_count; i++)
        lost |= vars[i].error > vars[i].allowed * fmax(1, 1 / (3 * estimation->request.tolerance));
    if (!lost || samples < HOPELESS_INNER_SAMPLES)
        return false;
    cvr_fail(reason, CVARISK_UNCONVERGED,
             "after %.2g inner samples a VaR or an ES is still lost in their noise; look for an "
             "extreme volatility or strike",
             samples);
    return true;
}

bool cvr_plan_figures(cvr_estimation *estimation, cvr_error *reason)
{
    cvr_plan *plan = &estimation->state.plan;
    cvr_choose_starts(estimation);
    cvr_figure_set figures;
    cvr_find_figures(estimation, &figures);
    bool all_met = true;
    bool can_improve = false;
    for (const cvr_figure *figure = figures.items; figure < figures.items + figures.count;
         figure++) {
        if (figure->error <= figure->allowed)
            continue;
        all_met = false;
        can_improve |= figure->error > goal_of(estimation, figure);
        explain(estimation, figure, reason);
    }
    if (!can_improve)
        plan->stage = CVR_STAGE_SAMPLING;
    if (all_met) {
        deepen_if_cheap(estimation, &figures);
        cvr_confirm_starts(estimation);
    } else if (plan->pilot.loss_is_constant) {
        if (can_improve && cvr_probe_amount(estimation, CVR_PROBE_ORIGIN).sampling_error > 0 &&
            !offline_is_hopeless(estimation))
            cvr_ask_for(estimation, CVR_SERIES_OFFLINE, 2 * (double)plan->done[CVR_SERIES_OFFLINE]);
    } else if (!is_hopeless(estimation, &figures, reason) && !regrid(estimation, &figures) &&
               can_improve) {
        plan_levels(estimation, &figures);
    }
    return all_met;
}
