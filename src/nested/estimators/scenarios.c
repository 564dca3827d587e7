/* Draws a chunk's scenarios, the paper's Z. The normal along the loss's gradient is cut into
 * strata, and a group's scenarios share them out. Strata are narrow where the figures are decided,
 * and each weighs its true mass. */
#include "nested/estimators/chunk.h"

#include "base/array.h"

#include <math.h>
#include <stdlib.h>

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

typedef struct {
    double mean;
    double deviation;
} bell;

/* Of the thresholds and the VaRs. */
static bell span_of_targets(const cvr_estimation *estimation)
{
    size_t thresholds = estimation->request.threshold_count;
    size_t count = thresholds + estimation->request.confidence_count;
    double mean = 0;
    double square = 0;
    for (size_t i = 0; i < count; i++) {
        double target = i < thresholds ? estimation->grid.targets[i]
                                       : estimation->state.plan.grid.window_centres[i - thresholds];
        target = fmin(3, fmax(-3, target));
        mean += target / (double)count;
        square += target * target / (double)count;
    }
    return (bell){mean, sqrt(fmax(0, square - mean * mean))};
}

static void place_bounds(const cvr_chunk *chunk, bell density, size_t count, double *bounds)
{
    for (size_t j = 0; j < count; j++)
        bounds[j] = (double)(j + 1) / (double)(count + 1);
    chunk->random.kernels->quantiles(bounds, count);
    for (size_t j = 0; j < count; j++)
        bounds[j] = density.mean + density.deviation * bounds[j];
}

static int compare_bounds(const void *a, const void *b)
{
    return CVR_ORDER(*(const double *)a, *(const double *)b);
}

/* tails[j] = P(normal > the lower bound of stratum j). The bounds reach widely, in case the loss
 * is far from linear. With no line to spread it, its variance lies just where it passes the
 * targets, so some crowd there. */
static void bound_strata(const cvr_chunk *chunk, double share, double *tails)
{
    enum { BOUNDS = CVR_LARGEST_GROUP - 1, MOST_CROWDED = 36 };
    bell targets = span_of_targets(chunk->estimation);
    double shift = share * targets.mean;
    size_t crowded = chunk->shape.blurs ? (size_t)(MOST_CROWDED * pow(share, 4)) : 0;
    double reach = sqrt(0.25 + 1 - share * share + pow(share * targets.deviation, 2));
    place_bounds(chunk, (bell){0.95 * shift, reach}, crowded, tails + 1);
    place_bounds(chunk, (bell){0.8 * shift, 1.3 + 0.2 * fabs(shift)}, BOUNDS - crowded,
                 tails + 1 + crowded);
    qsort(tails + 1, BOUNDS, sizeof *tails, compare_bounds);
    for (size_t j = 1; j <= BOUNDS; j++)
        tails[j] = 0.5 * erfc(tails[j] * sqrt(0.5));
    tails[0] = 1;
    tails[BOUNDS + 1] = 0;
}

static void stratify(cvr_chunk *chunk)
{
    const cvr_estimation *estimation = chunk->estimation;
    size_t factors = estimation->problem->factors;
    size_t count = chunk->shape.scenarios;
    double tails[CVR_LARGEST_GROUP + 1];
    bound_strata(chunk, aim_strata(chunk), tails);
    double *draws = chunk->scenarios.places;
    cvr_uniforms(&chunk->random, draws, count);
    size_t choices = CVR_LARGEST_GROUP / chunk->shape.group; /* of a stratum, for each scenario */
    for (size_t s = 0; s < count; s++) {
        double place = draws[s] * (double)choices;
        size_t stratum = s % chunk->shape.group * choices + (size_t)place;
        double mass = tails[stratum] - tails[stratum + 1];
        chunk->scenarios.weights[s] = mass * (double)choices;
        draws[s] =
            fmin(1 - 0x1p-53, fmax(1e-20, tails[stratum + 1] + (place - floor(place)) * mass));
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
