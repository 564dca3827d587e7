#include "nested/planner/contributions.h"

#include "mlmc/estimates.h"
#include "nested/planner/allocation.h"
#include "nested/planner/schedule.h"

#include <math.h>

enum { FIRST_CHUNKS = 24, TELLING_CHUNKS = 64 };

/* Aim a little past the goal, or noise in the variances would cost many small rounds. */
static const double AIM = 0.93;
/* The share of a contribution's allowed error that may come from the error of ES. */
static const double ES_SHARE = 0.9;
/* Where parts all but cancel, their tolerance can be far dearer than that of ES. They may take this
 * many times the work of all else, or this many draws. If that would not do, they get a share of it
 * and keep a larger error. */
static const double MOST_WORK_RATIO = 10;
static const double MOST_WORK = 1e9;
static const double TOKEN_SHARE = 0.1;
static const double MOST_ES_MARGIN = 2;

static double square(double x)
{
    return x * x;
}

/* The worst over the parts and confidences. */
typedef struct {
    double error_ratio;
    double es_ratio;   /* by which the figures will yet shrink the error of ES; 1 or more */
    double growth;     /* the factor on the chunks that would meet the tolerance */
    double offline;    /* chunks that would, with that */
    double bias_ratio; /* above 1 if the level is too low */
    double es_margins[CVR_MAX_CONFIDENCES];
    bool is_too_dear;
} needs;

/* Shares a variance budget between these chunks and the offline ones, at least cost. What the
 * earlier chunks have from rougher offline means falls like the square of the growth. */
static void share_budget(const cvr_estimation *estimation, double variance, double offline_variance,
                         double budget, needs *worst)
{
    const cvr_plan *plan = &estimation->state.plan;
    const double variances[] = {variance * (double)plan->done[CVR_SERIES_CONTRIBUTIONS],
                                offline_variance};
    const double costs[] = {cvr_chunk_cost(estimation, CVR_SERIES_CONTRIBUTIONS),
                            cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE)};
    double chunks[2];
    cvr_allocate(variances, costs, (double[2]){0}, 2, budget, chunks);
    double offline = fmax(1, fmax(chunks[1], (double)plan->done[CVR_SERIES_OFFLINE]));
    double left = fmax(budget - offline_variance / offline, budget / 16);
    double stale =
        offline_variance * fmax(0, cvr_offline_share(plan, CVR_SERIES_CONTRIBUTIONS) - 1 / offline);
    double growth = (variance + sqrt(square(variance) + 4 * left * stale)) / (2 * left);
    worst->growth = fmax(worst->growth, growth);
    worst->offline = fmax(worst->offline, chunks[1]);
}

static void add_needs(const cvr_tail_reading *tail, size_t part, needs *worst)
{
    cvr_contribution found = cvr_contribution_of(tail, part);
    worst->error_ratio = fmax(worst->error_ratio, found.error / tail->allowed);
    if (found.error <= tail->allowed)
        return;
    double sure_slope = fabs(found.slope) - 2 * found.slope_error;
    double *margin = &worst->es_margins[tail->confidence];
    *margin = fmax(*margin, fmin(sure_slope / ES_SHARE - 1, MOST_ES_MARGIN));
    worst->is_too_dear |= sure_slope / ES_SHARE - 1 > MOST_ES_MARGIN &&
                          sure_slope * tail->es->error > ES_SHARE * tail->allowed;

    double from_es_then = found.from_es / worst->es_ratio;
    double budget = square(tail->allowed) - square(fmin(from_es_then, ES_SHARE * tail->allowed));
    double variance = square(found.sampling_error);
    /* The bias has noise of its own, which is less than the sampling error and falls with it. */
    if (found.bias > 1.5 * found.sampling_error && square(found.bias) > budget / 2)
        worst->bias_ratio = fmax(worst->bias_ratio, found.bias / sqrt(budget / 2));
    else
        variance += square(found.bias);
    share_budget(tail->estimation, variance, found.offline_variance, square(AIM) * budget, worst);
}

static double own_work(const cvr_estimation *estimation)
{
    return cvr_sum_at(estimation, CVR_SERIES_CONTRIBUTIONS, CVR_SPLIT_WORK);
}

static double most_work(const cvr_estimation *estimation)
{
    return fmax(MOST_WORK, MOST_WORK_RATIO * (cvr_work_done(estimation) - own_work(estimation)));
}

static double offline_work_left(const cvr_estimation *estimation, const needs *worst)
{
    double planned = (double)estimation->state.plan.target[CVR_SERIES_OFFLINE];
    return fmax(0, worst->offline - planned) * cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE);
}

static needs find_needs(const cvr_estimation *estimation, const cvr_figure_set *figures)
{
    needs worst = {.es_ratio = 1};
    for (const cvr_figure *figure = figures->items; figure < figures->items + figures->count;
         figure++)
        if (cvr_error_floor(estimation, figure) < 0.9 * figure->allowed)
            worst.es_ratio = fmax(worst.es_ratio, figure->error / figure->allowed);
    for (size_t c = 0; c < estimation->request.confidence_count; c++) {
        cvr_tail_reading tail;
        if (cvr_read_tail(estimation, figures, c, &tail)) {
            for (size_t part = 0; part < estimation->problem->part_count; part++)
                add_needs(&tail, part, &worst);
        } else {
            worst.error_ratio = fmax(worst.error_ratio, 2);
            worst.growth = fmax(worst.growth, 2);
        }
    }
    int64_t level = estimation->state.plan.contributions.level;
    double work =
        own_work(estimation) * fmax(1, worst.growth) + offline_work_left(estimation, &worst);
    worst.is_too_dear |= work > most_work(estimation) ||
                         (worst.bias_ratio > 1 && level >= estimation->request.max_level);
    return worst;
}

void cvr_tighten_es(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    cvr_figure_set figures;
    if (plan->done[CVR_SERIES_CONTRIBUTIONS] == 0 || !cvr_find_figures(estimation, &figures))
        return;
    needs worst = find_needs(estimation, &figures);
    for (size_t c = 0; c < estimation->request.confidence_count; c++)
        plan->contributions.es_margins[c] = worst.is_too_dear ? 0 : worst.es_margins[c];
}

/* Bias tends to fall fourfold with each level. A little is watered down by new chunks; sums that
 * have much are put aside. */
static void raise_level(cvr_estimation *estimation, double bias_ratio)
{
    cvr_plan *plan = &estimation->state.plan;
    double chunks = 1.5 * bias_ratio * (double)plan->done[CVR_SERIES_CONTRIBUTIONS];
    if (bias_ratio > 2) {
        cvr_retire_series(estimation, CVR_SERIES_CONTRIBUTIONS);
        chunks = FIRST_CHUNKS;
    }
    double level = (double)plan->contributions.level + ceil(log2(bias_ratio) / 2);
    plan->contributions.level = (int64_t)fmin(level, (double)estimation->request.max_level);
    cvr_ask_for(estimation, CVR_SERIES_CONTRIBUTIONS, chunks);
}

/* The levels of ES show how many inner samples it takes to see the loss. The slopes take out most
 * of the bias, so the contributions can stay some way below the top. But where noise makes much of
 * the tail, halving the samples no longer shows the bias. And the ramp must suit the tolerance from
 * the first, since a narrower one costs little more and raising the level later wastes samples. */
static void follow_levels(cvr_estimation *estimation)
{
    const double lag = 5;
    const double most_noise = 0.35;
    const double tolerance_at_level_zero = 0.008;
    cvr_plan *plan = &estimation->state.plan;
    double samples = plan->pilot.inner_variance / square(most_noise * plan->pilot.loss_scale);
    double quiet = ceil(log2(fmax(1, samples / (double)estimation->request.base_samples)));
    double top = (double)plan->levels.top[cvr_hierarchy_for(plan, CVR_EXCESS)];
    double sharp = ceil(log2(tolerance_at_level_zero / estimation->request.tolerance));
    int64_t level = (int64_t)fmax(top - lag, fmin(fmax(quiet, sharp), top));
    if (plan->contributions.level < level)
        plan->contributions.level = level;
}

/* Chunks use the offline means as they stood when their round began. */
static bool wait_for_offline(cvr_estimation *estimation, const needs *worst)
{
    const cvr_plan *plan = &estimation->state.plan;
    double done = (double)plan->done[CVR_SERIES_OFFLINE];
    double chunks = worst->offline / square(worst->es_ratio);
    /* A few chunks may overstate that need, so where more of them are cheap they come first. */
    double price = (chunks - done) * cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE);
    bool is_unsure = plan->done[CVR_SERIES_CONTRIBUTIONS] < TELLING_CHUNKS && worst->growth > 2 &&
                     price > 3 * own_work(estimation);
    if (worst->is_too_dear || chunks <= done || is_unsure)
        return false;
    cvr_ask_for(estimation, CVR_SERIES_OFFLINE, fmin(1.15 * chunks, 4 * done));
    return chunks > 1.2 * done;
}

/* The factor on the chunks that the run will end with. */
static double final_growth(const cvr_estimation *estimation, const needs *worst)
{
    if (!worst->is_too_dear)
        return worst->growth;
    double growth = TOKEN_SHARE * most_work(estimation) / own_work(estimation);
    return growth > 1.5 ? fmin(growth, worst->growth) : 0;
}

/* They keep pace with ES, so that a stopped run has both, and most chunks meet a good VaR. But they
 * run ahead to a number that tells what they will cost. */
static void ask_for_more(cvr_estimation *estimation, const needs *worst, bool figures_met)
{
    const double done = (double)estimation->state.plan.done[CVR_SERIES_CONTRIBUTIONS];
    double growth = final_growth(estimation, worst);
    if (!worst->is_too_dear) {
        growth =
            fmax(growth / square(worst->es_ratio), fmin(growth / 4, 1.5 * TELLING_CHUNKS / done));
        /* A far forecast is a rough one, and a round too many costs less than chunks too many. */
        growth = growth > 1 ? pow(growth, done < TELLING_CHUNKS ? 0.75 : growth > 2 ? 0.9 : 1) : 0;
        growth = fmax(growth, figures_met ? 1.1 : 0);
    }
    cvr_ask_for(estimation, CVR_SERIES_CONTRIBUTIONS, done * fmin(growth, 4));
}

void cvr_plan_contributions(cvr_estimation *estimation, bool figures_met)
{
    cvr_plan *plan = &estimation->state.plan;
    const cvr_request *request = &estimation->request;
    cvr_figure_set figures;
    if (estimation->spans[CVR_SERIES_CONTRIBUTIONS].count == 0 ||
        !cvr_find_figures(estimation, &figures))
        return;
    for (size_t c = 0; c < request->confidence_count; c++) {
        const cvr_figure *var = &figures.items[request->threshold_count + c];
        plan->contributions.vars[c] = var->estimate;
        plan->contributions.mean_excesses[c] =
            var[request->confidence_count].estimate - var->estimate;
    }
    follow_levels(estimation);
    if (plan->done[CVR_SERIES_CONTRIBUTIONS] == 0) {
        cvr_ask_for(estimation, CVR_SERIES_CONTRIBUTIONS, FIRST_CHUNKS);
        return;
    }
    needs worst = find_needs(estimation, &figures);
    bool figures_failed = !figures_met && cvr_round_is_complete(plan);
    if (worst.error_ratio <= 1 || figures_failed || wait_for_offline(estimation, &worst))
        return;
    if (worst.bias_ratio > 1 && !worst.is_too_dear)
        raise_level(estimation, worst.bias_ratio);
    else
        ask_for_more(estimation, &worst, figures_met);
}

cvr_contributions_outlook cvr_foresee_contributions(const cvr_estimation *estimation,
                                                    const cvr_figure_set *figures)
{
    const cvr_plan *plan = &estimation->state.plan;
    const double done = (double)plan->done[CVR_SERIES_CONTRIBUTIONS];
    if (done == 0)
        return (cvr_contributions_outlook){
            .is_known = estimation->spans[CVR_SERIES_CONTRIBUTIONS].count == 0};
    const needs worst = find_needs(estimation, figures);
    /* They stop at the goal, short of their aim. */
    const double chunks = square(AIM) * final_growth(estimation, &worst) * done -
                          (double)plan->target[CVR_SERIES_CONTRIBUTIONS];
    const double work = fmax(0, chunks) * cvr_nominal_cost(estimation, CVR_SERIES_CONTRIBUTIONS);
    if (worst.is_too_dear)
        /* It is judged beside the work done so far, and so may change while there is more. */
        return (cvr_contributions_outlook){.work = work, .is_known = worst.es_ratio == 1};
    return (cvr_contributions_outlook){
        worst.error_ratio, work + offline_work_left(estimation, &worst),
        worst.bias_ratio <= 1 && (done >= TELLING_CHUNKS || work < cvr_work_done(estimation) / 4)};
}
