#include "nested/series/shape.h"

#include <math.h>

/* Work that a scenario costs the solver. */
static const double POINT_WORK = 60;
static const double LINE_WORK = 500;
/* A round on many ranks takes as long as its longest chunk. This is about 10 ms. */
static const double CHUNK_WORK = 3e6;
/* A line that holds less of the loss's deviation than this smooths less than blurring does. */
static const double LEAST_SHARE = 0.03;

enum { SMALLEST_STARTING_GROUP = 16 };

static cvr_shape level_shape(const cvr_estimation *estimation, size_t series)
{
    const cvr_request *request = &estimation->request;
    cvr_shape shape = {
        .hierarchy = (cvr_hierarchy)((series - CVR_SERIES_LEVELS) / (CVR_MAX_LEVEL + 1)),
        .level = (int)((series - CVR_SERIES_LEVELS) % (CVR_MAX_LEVEL + 1)),
        .nodes = 1,
    };
    int gamma = request->estimator == CVR_ESTIMATOR_MLMC ? (int)request->gamma : 1;
    shape.inner = (uint64_t)fmin(0x1p62, ldexp((double)request->base_samples, gamma * shape.level));
    shape.parts = (size_t)1 << gamma;
    if (shape.hierarchy != CVR_HIERARCHY_SMOOTHED)
        return shape;
    const cvr_pilot_findings *pilot = &estimation->state.plan.pilot;
    const cvr_traits *traits = &estimation->problem->traits;
    bool is_faint =
        traits->direction_slope > 0 && traits->direction_slope < LEAST_SHARE * pilot->loss_scale;
    shape.blurs = (!traits->direction || is_faint) && pilot->inner_variance > 0;
    if (traits->direction && !shape.blurs)
        shape.nodes = estimation->problem->smoothing_nodes;
    return shape;
}

static double work_of(const cvr_estimation *estimation, const cvr_shape *shape,
                      double inner_samples)
{
    const cvr_traits *traits = &estimation->problem->traits;
    double scenario = traits->scenario_work + (shape->nodes > 1 ? LINE_WORK : POINT_WORK);
    double sample = traits->sample_work;
    if (shape->by_depth)
        sample = traits->depth_work[0] + cvr_depth_reached(traits, shape->inner) *
                                             ldexp(traits->depth_work[1], -traits->depth_rarity);
    sample += traits->node_work * (double)(shape->nodes - 1);
    return scenario * (double)shape->scenarios + sample * inner_samples +
           traits->sample_work * (double)shape->split_samples;
}

static bool is_too_long(const cvr_estimation *estimation, const cvr_shape *shape, double most_work)
{
    double samples = (double)shape->scenarios * (double)shape->inner;
    return work_of(estimation, shape, samples) > most_work &&
           samples >= 2 * (double)estimation->problem->economical_batch;
}

/* One group of scenarios. */
static cvr_shape contributions_shape(const cvr_estimation *estimation)
{
    const cvr_problem *problem = estimation->problem;
    cvr_shape shape = {CVR_HIERARCHY_FIXED,  .scenarios = CVR_LARGEST_GROUP,
                       .parts = 2,           .nodes = 1,
                       .quasi_random = true, .by_depth = problem->traits.max_depth > 0};
    shape.inner = (uint64_t)estimation->request.base_samples
                  << estimation->state.plan.contributions.level;
    while (shape.scenarios > 16 && is_too_long(estimation, &shape, 2 * CHUNK_WORK))
        shape.scenarios /= 2;
    shape.group = shape.scenarios;
    double work = work_of(estimation, &shape, (double)shape.scenarios * (double)shape.inner);
    double wanted = fmax(problem->split_effort * work / problem->traits.sample_work,
                         (double)problem->fewest_split_samples);
    shape.split_samples = (size_t)fmin(wanted, (double)problem->batch);
    return shape;
}

double cvr_most_starting_samples(const cvr_estimation *estimation)
{
    const cvr_traits *traits = &estimation->problem->traits;
    const double in_a_chunk = CHUNK_WORK / (SMALLEST_STARTING_GROUP * traits->sample_work);
    return fmax(fmax(4 * (double)estimation->state.plan.pilot.samples, in_a_chunk),
                traits->scenario_work / traits->sample_work);
}

/* Large groups stratify best, which matters to a starting level and hardly to a correction. */
static size_t group_for(const cvr_estimation *estimation, cvr_shape shape)
{
    bool may_start = (double)shape.inner <= cvr_most_starting_samples(estimation);
    shape.scenarios = CVR_LARGEST_GROUP;
    while (shape.scenarios > (may_start ? SMALLEST_STARTING_GROUP : 2) &&
           is_too_long(estimation, &shape, CHUNK_WORK))
        shape.scenarios /= 2;
    return shape.scenarios;
}

static void size_chunk(const cvr_estimation *estimation, bool stratify, cvr_shape *shape)
{
    const cvr_problem *problem = estimation->problem;
    shape->group = stratify ? group_for(estimation, *shape) : 1;
    shape->scenarios = problem->max_scenarios;
    while (shape->scenarios > shape->group &&
           (shape->inner > 4 * problem->batch / shape->scenarios ||
            is_too_long(estimation, shape, CHUNK_WORK)))
        shape->scenarios /= 2;
}

cvr_shape cvr_shape_of(const cvr_estimation *estimation, size_t series)
{
    if (series == CVR_SERIES_CONTRIBUTIONS)
        return contributions_shape(estimation);
    const cvr_request *request = &estimation->request;
    bool is_pilot = series == CVR_SERIES_PILOT;
    cvr_shape shape = {CVR_HIERARCHY_FIXED, .inner = (uint64_t)estimation->state.plan.pilot.samples,
                       .parts = 2, .nodes = 1};
    if (!is_pilot)
        shape = level_shape(estimation, series);
    /* The paper has no pilot and no tail means, so there the better method is always the default.
     */
    bool ours = is_pilot || (shape.hierarchy == CVR_HIERARCHY_FIXED &&
                             request->estimator == CVR_ESTIMATOR_ADAPTIVE);
    bool stratify = ours ? request->stratify != CVR_CHOICE_OFF
                         : cvr_request_chooses(request, request->stratify);
    /* Refinement relies on the sample variance, so it needs whole and independent samples. */
    if (shape.hierarchy != CVR_HIERARCHY_ADAPTIVE) {
        bool tunes = ours || shape.hierarchy == CVR_HIERARCHY_SMOOTHED ||
                     cvr_request_chooses(request, request->tune_inner);
        shape.quasi_random = stratify;
        shape.by_depth = tunes && estimation->problem->traits.max_depth > 0;
        shape.damps = tunes && !is_pilot && shape.parts == 2;
    }
    stratify &= !is_pilot;

    size_chunk(estimation, stratify, &shape);
    return shape;
}

int cvr_depth_reached(const cvr_traits *traits, uint64_t samples)
{
    int last = __builtin_ctzll(samples) - traits->depth_rarity;
    return last < 0 ? 0 : last < traits->max_depth ? last : traits->max_depth;
}

int64_t cvr_fewest_chunks(const cvr_estimation *estimation, size_t series)
{
    cvr_shape shape = cvr_shape_of(estimation, series);
    /* On a line every scenario tells, and not just those that fall near a figure. */
    bool groups_will_do = shape.group > 8 || shape.nodes > 1;
    size_t scenarios = shape.group == 1 ? 64 : groups_will_do ? 16 * shape.group : 128;
    return (int64_t)((scenarios + shape.scenarios - 1) / shape.scenarios);
}

double cvr_inner_samples_in(const cvr_estimation *estimation, size_t series)
{
    double chunks = (double)estimation->state.plan.done[series];
    if (series == CVR_SERIES_SURVEY)
        return chunks * (double)estimation->problem->survey_samples;
    if (series == CVR_SERIES_OFFLINE)
        return chunks * (double)estimation->problem->offline_samples;
    if (series == CVR_SERIES_ANCILLARY)
        return 0;
    return chunks > 0 ? cvr_sum_at(estimation, series, CVR_LEVEL_INNER_SAMPLES) : 0;
}

double cvr_nominal_cost(const cvr_estimation *estimation, size_t series)
{
    const cvr_problem *problem = estimation->problem;
    if (series == CVR_SERIES_SURVEY)
        return problem->traits.sample_work * (double)problem->survey_samples;
    if (series == CVR_SERIES_OFFLINE)
        return problem->traits.offline_work;
    if (series == CVR_SERIES_ANCILLARY)
        return CVR_ANCILLARY_CHUNK_WORK;
    cvr_shape shape = cvr_shape_of(estimation, series);
    return work_of(estimation, &shape, (double)shape.scenarios * (double)shape.inner);
}

double cvr_chunk_cost(const cvr_estimation *estimation, size_t series)
{
    double chunks = (double)estimation->state.plan.done[series];
    if (series == CVR_SERIES_CONTRIBUTIONS && chunks > 0)
        return cvr_sum_at(estimation, series, CVR_SPLIT_WORK) / chunks;
    if (series < CVR_SERIES_LEVELS || chunks == 0)
        return cvr_nominal_cost(estimation, series);
    cvr_shape shape = cvr_shape_of(estimation, series);
    if (shape.by_depth)
        return cvr_nominal_cost(estimation, series);
    return work_of(estimation, &shape, cvr_inner_samples_in(estimation, series) / chunks);
}

double cvr_inner_samples_done(const cvr_estimation *estimation)
{
    double samples = (double)estimation->state.plan.retired.samples;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++)
        samples += cvr_inner_samples_in(estimation, series);
    return samples;
}

double cvr_work_done(const cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    double work = plan->retired.work;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++)
        if (plan->done[series] > 0 && series != CVR_SERIES_ANCILLARY)
            work += (double)plan->done[series] * cvr_chunk_cost(estimation, series);
    return work;
}
