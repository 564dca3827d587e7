#include "nested/figures/contributions.h"

#include <math.h>

static const double FEWEST_CHUNKS = 12;
/* The totals over a tail and its wide tail must be this far apart to give a slope. */
static const double LEAST_RISE = 0.1;
/* After extrapolation, as a share of what the last doubling removed; a third, and some to spare. */
static const double BIAS_LEFT = 0.5;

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

/* An error e in the loss's slope moves the tail by e, times how far its scenarios lie across the
 * gradient, times the density at VaR over the tail's mass, which is about 1 / the mean excess. */
static void read_offline_errors(cvr_tail_reading *tail, double mean_excess)
{
    const cvr_estimation *estimation = tail->estimation;
    const cvr_pilot_findings *pilot = &estimation->state.plan.pilot;
    tail->offline_variance =
        cvr_offline_variance(estimation, tail->es->estimate) / square(pilot->loss_scale);
    for (size_t part = 0; part < estimation->problem->part_count; part++)
        tail->offline_shares += cvr_offline_part_share(estimation, part);
    double across = 1 + (1 - square(cvr_gradient_share(estimation))) * square(CVR_PROBE_DISTANCE);
    if (!pilot->loss_is_constant)
        tail->offline_tilt = sqrt(across * cvr_offline_slope_variance(estimation)) /
                             pilot->loss_scale / fmax(mean_excess, LEAST_RISE);
}

bool cvr_read_tail(const cvr_estimation *estimation, const cvr_figure_set *figures,
                   size_t confidence, cvr_tail_reading *tail)
{
    const cvr_request *request = &estimation->request;
    const cvr_pilot_findings *pilot = &estimation->state.plan.pilot;
    const cvr_figure *var = &figures->items[request->threshold_count + confidence];
    const cvr_figure *es = var + request->confidence_count;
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
    read_offline_errors(tail, es->estimate - var->estimate);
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
    /* A few chunks often miss the heavy ones, and a run stops the sooner when they have. */
    double caution = tail->chunks / (tail->chunks - 3) * (1 + 2.5 / sqrt(tail->chunks));
    return sqrt(fmax(0, squares) * caution) / tail->masses[CVR_TAIL];
}

/* What one sample might have added to a part whose samples were all 0. */
static double unseen_error(const cvr_tail_reading *tail, size_t part)
{
    const cvr_estimation *estimation = tail->estimation;
    double bound = estimation->problem->part_bounds[part] / estimation->state.plan.pilot.loss_scale;
    return fmin(bound, fmax(tail->allowed, fabs(tail->totals[CVR_TAIL])) / tail->samples);
}

/* The offline means err in the part's own loss, and in which scenarios make the tail. The two go
 * together: a name whose loss is overstated is also found more often at its worst. */
static double offline_variance(const cvr_tail_reading *tail, size_t part, double slope)
{
    const cvr_estimation *estimation = tail->estimation;
    double share = (1 - 2 * slope) * cvr_offline_part_share(estimation, part) +
                   square(slope) * tail->offline_shares;
    double pairs = sum_in(tail, estimation->problem->part_count + 1, CVR_CONTRAST);
    double deviation = pairs > 0 ? sqrt(sum_in(tail, part, CVR_CONTRAST) / pairs) : 0;
    return square(sqrt(fmax(0, share) * tail->offline_variance) + deviation * tail->offline_tilt);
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
    double from_coarse = mean_in(tail, part, CVR_COARSE_TAIL) - mean -
                         found.slope * (tail->totals[CVR_COARSE_TAIL] - tail->totals[CVR_TAIL]);
    found.bias = BIAS_LEFT * fabs(from_coarse) / (1 + CVR_EXTRAPOLATION);
    found.from_es = fabs(found.slope) * tail->es->error;
    found.offline_variance = offline_variance(tail, part, found.slope);
    double share = cvr_offline_share(&tail->estimation->state.plan, CVR_SERIES_CONTRIBUTIONS);
    found.error = sqrt(square(found.sampling_error) + square(found.bias) + square(found.from_es) +
                       found.offline_variance * share);
    return found;
}
