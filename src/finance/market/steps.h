/* For an asset's model: the loop that applies a step for one vector to whole columns. */
#ifndef CVR_FINANCE_MARKET_STEPS_H
#define CVR_FINANCE_MARKET_STEPS_H

#include "finance/market/process.h"
#include "simd/functions.h"

/* Each file defines this. */
#define MODEL(name) const cvr_model ISA_NAME(cvr_##name##_model)

/* The spot after a time dt in which the Brownian motion moves by root_dt * normal. The asset has
 * the volatility and the drift that hold for this step. */
typedef vec (*step_formula)(const cvr_asset *asset, vec spot, vec dt, vec root_dt, vec normal);

ALWAYS_INLINE void walk_row_by(step_formula step, const cvr_asset *asset, const cvr_walk *walk)
{
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        vec spot = load(walk->from + i);
        vec dt = load(walk->step + i);
        vec root_dt = walk->sign * load(walk->root_step + i);
        vec mean = walk->brownian_drift * root_dt;
        const double *normal = walk->normals + i;
        if (walk->coarse) {
            for (size_t s = 0; s < walk->steps; s += 2, normal += 2 * walk->normal_stride) {
                vec sum = load(normal) + load(normal + walk->normal_stride) + 2 * mean;
                spot = step(asset, spot, 2 * dt, root_dt * (2 * ROOT_HALF), sum * ROOT_HALF);
            }
        } else {
            for (size_t s = 0; s < walk->steps; s++, normal += walk->normal_stride)
                spot = step(asset, spot, dt, root_dt, load(normal) + mean);
        }
        store(walk->to + i, spot);
    }
}

ALWAYS_INLINE void walk_by(step_formula step, const cvr_walk *shared)
{
    /* Copies, which the compiler knows that no store can change. */
    cvr_walk walk = *shared;
    cvr_asset asset = *walk.process->asset;
    asset.vol = walk.vol;
    asset.drift = walk.process->drift;
    for (size_t row = 0; row < walk.rows; row++, cvr_next_row(&walk))
        walk_row_by(step, &asset, &walk);
}

/* For a model's `exact` and the fast paths: the factor by which a lognormal spot grows. */
ALWAYS_INLINE vec lognormal_growth(double vol, double drift, vec dt, vec brownian)
{
    return vec_exp((drift - 0.5 * vol * vol) * dt + vol * brownian);
}

#endif
