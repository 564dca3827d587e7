/* Levels with a set number of inner samples: equations (13) and (14) in section 2.5 of the paper,
 * with an antithetic coarse estimate. They serve mlmc, nested_mc (section 2.3), the adaptive
 * estimator's tail means and, when each scenario is a line, the smoothed estimator.
 *
 * `fine` holds the measures of U_{0,l}, from N_{0,l} = shape.inner samples. `coarse` is their mean
 * over equal parts of those samples, each of which has the law of U_{0,l-1}. */
#include "nested/estimators/chunk.h"

#include <math.h>

/* An estimate is damped beyond a step of this many deviations of the loss, or of its own noise. */
static const double LEAST_STEP = 0.5;
static const double NOISES_IN_A_STEP = 4;
/* Any wider, and the blur's bias would cancel that of the noise just where the levels measure it.
 */
static const double NOISES_IN_A_BLUR = 4;

/* The sums of some of a scenario's inner samples, at each node. */
typedef struct {
    size_t scenario;
    double samples;
    const double *sums;
    const double *halves; /* the two, side by side, if the shape damps */
} estimate;

static double blur_width(const cvr_pilot_findings *pilot, double samples)
{
    return NOISES_IN_A_BLUR * sqrt(pilot->inner_variance / samples) / pilot->loss_scale;
}

static void add_loss(const cvr_chunk *chunk, const estimate *found, const double *sums,
                     double samples, double weight, cvr_measures *to)
{
    const cvr_estimation *estimation = chunk->estimation;
    const cvr_plan *plan = &estimation->state.plan;
    size_t nodes = chunk->shape.nodes;
    const double *known = chunk->scenarios.known + found->scenario * nodes;
    double losses[CVR_MAX_NODES];
    double per_sample = 1 / samples;
    losses[0] = cvr_standardise(plan, known[0] + sums[0] * per_sample);
    for (size_t k = 1; k < nodes; k++)
        losses[k] = cvr_standardise(plan, known[k] + sums[k] * per_sample);
    if (nodes > 1)
        chunk->tally->add_line(&estimation->grid, chunk->line, losses, weight, to);
    else if (chunk->shape.blurs)
        chunk->tally->add_blurred(&estimation->grid, losses[0],
                                  blur_width(&plan->pilot, found->samples), weight, to);
    else
        chunk->tally->add_point(&estimation->grid, losses[0], weight, to);
}

/* The furthest that an estimate is believed to lie from its quieter half, in sums. */
static double longest_step(const cvr_pilot_findings *pilot, double samples)
{
    return fmax(LEAST_STEP * pilot->loss_scale * samples,
                NOISES_IN_A_STEP * sqrt(pilot->inner_variance * samples));
}

/* One heavy sample can carry any scenario far into the tail, where it outweighs a thousand that
 * belong there. So the measures are followed from the quieter half for one step toward the
 * estimate, and from there in a straight line, which is how they respond to that sample once there
 * are many more. The bias that is left goes with the levels, like that of all inner noise. */
static void add_estimate(const cvr_chunk *chunk, estimate found, double weight, cvr_measures *to)
{
    size_t nodes = chunk->shape.nodes;
    size_t middle = nodes / 2;
    const double *quiet = found.halves;
    if (chunk->shape.damps && fabs(quiet[nodes + middle]) < fabs(quiet[middle]))
        quiet += nodes;
    double steps = chunk->shape.damps
                       ? fabs(found.sums[middle] - 2 * quiet[middle]) /
                             longest_step(&chunk->estimation->state.plan.pilot, found.samples)
                       : 0;
    if (steps <= 1) {
        add_loss(chunk, &found, found.sums, found.samples, weight, to);
        return;
    }
    double stepped[CVR_MAX_NODES] = {0};
    for (size_t k = 0; k < nodes; k++)
        stepped[k] = 2 * quiet[k] + (found.sums[k] - 2 * quiet[k]) / steps;
    add_loss(chunk, &found, stepped, found.samples, weight * steps, to);
    add_loss(chunk, &found, quiet, found.samples / 2, weight * (1 - steps), to);
}

/* Makes each slot of the tree the sum of all under it. */
static void add_up_tree(double *slots, size_t leaves, size_t nodes)
{
    for (size_t pair = 0; pair + 1 < leaves; pair++)
        for (size_t k = 0; k < nodes; k++)
            slots[(leaves + pair) * nodes + k] +=
                slots[2 * pair * nodes + k] + slots[(2 * pair + 1) * nodes + k];
}

/* One of `parts` equal parts of a scenario's samples. */
static estimate part_of(const cvr_chunk *chunk, size_t scenario, size_t leaves, size_t parts,
                        size_t part)
{
    size_t nodes = chunk->shape.nodes;
    const double *slots = chunk->inner.sums + scenario * cvr_slots_for(leaves) * nodes;
    size_t slot = 2 * (leaves - parts) + part;
    return (estimate){scenario, (double)chunk->shape.inner / (double)parts, slots + slot * nodes,
                      slots + (chunk->shape.damps ? 2 * (slot - leaves) * nodes : 0)};
}

void cvr_sample_fixed(cvr_chunk *chunk, double *sums)
{
    const cvr_shape *shape = &chunk->shape;
    const bool coupled = chunk->coupled;
    size_t parts = coupled ? shape->parts : 1;
    size_t leaves = parts << shape->damps;
    if (!cvr_sample_in_parts(chunk, leaves))
        return;
    cvr_measures fine = {0};
    cvr_measures coarse = {0};
    for (size_t s = 0; s < shape->scenarios; s++) {
        double weight = chunk->scenarios.weights[s];
        add_up_tree(chunk->inner.sums + s * cvr_slots_for(leaves) * shape->nodes, leaves,
                    shape->nodes);
        add_estimate(chunk, part_of(chunk, s, leaves, 1, 0), weight, &fine);
        for (size_t part = 0; coupled && part < parts; part++)
            add_estimate(chunk, part_of(chunk, s, leaves, parts, part), weight / (double)parts,
                         &coarse);
        if ((s + 1) % shape->group == 0)
            chunk->tally->close_group(&chunk->estimation->grid, &fine, coupled ? &coarse : NULL,
                                      sums + CVR_LEVEL_TALLY);
    }
}
