/* Draws a chunk's scenarios, the paper's Z. Within a group, each takes its own stratum of the
 * normal along the loss's gradient. Strata are narrow where the figures are decided, and each
 * weighs its true mass. */
#include "nested/estimators/chunk.h"

#include <math.h>

cvr_scenario_set cvr_scenario_set_make(const cvr_problem *problem, cvr_arena *arena)
{
    size_t count = problem->max_scenarios;
    size_t nodes = problem->smoothing_nodes > 0 ? problem->smoothing_nodes : 1;
    return (cvr_scenario_set){
        .weights = CVR_NEW(arena, double, count),
        .known = CVR_NEW(arena, double, (count * nodes)),
        .normals = CVR_NEW(arena, double, (count * problem->factors)),
        .across = CVR_NEW(arena, double, problem->factors),
        .places = CVR_NEW(arena, double, count),
    };
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void set_component(double *vector, const double *unit, size_t count, double component)
{
    double change = component - dot(vector, unit, count);
    for (size_t i = 0; i < count; i++)
        vector[i] += change * unit[i];
}

/* Sets `across` to the part of the gradient that smoothing leaves, and returns its share of
 * the loss's deviation. Where nothing is left, any factor is better than none. */
static double aim_strata(const cvr_chunk *chunk)
{
    const cvr_problem *problem = chunk->estimation->problem;
    double *across = chunk->scenarios.across;
    size_t count = problem->factors;
    double slope = problem->traits.gradient ? problem->traits.gradient_length : 0;
    for (size_t f = 0; f < count; f++)
        across[f] = problem->traits.gradient ? problem->traits.gradient[f] : 0;
    for (size_t fallback = 0; fallback <= count; fallback++) {
        if (chunk->shape.nodes > 1)
            set_component(across, problem->traits.direction, count, 0);
        double length = sqrt(dot(across, across, count));
        if (length > 1e-6) {
            for (size_t f = 0; f < count; f++)
                across[f] /= length;
            return fallback
                       ? 0
                       : fmin(1, slope * length / chunk->estimation->state.plan.pilot.loss_scale);
        }
        for (size_t f = 0; f < count; f++)
            across[f] = f == fallback;
    }
    return 0;
}

static double typical_target(const cvr_grid *grid)
{
    double sum = 0;
    for (size_t i = 0; i < grid->target_count; i++)
        sum += fmin(3, fmax(-3, grid->targets[i]));
    return sum / (double)grid->target_count;
}

/* tails[j] = P(normal > the lower bound of stratum j). */
static void bound_strata(const cvr_chunk *chunk, double shift, double *tails)
{
    size_t group = chunk->shape.group;
    for (size_t j = 1; j < group; j++)
        tails[j] = (double)j / (double)group;
    chunk->random.kernels->quantiles(tails + 1, group - 1);
    double width = 1.3 + 0.2 * fabs(shift);
    for (size_t j = 1; j < group; j++)
        tails[j] = 0.5 * erfc((0.8 * shift + width * tails[j]) * sqrt(0.5));
    tails[0] = 1;
    tails[group] = 0;
}

static void stratify(cvr_chunk *chunk)
{
    const cvr_estimation *estimation = chunk->estimation;
    size_t factors = estimation->problem->factors;
    size_t count = chunk->shape.scenarios;
    double tails[CVR_LARGEST_GROUP + 1];
    bound_strata(chunk, aim_strata(chunk) * typical_target(&estimation->grid), tails);
    double *draws = chunk->scenarios.places;
    cvr_uniforms(&chunk->random, draws, count);
    for (size_t s = 0; s < count; s++) {
        size_t stratum = s % chunk->shape.group;
        chunk->scenarios.weights[s] = tails[stratum] - tails[stratum + 1];
        draws[s] = fmin(1 - 0x1p-53,
                        fmax(1e-20, tails[stratum + 1] + draws[s] * chunk->scenarios.weights[s]));
    }
    chunk->random.kernels->quantiles(draws, count);
    for (size_t s = 0; s < count; s++)
        set_component(chunk->scenarios.normals + s * factors, chunk->scenarios.across, factors,
                      -draws[s]);
}

void cvr_draw_scenarios(cvr_chunk *chunk)
{
    const cvr_estimation *estimation = chunk->estimation;
    cvr_problem *problem = estimation->problem;
    const cvr_shape *shape = &chunk->shape;
    cvr_normals(&chunk->random, chunk->scenarios.normals, shape->scenarios * problem->factors);
    for (size_t s = 0; s < shape->scenarios; s++) {
        chunk->scenarios.weights[s] = 1;
        if (shape->nodes > 1)
            set_component(chunk->scenarios.normals + s * problem->factors,
                          problem->traits.direction, problem->factors, 0);
    }
    if (shape->group > 1)
        stratify(chunk);
    cvr_set_scenarios(chunk);
}

void cvr_set_scenarios(cvr_chunk *chunk)
{
    static const double origin = 0;
    cvr_problem *problem = chunk->estimation->problem;
    const cvr_shape *shape = &chunk->shape;
    cvr_scenarios scenarios = {shape->scenarios, chunk->scenarios.normals, shape->nodes,
                               shape->nodes > 1 ? chunk->line->nodes : &origin,
                               shape->quasi_random};
    chunk->status = problem->set_scenarios(problem, &scenarios, &chunk->random,
                                           chunk->scenarios.known, chunk->error);
    if (problem->poll.stopped && chunk->status == CVARISK_OK)
        chunk->status = CVARISK_STOPPED;
}
