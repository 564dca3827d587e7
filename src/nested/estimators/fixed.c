/* Levels with a set number of inner samples: equations (13) and (14) in section 2.5 of the paper,
 * with an antithetic coarse estimate. They serve mlmc, nested_mc (section 2.3), the adaptive
 * estimator's tail means and, when each scenario is a line, the smoothed estimator.
 *
 * `fine` holds the measures of U_{0,l}, from N_{0,l} = shape.inner samples. `coarse` is their mean
 * over equal parts of those samples, each of which has the law of U_{0,l-1}. */
#include "nested/estimators/chunk.h"

static void add_estimate(const cvr_chunk *chunk, size_t scenario, const double *inner,
                         double samples, double weight, cvr_measures *to)
{
    const cvr_estimation *estimation = chunk->estimation;
    const cvr_plan *plan = &estimation->state.plan;
    size_t nodes = chunk->shape.nodes;
    const double *known = chunk->scenarios.known + scenario * nodes;
    double losses[CVR_MAX_NODES];
    double per_sample = 1 / samples;
    for (size_t k = 0; k < nodes; k++)
        losses[k] = cvr_standardise(plan, known[k] + inner[k] * per_sample);
    if (nodes == 1)
        chunk->tally->add_point(&estimation->grid, losses[0], weight, to);
    else
        chunk->tally->add_line(&estimation->grid, chunk->line, losses, weight, to);
}

void cvr_sample_fixed(cvr_chunk *chunk, double *sums)
{
    const cvr_estimation *estimation = chunk->estimation;
    const cvr_shape *shape = &chunk->shape;
    size_t parts = chunk->coupled ? shape->parts : 1;
    if (!cvr_sample_in_parts(chunk, parts))
        return;
    cvr_measures fine = {0};
    cvr_measures coarse = {0};
    for (size_t s = 0; s < shape->scenarios; s++) {
        double *inner = chunk->inner.sums + s * (parts + 1) * shape->nodes;
        for (size_t part = 0; chunk->coupled && part < parts; part++)
            add_estimate(chunk, s, inner + part * shape->nodes,
                         (double)shape->inner / (double)parts,
                         chunk->scenarios.weights[s] / (double)parts, &coarse);
        for (size_t part = 1; part <= parts; part++)
            for (size_t k = 0; k < shape->nodes; k++)
                inner[k] += inner[part * shape->nodes + k];
        add_estimate(chunk, s, inner, (double)shape->inner, chunk->scenarios.weights[s], &fine);
        if ((s + 1) % shape->group == 0)
            chunk->tally->close_group(&estimation->grid, &fine, chunk->coupled ? &coarse : NULL,
                                      sums + CVR_LEVEL_TALLY);
    }
}
