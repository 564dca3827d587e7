/* The paper's Algorithm 1. At level l a scenario starts with base_samples * 2^l inner samples, and
 * doubles them up to l times while its loss is too near a target to tell which side it is on.
 * The coarse term runs the rule of level l - 1 on a prefix of the same samples, so it has exactly
 * the law of that level's fine term. */
#include "nested/workings.h"

#include <math.h>

enum { FINE, COARSE };

static double distance_to_target(const cvr_grid *grid, double loss)
{
    double nearest = INFINITY;
    for (size_t i = 0; i < grid->target_count; i++) {
        double distance = fabs(loss - grid->targets[i]);
        nearest = distance < nearest ? distance : nearest;
    }
    return nearest;
}

/* How many of an inner sample's deviations are too near, or 0 after the last doubling. */
static double margin_of(const cvr_request *request, int level, int doublings)
{
    double scale = request->refinement_scale > 0 ? request->refinement_scale
                                                 : 3 / sqrt((double)request->base_samples);
    double power = request->refinement_power;
    return doublings < level ? scale * exp2((level * (1 - power) - doublings) / power) : 0;
}

static double deviation_of(const cvr_solver *solver, size_t scenario, double samples)
{
    if (solver->request.sigma > 0)
        return solver->request.sigma / solver->problem->scale;
    double sum = solver->inner_sums[scenario];
    double variance = (solver->inner_squares[scenario] - sum * sum / samples) / (samples - 1);
    return variance > 0 ? sqrt(variance) : 0;
}

/* Every scenario still open has base_samples * 2^size samples. Returns whether any stays open. */
static bool review(const cvr_chunk *chunk, int size)
{
    const cvr_solver *solver = chunk->solver;
    const cvr_plan *plan = &solver->state.plan;
    double samples = ldexp((double)solver->request.base_samples, size);
    int levels[] = {chunk->shape.level, chunk->shape.level - 1};
    double margins[2];
    for (int term = FINE; term <= COARSE; term++)
        margins[term] = size < levels[term]
                            ? INFINITY
                            : margin_of(&solver->request, levels[term], size - levels[term]);

    bool any_open = false;
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        cvr_refinement *scenario = &solver->refinements[s];
        if (!scenario->open[FINE] && !scenario->open[COARSE])
            continue;
        double loss = cvr_standardise(plan, solver->known[s] + solver->inner_sums[s] / samples);
        double distance = distance_to_target(&solver->grid, loss) * plan->spread;
        double deviation = deviation_of(solver, s, samples);
        for (int term = FINE; term <= COARSE; term++) {
            if (!scenario->open[term])
                continue;
            scenario->losses[term] = loss;
            scenario->open[term] = isinf(margins[term]) || distance < margins[term] * deviation;
            any_open |= scenario->open[term];
        }
    }
    return any_open;
}

static bool refine(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        solver->refinements[s] = (cvr_refinement){.open = {true, chunk->coupled}};
    uint64_t drawn = 0;
    for (int size = chunk->shape.level - chunk->coupled;; size++) {
        uint64_t wanted = (uint64_t)solver->request.base_samples << size;
        for (size_t s = 0; s < chunk->shape.scenarios; s++)
            if (solver->refinements[s].open[FINE] || solver->refinements[s].open[COARSE])
                cvr_queue_inner(chunk, s, s, drawn, wanted - drawn);
        drawn = wanted;
        if (!cvr_flush_inner(chunk))
            return false;
        if (!review(chunk, size))
            return true;
    }
}

void cvr_sample_adaptive(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    if (!refine(chunk))
        return;
    cvr_measures measures[2] = {0};
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        for (int term = FINE; term <= (int)chunk->coupled; term++)
            chunk->tally->add_point(&solver->grid, solver->refinements[s].losses[term],
                                    solver->weights[s], &measures[term]);
        if ((s + 1) % chunk->shape.group == 0)
            chunk->tally->close_group(&solver->grid, &measures[FINE],
                                      chunk->coupled ? &measures[COARSE] : NULL,
                                      solver->values + CVR_LEVEL_TALLY);
    }
}
