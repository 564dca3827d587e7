/* Section 2.5 of the paper: Algorithm 1, and the level difference of equation (22).
 *
 * At level l a scenario starts with base_samples * 2^l inner samples, and doubles them up to l
 * times while its loss is too near a target to tell which side it is on. The coarse estimate runs
 * the rule of level l - 1 on a prefix of the same samples, so it has exactly the law of that
 * level's fine one.
 *
 *   N_{0,0}   base_samples       eta_l      doublings
 *   R         refinement_power   sigma_l    deviation_of, equation (19)
 *   lambda    grid.targets       U_{0,l}    a refinement's losses
 *   the right side of (21)       refinement_band */
#include "nested/estimators/chunk.h"

#include <math.h>

enum { FINE, COARSE };

struct cvr_refinement {
    bool open[2]; /* the fine and the coarse estimate may yet be refined */
    double losses[2];
};

cvr_refinement *cvr_refinements_make(const cvr_problem *problem, cvr_arena *arena)
{
    return CVR_NEW(arena, cvr_refinement, problem->max_scenarios);
}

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
static double refinement_band(const cvr_request *request, int level, int doublings)
{
    double scale = request->refinement_scale > 0 ? request->refinement_scale
                                                 : 3 / sqrt((double)request->base_samples);
    double power = request->refinement_power;
    return doublings < level ? scale * exp2((level * (1 - power) - doublings) / power) : 0;
}

static double deviation_of(const cvr_chunk *chunk, size_t scenario, double samples)
{
    const cvr_estimation *estimation = chunk->estimation;
    if (estimation->request.sigma > 0)
        return estimation->request.sigma / estimation->problem->scale;
    double sum = chunk->inner.sums[scenario];
    double variance = (chunk->inner.squares[scenario] - sum * sum / samples) / (samples - 1);
    return variance > 0 ? sqrt(variance) : 0;
}

/* Every scenario still open has base_samples * 2^size samples. Returns whether any stays open. */
static bool review(const cvr_chunk *chunk, cvr_refinement *refinements, int size)
{
    const cvr_estimation *estimation = chunk->estimation;
    const cvr_plan *plan = &estimation->state.plan;
    double samples = ldexp((double)estimation->request.base_samples, size);
    int levels[] = {chunk->shape.level, chunk->shape.level - 1};
    double bands[2];
    for (int side = FINE; side <= COARSE; side++)
        bands[side] = size < levels[side] ? INFINITY
                                          : refinement_band(&estimation->request, levels[side],
                                                            size - levels[side]);

    bool any_open = false;
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        cvr_refinement *scenario = &refinements[s];
        if (!scenario->open[FINE] && !scenario->open[COARSE])
            continue;
        double loss =
            cvr_standardise(plan, chunk->scenarios.known[s] + chunk->inner.sums[s] / samples);
        double distance = distance_to_target(&estimation->grid, loss) * plan->pilot.loss_scale;
        double deviation = deviation_of(chunk, s, samples);
        for (int side = FINE; side <= COARSE; side++) {
            if (!scenario->open[side])
                continue;
            scenario->losses[side] = loss;
            scenario->open[side] = isinf(bands[side]) || distance < bands[side] * deviation;
            any_open |= scenario->open[side];
        }
    }
    return any_open;
}

static bool refine(cvr_chunk *chunk, cvr_refinement *refinements)
{
    const cvr_estimation *estimation = chunk->estimation;
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        refinements[s] = (cvr_refinement){.open = {true, chunk->coupled}};
    uint64_t drawn = 0;
    for (int size = chunk->shape.level - chunk->coupled;; size++) {
        uint64_t wanted = (uint64_t)estimation->request.base_samples << size;
        for (size_t s = 0; s < chunk->shape.scenarios; s++)
            if (refinements[s].open[FINE] || refinements[s].open[COARSE])
                cvr_queue_inner(chunk, s, s, drawn, wanted - drawn);
        drawn = wanted;
        if (!cvr_flush_inner(chunk))
            return false;
        if (!review(chunk, refinements, size))
            return true;
    }
}

void cvr_sample_adaptive(cvr_chunk *chunk, cvr_refinement *refinements, double *sums)
{
    const cvr_estimation *estimation = chunk->estimation;
    if (!refine(chunk, refinements))
        return;
    cvr_measures measures[2] = {0};
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        for (int side = FINE; side <= (int)chunk->coupled; side++)
            chunk->tally->add_point(&estimation->grid, refinements[s].losses[side],
                                    chunk->scenarios.weights[s], &measures[side]);
        if ((s + 1) % chunk->shape.group == 0)
            chunk->tally->close_group(&estimation->grid, &measures[FINE],
                                      chunk->coupled ? &measures[COARSE] : NULL,
                                      sums + CVR_LEVEL_TALLY);
    }
}
