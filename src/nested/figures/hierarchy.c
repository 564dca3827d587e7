/* The multilevel sum of equation (15) in the paper, with the variances and the bias that section
 * 2.5.2 asks for. l_0 is a reading's start and L its last level; V_l / M_l is variances[l] over the
 * chunks done. */
#include "nested/figures/hierarchy.h"

#include <math.h>

/* A run stops when its bias estimate is low, which favours estimates that are too low. */
static const double BIAS_MARGIN = 1.25;
/* The levels not taken would add from 0 to about 1.5 times the last correction. */
static const double EXTRAPOLATION = 0.75;

cvr_hierarchy cvr_hierarchy_for(const cvr_plan *plan, cvr_measure measure)
{
    if (plan->estimator == CVR_ESTIMATOR_SMOOTHED)
        return CVR_HIERARCHY_SMOOTHED;
    bool adapts = plan->estimator == CVR_ESTIMATOR_ADAPTIVE && measure == CVR_EXCEEDS;
    return adapts ? CVR_HIERARCHY_ADAPTIVE : CVR_HIERARCHY_FIXED;
}

bool cvr_hierarchy_in_use(const cvr_estimation *estimation, cvr_hierarchy hierarchy)
{
    const cvr_plan *plan = &estimation->state.plan;
    return hierarchy == cvr_hierarchy_for(plan, CVR_EXCEEDS) ||
           (hierarchy == cvr_hierarchy_for(plan, CVR_EXCESS) &&
            estimation->request.confidence_count > 0);
}

cvr_moments cvr_level_moments(const cvr_estimation *estimation, size_t series,
                              cvr_quantity quantity, cvr_measure measure, size_t point)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_shape shape = cvr_shape_of(estimation, series);
    int64_t chunks = plan->done[series];
    if (quantity == CVR_CORRECTION && plan->coupled[series] > 0)
        chunks = plan->coupled[series];
    int powers = measure == CVR_EXCEEDS ? 4 : 2;
    double sums[4];
    for (int power = 0; power < powers; power++) {
        size_t row = cvr_tally_row(quantity, measure) + (size_t)power;
        sums[power] =
            cvr_sum_at(estimation, series, CVR_LEVEL_TALLY + row * estimation->grid.count + point);
    }
    double group = (double)shape.group;
    return cvr_moments_of(sums, powers, (double)chunks * (double)shape.scenarios / group, group);
}

bool cvr_level_is_ready(const cvr_estimation *estimation, size_t series)
{
    return estimation->state.plan.done[series] >= cvr_fewest_chunks(estimation, series);
}

/* In theory the variance of a correction falls like 2^(-this * level). */
static double variance_decay(const cvr_shape *shape, cvr_measure measure)
{
    double doublings = log2((double)shape->parts);
    if (measure == CVR_EXCESS || shape->nodes > 1)
        return 1.5 * doublings;
    return shape->hierarchy == CVR_HIERARCHY_ADAPTIVE ? 1 : 0.5 * doublings;
}

/* Those of levels `first` and up, as far as they are ready. Levels below the start have a say in
 * the bias and the variances, though not in the estimate. */
static size_t read_corrections(const cvr_estimation *estimation, cvr_measure measure, size_t point,
                               int64_t first, cvr_moments *corrections)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_hierarchy hierarchy = cvr_hierarchy_for(plan, measure);
    size_t count = 0;
    for (int64_t level = first; level <= plan->levels.top[hierarchy]; level++, count++) {
        size_t series = cvr_series_of(hierarchy, level);
        if (!cvr_level_is_ready(estimation, series))
            break;
        cvr_moments *moments = &corrections[count];
        *moments = cvr_level_moments(estimation, series, CVR_CORRECTION, measure, point);
        if (measure == CVR_EXCESS)
            moments->kurtosis =
                cvr_level_moments(estimation, series, CVR_CORRECTION, CVR_EXCEEDS, point).kurtosis;
        if (count == 0 && moments->variance == 0) { /* suppose one event among all its groups */
            moments->kurtosis = moments->samples / moments->group;
            moments->variance =
                cvr_level_moments(estimation, series, CVR_FINE, measure, point).variance /
                moments->kurtosis;
        }
    }
    cvr_shape shape = cvr_shape_of(estimation, cvr_series_of(hierarchy, 0));
    /* On a line every scenario tells of the variance, and not just a few events. */
    cvr_temper_variances(corrections, count, variance_decay(&shape, measure),
                         shape.nodes > 1 ? 1.0 / 3 : 1);
    return count;
}

static void add_level(const cvr_estimation *estimation, const cvr_moments *moments,
                      cvr_reading *reading)
{
    size_t series =
        cvr_series_of(reading->hierarchy, reading->start + (int64_t)reading->level_count);
    double few_groups =
        1 + 8 * moments->group / moments->samples; /* few groups tend to understate it */
    reading->estimate += moments->mean;
    reading->luck[reading->level_count] =
        fmax(0, moments->kurtosis - 3) * moments->group / fmax(1, moments->samples);
    reading->variances[reading->level_count++] =
        few_groups * moments->variance / (double)cvr_shape_of(estimation, series).scenarios;
}

/* Moves the estimate to the middle of the range that the bias allows, which halves the bias. That
 * pays only where the last correction has little noise, as on a line. */
static void extrapolate(const cvr_moments *last, cvr_reading *reading)
{
    double sure = fmax(0, fabs(last->mean) - cvr_standard_error(last));
    reading->estimate += EXTRAPOLATION * last->mean;
    reading->variances[reading->level_count - 1] *= pow(1 + EXTRAPOLATION, 2);
    reading->bias = fmax(reading->bias - EXTRAPOLATION * sure, reading->bias / 2);
}

/* If the loss follows one factor, only one stratum straddles a point, and a few groups may all fall
 * on one side. Suppose that one had not: such a stratum holds up to a quarter of the tail. */
static double unseen_in_strata(const cvr_estimation *estimation, size_t series,
                               const cvr_moments *base)
{
    cvr_shape shape = cvr_shape_of(estimation, series);
    if (shape.group == 1 || shape.nodes > 1 || base->samples == 0)
        return 0;
    double stratum = fmax(0, fmin(base->mean, 1 - base->mean)) / 4;
    return pow(stratum * base->group, 2) / base->samples;
}

cvr_reading cvr_read_hierarchy(const cvr_estimation *estimation, cvr_measure measure, size_t point)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_hierarchy hierarchy = cvr_hierarchy_for(plan, measure);
    cvr_reading reading = {.hierarchy = hierarchy, .start = plan->levels.start[hierarchy]};
    /* When nested_mc has just moved up, its last level stands in. */
    if (reading.start > plan->levels.lowest[hierarchy] &&
        !cvr_level_is_ready(estimation, cvr_series_of(hierarchy, reading.start)))
        reading.start--;
    cvr_moments base = cvr_level_moments(estimation, cvr_series_of(hierarchy, reading.start),
                                         CVR_FINE, measure, point);
    if (measure == CVR_EXCEEDS)
        base.variance +=
            unseen_in_strata(estimation, cvr_series_of(hierarchy, reading.start), &base);
    add_level(estimation, &base, &reading);

    cvr_moments corrections[CVR_MAX_LEVEL];
    int64_t first = plan->levels.lowest[hierarchy] > 0 ? plan->levels.lowest[hierarchy] : 1;
    size_t count = read_corrections(estimation, measure, point, first, corrections);
    for (size_t i = (size_t)(reading.start + 1 - first); i < count; i++)
        add_level(estimation, &corrections[i], &reading);
    /* Bias falls like 1 / samples. Where those grow fourfold that gives 1/4, but only late. */
    bool is_fourfold = hierarchy == CVR_HIERARCHY_ADAPTIVE ||
                       cvr_shape_of(estimation, cvr_series_of(hierarchy, 0)).parts == 4;
    double best_decay = is_fourfold ? 0.36 : 0.5;
    /* With no correction to go by, the bias could be as large as the figure can be. */
    cvr_shape top = cvr_shape_of(estimation, cvr_series_of(hierarchy, plan->levels.top[hierarchy]));
    bool tell = count > 0 &&
                (!top.by_depth || cvr_depth_reached(&estimation->problem->traits, top.inner) > 0);
    reading.bias = tell ? BIAS_MARGIN * cvr_remaining_bias(corrections, count, best_decay)
                        : fmax(0.5, base.mean);
    if (tell && top.nodes > 1 && count > 1 && reading.level_count > 1)
        extrapolate(&corrections[count - 1], &reading);
    return reading;
}
