/* The sample sizes M* that attain equation (16) of the paper, counted in chunks. The offline means
 * take part like one more level. */
#include "nested/planner/allocation.h"

#include <math.h>

/* Aim a little past the goal, or noise in the variances would cost many small rounds. */
static const double AIM = 0.96;
/* Earlier rounds met rougher offline means, and may add this factor to their variance. */
static const double DILUTION = 1.2;

static double square(double x)
{
    return x * x;
}

static bool at_level_limit(const cvr_estimation *estimation, const cvr_figure *figure)
{
    return estimation->state.plan.levels.top[figure->reading.hierarchy] >=
           estimation->request.max_level;
}

double cvr_error_floor(const cvr_estimation *estimation, const cvr_figure *figure)
{
    double bias = at_level_limit(estimation, figure) ? figure->reading.bias : 0;
    return sqrt(square(bias) + square(figure->from_grid) + square(figure->from_problem));
}

/* What is left for the variance, once more levels and scenarios have shrunk the other parts. */
static double variance_budget(const cvr_estimation *estimation, const cvr_figure *figure,
                              double goal)
{
    double bias = at_level_limit(estimation, figure) ? 0 : fmin(figure->reading.bias, goal / 2);
    double others = square(bias) + square(fmin(figure->unseen, 0.8 * goal)) +
                    square(cvr_error_floor(estimation, figure));
    return fmax(square(AIM * goal) - others, square(goal / 4));
}

/* New chunks of the starting level, drawn with good offline means, water down the old ones. */
static double chunks_to_dilute(const cvr_plan *plan, size_t base, double offline_chunks)
{
    double allowed = DILUTION / offline_chunks;
    double fresh = 1 / fmax(offline_chunks, (double)plan->done[CVR_SERIES_OFFLINE]);
    double stale = fmax(0, cvr_offline_share(plan, base) - fresh);
    return (double)plan->done[base] * sqrt(stale / (allowed - fresh));
}

void cvr_needs_of(const cvr_estimation *estimation, const cvr_figure *figure, double goal,
                  double *chunks)
{
    const cvr_plan *plan = &estimation->state.plan;
    const cvr_reading *reading = &figure->reading;
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    size_t count = reading->level_count;
    double variances[CVR_MAX_LEVEL + 2];
    double costs[CVR_MAX_LEVEL + 2];
    double needs[CVR_MAX_LEVEL + 2];
    for (size_t l = 0; l < count; l++) {
        variances[l] = reading->variances[l];
        costs[l] = cvr_chunk_cost(estimation, base + l);
    }
    variances[count] = DILUTION * figure->offline_variance;
    costs[count] = cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE);
    cvr_allocate(variances, costs, count + 1, variance_budget(estimation, figure, goal), needs);

    if (needs[count] > 0)
        needs[0] = fmax(needs[0], chunks_to_dilute(plan, base, needs[count]));
    needs[0] = fmax(needs[0], (double)plan->done[base] * figure->unseen / (0.8 * goal));
    for (size_t l = 0; l < count; l++)
        chunks[base + l] = fmax(chunks[base + l], needs[l]);
    chunks[CVR_SERIES_OFFLINE] = fmax(chunks[CVR_SERIES_OFFLINE], needs[count]);
}

double cvr_offline_needs(const cvr_estimation *estimation, const cvr_amount *amount)
{
    double floor = square(amount->error) - square(amount->sampling_error);
    double budget = fmax(square(AIM * amount->allowed) - floor, floor / 4);
    return (double)estimation->state.plan.done[CVR_SERIES_OFFLINE] *
           fmax(square(amount->sampling_error) / budget, amount->is_rare ? 4 : 0);
}

double cvr_work_left(const cvr_estimation *estimation, const cvr_figure_set *figures)
{
    const cvr_plan *plan = &estimation->state.plan;
    double chunks[CVR_SERIES_COUNT] = {0};
    for (size_t i = 0; plan->offline.adopted > 0 && i < estimation->problem->required_statistics;
         i++) {
        cvr_amount amount = cvr_statistic_amount(estimation, i);
        chunks[CVR_SERIES_OFFLINE] =
            fmax(chunks[CVR_SERIES_OFFLINE], cvr_offline_needs(estimation, &amount));
    }
    for (size_t i = 0; !estimation->request.study && i < figures->count; i++)
        if (figures->items[i].error > figures->items[i].allowed)
            cvr_needs_of(estimation, &figures->items[i], figures->items[i].allowed, chunks);
    double work = 0;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++) {
        double left =
            fmax(chunks[series], (double)plan->target[series]) - (double)plan->done[series];
        work += left > 0 ? left * cvr_chunk_cost(estimation, series) : 0;
    }
    return work;
}
