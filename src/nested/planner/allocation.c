/* The sample sizes M* that attain equation (16) of the paper, counted in chunks. The offline means
 * take part like one more level. */
#include "nested/planner/allocation.h"

#include <math.h>

/* Aim a little past the goal, or noise in the variances would cost many small rounds. */
static const double AIM = 0.96;
/* Earlier rounds met rougher offline means, and may add this factor to their variance. */
static const double DILUTION = 1.2;
/* What a level yet to come is expected to leave of the bias. */
static const double BIAS_DECAY = 0.55;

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
    /* Noise in the tail curve looks like a bend, but falls with the rest of the error. */
    double from_grid = figure->from_grid;
    if (from_grid < CVR_CLEAR_BEND * figure->error)
        from_grid *= fmin(1, figure->allowed / figure->error);
    return sqrt(square(bias) + square(from_grid) + square(figure->from_problem));
}

static int64_t last_level_read(const cvr_reading *reading)
{
    return reading->start + (int64_t)reading->level_count - 1;
}

static double bias_at(const cvr_reading *reading, int64_t top)
{
    return reading->bias * pow(BIAS_DECAY, (double)(top - last_level_read(reading)));
}

int64_t cvr_top_needed(const cvr_estimation *estimation, const cvr_figure *figure, double goal)
{
    int64_t top = estimation->state.plan.levels.top[figure->reading.hierarchy];
    while (top < estimation->request.max_level && bias_at(&figure->reading, top) > goal / 2)
        top++;
    return top;
}

/* What is left for the variance, once more levels and scenarios have shrunk the other parts. */
static double variance_budget(const cvr_estimation *estimation, const cvr_figure *figure,
                              double goal, int64_t top)
{
    double bias =
        at_level_limit(estimation, figure) ? 0 : fmin(bias_at(&figure->reading, top), goal / 2);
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

/* The offline means, then the levels from the start up. */
typedef struct {
    size_t count;
    double variances[CVR_MAX_LEVEL + 2];
    double costs[CVR_MAX_LEVEL + 2];
    double fewest[CVR_MAX_LEVEL + 2];
} summands;

/* The offline means count as they were when the starting level used them. A level yet to come is
 * taken to need as much work as the last one. */
static summands summands_of(const cvr_estimation *estimation, const cvr_figure *figure, int64_t top,
                            const double *chunks)
{
    const cvr_plan *plan = &estimation->state.plan;
    const cvr_reading *reading = &figure->reading;
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    double share = cvr_offline_share(plan, base);
    summands parts = {
        .count = 2 + (size_t)(top - reading->start),
        .variances = {DILUTION * figure->offline_variance},
        .costs = {cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE)},
        .fewest = {share > 0 ? DILUTION / share : 0},
    };
    for (size_t l = 0; l + 1 < parts.count; l++) {
        parts.costs[l + 1] = cvr_chunk_cost(estimation, base + l);
        parts.variances[l + 1] = l < reading->level_count
                                     ? reading->variances[l]
                                     : parts.variances[l] * parts.costs[l] / parts.costs[l + 1];
        parts.fewest[l + 1] = fmax(fmax(chunks[base + l], (double)plan->target[base + l]),
                                   (double)cvr_fewest_chunks(estimation, base + l));
    }
    return parts;
}

/* New chunks seldom repeat one heavy sample, whose part in the variance of the mean then falls like
 * the square of their number. */
static double allowing_for_luck(double chunks, double done, double luck)
{
    const double repeated = 1 - 0.85 * fmin(1, luck);
    if (chunks <= done)
        return chunks;
    return chunks / 2 * (repeated + sqrt(square(repeated) + 4 * (1 - repeated) * done / chunks));
}

void cvr_needs_of(const cvr_estimation *estimation, const cvr_figure *figure, double goal,
                  double *chunks)
{
    const cvr_plan *plan = &estimation->state.plan;
    const cvr_reading *reading = &figure->reading;
    if (reading->level_count == 0) /* the loss is a constant */
        return;
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    int64_t top = plan->estimator == CVR_ESTIMATOR_NESTED_MC
                      ? reading->start
                      : cvr_top_needed(estimation, figure, goal);
    summands parts = summands_of(estimation, figure, top, chunks);
    double needs[CVR_MAX_LEVEL + 2];
    cvr_allocate(parts.variances, parts.costs, parts.fewest, parts.count,
                 variance_budget(estimation, figure, goal, top), needs);
    for (size_t l = 0; l < reading->level_count && l + 1 < parts.count; l++)
        needs[l + 1] =
            fmax(parts.fewest[l + 1],
                 allowing_for_luck(needs[l + 1], (double)plan->done[base + l], reading->luck[l]));
    if (needs[0] > parts.fewest[0]) {
        chunks[CVR_SERIES_OFFLINE] = fmax(chunks[CVR_SERIES_OFFLINE], needs[0]);
        needs[1] = fmax(needs[1], chunks_to_dilute(plan, base, needs[0]));
    }
    needs[1] = fmax(needs[1], (double)plan->done[base] * figure->unseen / (0.8 * goal));
    for (size_t l = 1; l < parts.count; l++)
        chunks[base + l - 1] = needs[l];
}

double cvr_offline_needs(const cvr_estimation *estimation, const cvr_amount *amount)
{
    double floor = square(amount->error) - square(amount->sampling_error);
    double budget = fmax(square(AIM * amount->allowed) - floor, floor / 4);
    return (double)estimation->state.plan.done[CVR_SERIES_OFFLINE] *
           fmax(square(amount->sampling_error) / budget, amount->is_rare ? 4 : 0);
}

double cvr_work_to_reach(const cvr_estimation *estimation, const double *chunks)
{
    const cvr_plan *plan = &estimation->state.plan;
    double work = 0;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++) {
        double left =
            fmax(chunks[series], (double)plan->target[series]) - (double)plan->done[series];
        work += left > 0 ? left * cvr_chunk_cost(estimation, series) : 0;
    }
    return work;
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
    return cvr_work_to_reach(estimation, chunks);
}
