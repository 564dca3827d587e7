/* Levels with a set number of inner samples: mlmc, nested_mc, the adaptive estimator's tail means,
 * and, when each scenario is a line, the smoothed estimator. The coarse term is the mean over equal
 * parts of the fine one's samples, and each part has the law of the level below. */
#include "nested/workings.h"

static void add_estimate(const cvr_chunk *chunk, size_t scenario, const double *sums,
                         double samples, double weight, cvr_measures *to)
{
    const cvr_solver *solver = chunk->solver;
    const cvr_plan *plan = &solver->state.plan;
    size_t nodes = chunk->shape.nodes;
    const double *known = solver->known + scenario * nodes;
    double losses[CVR_MAX_NODES];
    double per_sample = 1 / samples;
    for (size_t k = 0; k < nodes; k++)
        losses[k] = cvr_standardise(plan, known[k] + sums[k] * per_sample);
    if (nodes == 1)
        chunk->tally->add_point(&solver->grid, losses[0], weight, to);
    else
        chunk->tally->add_line(&solver->grid, solver->line, losses, weight, to);
}

void cvr_sample_fixed(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    const cvr_shape *shape = &chunk->shape;
    size_t parts = chunk->coupled ? shape->parts : 1;
    if (!cvr_sample_in_parts(chunk, parts))
        return;
    cvr_measures fine = {0};
    cvr_measures coarse = {0};
    for (size_t s = 0; s < shape->scenarios; s++) {
        double *sums = solver->inner_sums + s * (parts + 1) * shape->nodes;
        for (size_t part = 0; chunk->coupled && part < parts; part++)
            add_estimate(chunk, s, sums + part * shape->nodes, (double)shape->inner / (double)parts,
                         solver->weights[s] / (double)parts, &coarse);
        for (size_t part = 1; part <= parts; part++)
            for (size_t k = 0; k < shape->nodes; k++)
                sums[k] += sums[part * shape->nodes + k];
        add_estimate(chunk, s, sums, (double)shape->inner, solver->weights[s], &fine);
        if ((s + 1) % shape->group == 0)
            chunk->tally->close_group(&solver->grid, &fine, chunk->coupled ? &coarse : NULL,
                                      solver->values + CVR_LEVEL_TALLY);
    }
}
