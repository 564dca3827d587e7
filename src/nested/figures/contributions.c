#include "nested/figures/contributions.h"

#include <math.h>

static const double FEWEST_CHUNKS = 12;
/* The totals over a tail and its wide tail must be this far apart to give a slope. */
static const double LEAST_RISE = 0.1;

static double square(double x)
{
    return x * x;
}

static double sum_in(const cvr_tail_reading *tail, size_t row, size_t column)
{
    const cvr_estimation *estimation = tail->estimation;
    return cvr_sum_at(estimation, CVR_SERIES_CONTRIBUTIONS,
                      cvr_split_row(estimation->problem, tail->confidence, row) + column);
}

static double mean_in(const cvr_tail_reading *tail, size_t row, cvr_tail kind)
{
    return sum_in(tail, row, kind) / tail->masses[kind];
}

bool cvr_read_tail(const cvr_estimation *estimation, const cvr_figure_set *figures,
                   size_t confidence, cvr_tail_reading *tail)
{
    const cvr_request *request = &estimation->request;
    const cvr_pilot_findings *pilot = &estimation->state.plan.pilot;
    const cvr_figure *es =
        &figures->items[request->threshold_count + request->confidence_count + confidence];
    size_t parts = estimation->problem->part_count;
    *tail = (cvr_tail_reading){estimation, confidence, es,
                               .allowed = cvr_allowed_in_loss(estimation, es->estimate)};
    for (cvr_tail kind = 0; kind < CVR_TAILS; kind++) {
        tail->masses[kind] = sum_in(tail, parts + 1, kind);
        if (tail->masses[kind] <= 0)
            return false;
        tail->totals[kind] = mean_in(tail, parts, kind);
    }
    tail->chunks = square(tail->masses[CVR_TAIL]) / sum_in(tail, parts + 1, CVR_TIMES_ITSELF);
    tail->samples =
        tail->chunks * (double)cvr_shape_of(estimation, CVR_SERIES_CONTRIBUTIONS).split_samples;
    tail->gap = es->estimate + pilot->centre / pilot->loss_scale - tail->totals[CVR_TAIL];
    double rise = tail->totals[CVR_TAIL] - tail->totals[CVR_WIDE_TAIL];
    tail->rise = rise >= LEAST_RISE && !pilot->loss_is_constant ? rise : 0;
    for (size_t part = 0; tail->rise == 0 && part < parts; part++)
        tail->gross += fabs(mean_in(tail, part, CVR_TAIL));
    return isfinite(tail->chunks) && tail->chunks >= FEWEST_CHUNKS;
}

/* Of the part's mean less slope times the total's, from how the chunks scatter about that. */
static double residual_error(const cvr_tail_reading *tail, size_t part, double slope)
{
    size_t total = tail->estimation->problem->part_count;
    double offset = mean_in(tail, part, CVR_TAIL) - slope * tail->totals[CVR_TAIL];
    double squares = sum_in(tail, part, CVR_TIMES_ITSELF) +
                     square(slope) * sum_in(tail, total, CVR_TIMES_ITSELF) +
                     square(offset) * sum_in(tail, total + 1, CVR_TIMES_ITSELF) -
                     2 * slope * sum_in(tail, part, CVR_TIMES_TOTAL) -
                     2 * offset * sum_in(tail, part, CVR_TIMES_MASS) +
                     2 * slope * offset * sum_in(tail, total, CVR_TIMES_MASS);
    return sqrt(fmax(0, squares) * tail->chunks / (tail->chunks - 3)) / tail->masses[CVR_TAIL];
}

/* What one sample might have added to a part whose samples were all 0. */
static double unseen_error(const cvr_tail_reading *tail, size_t part)
{
    const cvr_estimation *estimation = tail->estimation;
    double bound = estimation->problem->part_bounds[part] / estimation->state.plan.pilot.loss_scale;
    return fmin(bound, fmax(tail->allowed, fabs(tail->totals[CVR_TAIL])) / tail->samples);
}

cvr_contribution cvr_contribution_of(const cvr_tail_reading *tail, size_t part)
{
    double mean = mean_in(tail, part, CVR_TAIL);
    cvr_contribution found = {0};
    if (tail->rise > 0)
        found.slope = (mean - mean_in(tail, part, CVR_WIDE_TAIL)) / tail->rise;
    else if (tail->gross > 0)
        found.slope = fabs(mean) / tail->gross;
    else
        found.slope = 1 / (double)tail->estimation->problem->part_count;
    found.estimate = mean + found.slope * tail->gap;

    double error = mean == 0 ? unseen_error(tail, part) : residual_error(tail, part, found.slope);
    found.slope_error = tail->rise > 0 ? error / tail->rise : 0;
    found.sampling_error = hypot(error, found.slope_error * tail->gap);
    /* Bias falls like 1 / samples, so what the last doubling removed is as much as is left. */
    found.bias = fabs(mean_in(tail, part, CVR_COARSE_TAIL) - mean -
                      found.slope * (tail->totals[CVR_COARSE_TAIL] - tail->totals[CVR_TAIL]));
    found.from_es = fabs(found.slope) * tail->es->error;
    found.error = sqrt(square(found.sampling_error) + square(found.bias) + square(found.from_es));
    return found;
}
