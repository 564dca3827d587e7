/* The rounds after the pilot: more samples, more levels or a finer grid, until the tolerance is
 * met. */
#include "nested/planning.h"

#include <math.h>

/* A round cuts the worst error by no more than this, so that its plan rests on sound variances. */
static const double STRIDE = 2.5;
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

static bool offline_is_hopeless(const cvr_solver *solver)
{
    return cvr_inner_samples_in(solver, CVR_SERIES_OFFLINE) >= HOPELESS_SAMPLES;
}

static bool gives_up(const cvr_solver *solver, const cvr_amount *amount, cvr_error *reason)
{
    double samples = cvr_inner_samples_in(solver, CVR_SERIES_OFFLINE);
    double work = (double)solver->state.plan.done[CVR_SERIES_OFFLINE] *
                  cvr_chunk_cost(solver, CVR_SERIES_OFFLINE);
    if (amount->estimate == 0 && (work >= FRUITLESS_WORK || offline_is_hopeless(solver)))
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "today's value was 0 in all of %.2g samples, but is not certainly 0: any exposure "
                 "is too rare to draw",
                 samples);
    else if (amount->is_rare && offline_is_hopeless(solver))
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "today's value rests on a handful of %.2g samples, so it cannot be told from 0; "
                 "look for an extreme volatility or strike",
                 samples);
    else
        return false;
    return true;
}

bool cvr_plan_statistics(cvr_solver *solver, cvr_error *reason)
{
    double done = (double)solver->state.plan.done[CVR_SERIES_OFFLINE];
    bool all_met = true;
    for (size_t i = 0; i < solver->problem->required_statistics; i++) {
        cvr_amount amount = cvr_statistic_amount(solver, i);
        if (cvr_amount_ratio(&amount) <= 1)
            continue;
        all_met = false;
        if (gives_up(solver, &amount, reason))
            continue;
        cvr_fail(reason, CVARISK_UNCONVERGED, "%s", FLOOR_REASON);
        cvr_ask_for(solver, CVR_SERIES_OFFLINE,
                    fmin(cvr_offline_needs(solver, &amount), 16 * done));
    }
    return all_met;
}

static double goal_of(const cvr_solver *solver, const cvr_figure *figure)
{
    double floor = cvr_error_floor(solver, figure);
    return floor < 0.9 * figure->allowed ? figure->allowed : 1.25 * floor;
}

static void deepen(cvr_solver *solver, cvr_ladder ladder)
{
    cvr_plan *plan = &solver->state.plan;
    size_t series = cvr_series_of(ladder, ++plan->top[ladder]);
    if (plan->estimator == CVR_ESTIMATOR_NESTED_MC)
        plan->start[ladder] = plan->top[ladder];
    cvr_ask_for_scenarios(solver, series, 0);
}

/* How far the worst figure is from its goal, after this round. */
static double slack_of_round(const cvr_solver *solver, const cvr_figure_set *figures)
{
    double slack = 1;
    for (size_t i = 0; i < figures->count; i++)
        slack = fmax(slack, figures->items[i].error / goal_of(solver, &figures->items[i]) / STRIDE);
    return slack;
}

/* The offline terms go first, in a round of their own, and keep ahead of the need. */
static bool plan_offline(cvr_solver *solver, const cvr_figure_set *figures, double slack)
{
    double chunks[CVR_SERIES_COUNT] = {0};
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++)
        cvr_needs_of(solver, figure, fmax(1, slack / STRIDE) * goal_of(solver, figure), chunks);
    double done = (double)solver->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks[CVR_SERIES_OFFLINE] > done)
        cvr_ask_for(solver, CVR_SERIES_OFFLINE, fmin(1.05 * chunks[CVR_SERIES_OFFLINE], 16 * done));
    return !cvr_round_is_complete(&solver->state.plan);
}

static void plan_levels(cvr_solver *solver, const cvr_figure_set *figures)
{
    const cvr_plan *plan = &solver->state.plan;
    double slack = slack_of_round(solver, figures);
    if (plan_offline(solver, figures, slack))
        return;
    double chunks[CVR_SERIES_COUNT] = {0};
    bool too_biased[CVR_LADDERS] = {false};
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++) {
        double goal = slack * goal_of(solver, figure);
        cvr_needs_of(solver, figure, goal, chunks);
        too_biased[figure->reading.ladder] |= figure->reading.bias > goal / 2;
    }
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++)
        if (too_biased[ladder] && plan->top[ladder] < solver->request.max_level)
            deepen(solver, ladder);
    if (!cvr_round_is_complete(plan))
        return;
    for (size_t series = CVR_SERIES_LEVELS; series < CVR_SERIES_COUNT; series++)
        cvr_ask_for(solver, series, fmin(chunks[series], 16 * (double)plan->done[series]));
    if (!cvr_round_is_complete(plan))
        return;
    /* The error has a part that the allocation does not see, such as that of VaR within ES. */
    for (size_t series = CVR_SERIES_LEVELS; series < CVR_SERIES_COUNT; series++)
        cvr_ask_for(solver, series, chunks[series] > 0 ? 1.25 * (double)plan->done[series] : 0);
}

/* A variance is known far better than a bias. So where bias makes up much of an error, however
 * small, and another level is cheap, the run takes it. */
static void deepen_if_cheap(cvr_solver *solver, const cvr_figure_set *figures)
{
    const cvr_plan *plan = &solver->state.plan;
    double affordable = cvr_solver_outlook(solver).work_done / 3;
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++) {
        cvr_ladder ladder = figure->reading.ladder;
        if (figure->reading.bias <= 0.6 * figure->error ||
            plan->top[ladder] >= solver->request.max_level ||
            plan->estimator == CVR_ESTIMATOR_NESTED_MC || plan->has_converged)
            continue;
        size_t next = cvr_series_of(ladder, plan->top[ladder] + 1);
        if ((double)cvr_fewest_chunks(solver, next) * cvr_chunk_cost(solver, next) <= affordable) {
            deepen(solver, ladder);
            return;
        }
    }
}

/* The curve bends too sharply at a VaR, or the VaR is off the grid. The sums belong to the old
 * grid, so the levels begin again. */
static bool regrid(cvr_solver *solver, const cvr_figure_set *figures)
{
    cvr_plan *plan = &solver->state.plan;
    size_t count = solver->request.confidence_count;
    const cvr_figure *vars = figures->items + solver->request.threshold_count;
    bool needed = false;
    for (const cvr_figure *figure = vars; figure < vars + 2 * count; figure++)
        needed |= figure->error > figure->allowed && figure->from_grid > 0.7 * figure->error &&
                  figure->from_grid > 0.7 * figure->allowed;
    if (!needed || plan->regrids == MOST_REGRIDS)
        return false;
    for (size_t c = 0; c < count; c++) {
        const cvr_ruler *window = &solver->grid.windows[c];
        bool inside = fabs(vars[c].estimate - plan->window_centres[c]) <
                      window->spacing * (CVR_WINDOW_POINTS - 1) / 2;
        double cell = inside ? window->spacing : solver->grid.tail.spacing;
        plan->window_centres[c] = vars[c].estimate;
        plan->window_spacings[c] = cell / 4;
        if (vars[c].from_grid > cell) {
            plan->tail_ends[0] = fmin(plan->tail_ends[0], vars[c].estimate - vars[c].from_grid);
            plan->tail_ends[1] = fmax(plan->tail_ends[1], vars[c].estimate + vars[c].from_grid);
        }
    }
    plan->regrids++;
    cvr_retire(solver, CVR_SERIES_LEVELS);
    cvr_begin_ladders(solver);
    return true;
}

static void explain(const cvr_solver *solver, const cvr_figure *figure, cvr_error *reason)
{
    if (solver->state.plan.loss_is_constant && figure->from_problem > figure->allowed / 2)
        cvr_fail(reason, CVARISK_UNCONVERGED,
                 "the loss was the same in a million scenarios, but is not certainly constant: any "
                 "change is too rare to draw");
    else if (solver->state.plan.loss_is_constant)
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
                 (int)solver->request.max_level);
}

/* Whatever the tolerance: noise so heavy that more samples do not shrink it. */
static bool is_hopeless(cvr_solver *solver, const cvr_figure_set *figures, cvr_error *reason)
{
    double samples = (double)cvr_solver_outlook(solver).inner_samples;
    const cvr_figure *vars = figures->items + solver->request.threshold_count;
    bool lost = false;
    for (size_t i = 0; i < 2 * solver->request.confidence_count; i++)
        lost |= vars[i].error > vars[i].allowed * fmax(1, 1 / (3 * solver->request.tolerance));
    if (!lost || samples < HOPELESS_INNER_SAMPLES)
        return false;
    cvr_fail(reason, CVARISK_UNCONVERGED,
             "after %.2g inner samples a VaR or an ES is still lost in their noise; look for an "
             "extreme volatility or strike",
             samples);
    return true;
}

bool cvr_plan_figures(cvr_solver *solver, cvr_error *reason)
{
    cvr_figure_set figures;
    cvr_find_figures(solver, &figures);
    bool all_met = true;
    bool can_improve = false;
    for (const cvr_figure *figure = figures.items; figure < figures.items + figures.count;
         figure++) {
        if (figure->error <= figure->allowed)
            continue;
        all_met = false;
        can_improve |= figure->error > goal_of(solver, figure);
        explain(solver, figure, reason);
    }
    const cvr_plan *plan = &solver->state.plan;
    if (all_met) {
        deepen_if_cheap(solver, &figures);
    } else if (plan->loss_is_constant) {
        if (can_improve && cvr_offline_value(solver, CVR_PROBE_ORIGIN).error > 0 &&
            !offline_is_hopeless(solver))
            cvr_ask_for(solver, CVR_SERIES_OFFLINE, 2 * (double)plan->done[CVR_SERIES_OFFLINE]);
    } else if (!is_hopeless(solver, &figures, reason) && !regrid(solver, &figures) && can_improve) {
        while (cvr_reconsider_start(solver, &figures))
            cvr_find_figures(solver, &figures);
        plan_levels(solver, &figures);
    }
    return all_met;
}
