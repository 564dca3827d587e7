#include "finance/plan/coupling.h"

#include <math.h>

/* A ratio's variance is about the horizon over T for each asset, and a few more in the tail. */
static const double PATIENCE = 2.7;
static const double ASSETS_IN_THE_TAIL = 4;
static const double LEAST_VOL = 1e-3;

/* In place, by Gauss and Jordan. A positive definite matrix needs no pivoting. */
static void invert(double *matrix, size_t size)
{
    for (size_t k = 0; k < size; k++) {
        double *pivot = matrix + k * size;
        const double inverse = 1 / pivot[k];
        pivot[k] = 1;
        for (size_t j = 0; j < size; j++)
            pivot[j] *= inverse;
        for (double *row = matrix; row < matrix + size * size; row += size) {
            if (row == pivot)
                continue;
            const double multiple = row[k];
            row[k] = 0;
            for (size_t j = 0; j < size; j++)
                row[j] -= multiple * pivot[j];
        }
    }
}

/* Its one Brownian motion must explain where a scenario leaves it, to within a deviation. */
static bool can_be_steered(const cvr_process *process, double horizon)
{
    const cvr_asset *asset = process->asset;
    const double premium = asset->drifts_as_priced ? 0 : asset->drift - process->drift;
    return process->model->extra_brownians == 0 &&
           asset->vol > fmax(LEAST_VOL, fabs(premium) * sqrt(horizon));
}

const cvr_coupling *cvr_coupling_make(const cvr_builder *builder, const cvr_path_plan *plan,
                                      double end)
{
    const cvr_linked_drivers *linked = &builder->drivers->linked;
    const double horizon = builder->book->horizon;
    const size_t size = plan->process_count;
    const double patience = PATIENCE * ((double)size + ASSETS_IN_THE_TAIL) * horizon;
    bool is_worth_it = end - horizon >= patience / 2;
    for (const cvr_process *p = plan->processes; p < plan->processes + size; p++)
        is_worth_it &= can_be_steered(p, horizon);
    if (!is_worth_it)
        return NULL;
    cvr_coupling *coupling = CVR_NEW(builder->arena, cvr_coupling, 1);
    double *medians = CVR_NEW(builder->arena, double, size);
    double *precision = CVR_NEW(builder->arena, double, size *size);
    if (builder->arena->failed)
        return NULL;
    for (size_t i = 0; i < size; i++) {
        const cvr_process *process = &plan->processes[i];
        const double vol = process->asset->vol;
        medians[i] = process->asset->spot * exp((process->drift - 0.5 * vol * vol) * horizon);
        for (size_t j = 0; j < size; j++)
            precision[i * size + j] =
                linked->matrix[process->driver * linked->size + plan->processes[j].driver];
        precision[i * size + i] += CVR_RIDGE;
    }
    invert(precision, size);
    *coupling = (cvr_coupling){patience, medians, precision};
    return coupling;
}
