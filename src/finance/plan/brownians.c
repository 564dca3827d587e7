/* A path's Brownian motions, as weights on as few independent ones as will do. */
#include "finance/market/curve.h"
#include "finance/plan/path_plan.h"

#include <stdlib.h>

static cvr_brownian brownian_of(const double *weights, size_t count, size_t first_factor,
                                cvr_arena *arena)
{
    size_t used = 0;
    for (size_t f = 0; f < count; f++)
        used += weights[f] != 0;
    cvr_brownian brownian = {.loadings = CVR_NEW(arena, cvr_loading, used)};
    for (size_t f = 0; brownian.loadings && f < count; f++)
        if (weights[f] != 0)
            brownian.loadings[brownian.count++] = (cvr_loading){first_factor + f, weights[f]};
    return brownian;
}

static bool is_driven(const cvr_process *process, size_t which)
{
    return process->currency ? cvr_rate_is_random(process->currency) : which == 0;
}

/* New factors for the first or the second Brownian motion of each process that has one. The
 * short rates' second ones are correlated as their first ones are. */
static void add_factors(const cvr_builder *builder, cvr_path_plan *plan, size_t which)
{
    const cvr_linked_drivers *linked = &builder->drivers->linked;
    const cvr_process *processes = plan->processes;
    size_t size = plan->process_count;
    double *matrix = calloc(2 * size * size + 1, sizeof *matrix);
    if (!matrix) {
        builder->arena->failed = true;
        return;
    }
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; is_driven(&processes[i], which) && j < size; j++)
            if (is_driven(&processes[j], which))
                matrix[i * size + j] =
                    linked->matrix[processes[i].driver * linked->size + processes[j].driver];
    double *root = matrix + size * size;
    size_t leading_rank = 0;
    size_t rank = 0;
    /* Part of a positive semi-definite matrix is one too. */
    (void)cvr_correlation_root(size, matrix, size, root, &leading_rank, &rank);
    for (size_t i = 0; i < size; i++)
        if (is_driven(&processes[i], which))
            plan->brownians[processes[i].brownian + which] =
                brownian_of(root + i * size, rank, plan->factors, builder->arena);
    plan->factors += rank;
    free(matrix);
}

static void share_scenario_factors(const cvr_builder *builder, cvr_path_plan *plan)
{
    const cvr_linked_drivers *linked = &builder->drivers->linked;
    plan->factors = plan->scenario_factors = linked->asset_rank;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        plan->brownians[p->brownian] =
            brownian_of(linked->root + p->driver * linked->size, plan->factors, 0, builder->arena);
}

static void add_own_factors(const cvr_builder *builder, cvr_path_plan *plan)
{
    const double whole = 1;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        for (size_t k = 1; p->asset && k <= p->model->extra_brownians; k++)
            plan->brownians[p->brownian + k] =
                brownian_of(&whole, 1, plan->factors++, builder->arena);
}

void cvr_plan_brownians(const cvr_builder *builder, bool real_world, cvr_path_plan *plan)
{
    for (cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        p->brownian = plan->brownian_count;
        plan->brownian_count += 1 + p->model->extra_brownians;
    }
    plan->brownians = CVR_NEW(builder->arena, cvr_brownian, plan->brownian_count);
    if (!plan->brownians)
        return;
    if (real_world)
        share_scenario_factors(builder, plan);
    else
        add_factors(builder, plan, 0);
    if (plan->has_rates)
        add_factors(builder, plan, 1);
    add_own_factors(builder, plan);
    plan->is_uncorrelated = plan->factors == plan->brownian_count;
    for (size_t b = 0; b < plan->brownian_count; b++)
        plan->is_uncorrelated &=
            plan->brownians[b].count == 1 && plan->brownians[b].loadings->factor == b;
}
