#include "nested/workings.h"

#include <math.h>

/* Work that a scenario costs the solver, in random draws. */
static const double POINT_WORK = 60;
static const double LINE_WORK = 500;

static cvr_shape level_shape(const cvr_solver *solver, size_t series)
{
    const cvr_request *request = &solver->request;
    cvr_shape shape = {
        .ladder = (cvr_ladder)((series - CVR_SERIES_LEVELS) / (CVR_MAX_LEVEL + 1)),
        .level = (int)((series - CVR_SERIES_LEVELS) % (CVR_MAX_LEVEL + 1)),
        .nodes = 1,
    };
    int gamma = request->estimator == CVR_ESTIMATOR_MLMC ? (int)request->gamma : 1;
    shape.inner = (uint64_t)fmin(0x1p62, ldexp((double)request->base_samples, gamma * shape.level));
    shape.parts = (size_t)1 << gamma;
    if (shape.ladder == CVR_LADDER_SMOOTHED && solver->problem->traits.direction)
        shape.nodes = solver->problem->smoothing_nodes;
    return shape;
}

cvr_shape cvr_shape_of(const cvr_solver *solver, size_t series)
{
    const cvr_request *request = &solver->request;
    bool is_pilot = series == CVR_SERIES_PILOT;
    cvr_shape shape = {CVR_LADDER_FIXED, .inner = (uint64_t)solver->state.plan.pilot_samples,
                       .parts = 2, .nodes = 1};
    if (!is_pilot)
        shape = level_shape(solver, series);
    /* The paper has no pilot and no tail means, so there the better method is always the default.
     */
    bool ours = is_pilot ||
                (shape.ladder == CVR_LADDER_FIXED && request->estimator == CVR_ESTIMATOR_ADAPTIVE);
    bool stratify = ours ? request->stratify != CVR_CHOICE_OFF
                         : cvr_request_chooses(request, request->stratify);
    /* Refinement relies on the sample variance, so it needs whole and independent samples. */
    if (shape.ladder != CVR_LADDER_ADAPTIVE) {
        shape.quasi_random = stratify;
        shape.by_terms = solver->problem->traits.last_term > 0 &&
                         (ours || shape.ladder == CVR_LADDER_SMOOTHED ||
                          cvr_request_chooses(request, request->tune_inner));
    }
    stratify &= !is_pilot;

    size_t batches = 4;
    /* Large groups stratify best, but a level needs several before its variance is known. */
    size_t fewest = stratify ? CVR_LARGEST_GROUP : 1;
    for (uint64_t inner = 256; inner < shape.inner && fewest > 8; inner *= 4)
        fewest /= 2;
    shape.scenarios = solver->problem->max_scenarios;
    while (shape.scenarios > fewest &&
           shape.inner > batches * solver->problem->batch / shape.scenarios)
        shape.scenarios /= 2;
    shape.group = !stratify                             ? 1
                  : shape.scenarios < CVR_LARGEST_GROUP ? shape.scenarios
                                                        : CVR_LARGEST_GROUP;
    return shape;
}

int cvr_last_term(const cvr_traits *traits, uint64_t samples)
{
    int last = __builtin_ctzll(samples) - traits->term_rarity;
    return last < 0 ? 0 : last < traits->last_term ? last : traits->last_term;
}

double cvr_inner_samples_in(const cvr_solver *solver, size_t series)
{
    double chunks = (double)solver->state.plan.done[series];
    if (series == CVR_SERIES_SURVEY)
        return chunks * (double)solver->problem->survey_samples;
    if (series == CVR_SERIES_OFFLINE)
        return chunks * (double)solver->problem->offline_samples;
    return cvr_sum_at(solver, series, CVR_LEVEL_INNER_SAMPLES);
}

static double work_of(const cvr_solver *solver, const cvr_shape *shape, double inner_samples)
{
    const cvr_traits *traits = &solver->problem->traits;
    double scenario = traits->scenario_work + (shape->nodes > 1 ? LINE_WORK : POINT_WORK);
    double sample = traits->sample_work;
    if (shape->by_terms)
        sample = traits->term_work[0] + cvr_last_term(traits, shape->inner) *
                                            ldexp(traits->term_work[1], -traits->term_rarity);
    sample += traits->node_work * (double)(shape->nodes - 1);
    return scenario * (double)shape->scenarios + sample * inner_samples;
}

double cvr_solver_chunk_work(const cvr_solver *solver, size_t series)
{
    const cvr_problem *problem = solver->problem;
    if (series == CVR_SERIES_SURVEY)
        return problem->traits.sample_work * (double)problem->survey_samples;
    if (series == CVR_SERIES_OFFLINE)
        return problem->traits.offline_work;
    cvr_shape shape = cvr_shape_of(solver, series);
    return work_of(solver, &shape, (double)shape.scenarios * (double)shape.inner);
}

double cvr_chunk_cost(const cvr_solver *solver, size_t series)
{
    double chunks = (double)solver->state.plan.done[series];
    if (series < CVR_SERIES_LEVELS || chunks == 0)
        return cvr_solver_chunk_work(solver, series);
    cvr_shape shape = cvr_shape_of(solver, series);
    if (shape.by_terms)
        return cvr_solver_chunk_work(solver, series);
    return work_of(solver, &shape, cvr_inner_samples_in(solver, series) / chunks);
}
