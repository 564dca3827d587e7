/* Geometric Brownian motion: dS = drift S dt + vol S dW. */
#include "finance/market/steps.h"

ALWAYS_INLINE vec milstein_step(const cvr_asset *asset, vec spot, vec dt, vec root_dt, vec normal)
{
    vec shock = asset->vol * root_dt * normal;
    vec still = 1 + (asset->drift - 0.5 * asset->vol * asset->vol) * dt;
    return spot * (still + shock * (1 + 0.5 * shock));
}

ALWAYS_INLINE vec exact_step(const cvr_asset *asset, vec spot, vec dt, vec root_dt, vec normal)
{
    return spot * lognormal_growth(asset->vol, asset->drift, dt, root_dt * normal);
}

static void milstein(const cvr_walk *walk)
{
    walk_by(milstein_step, walk);
}

static void exact(const cvr_walk *walk)
{
    walk_by(exact_step, walk);
}

static void volatility(const cvr_walk *walk, double *out)
{
    for (size_t i = 0; i < walk->lanes; i += LANES)
        store(out + i, splat(walk->vol));
}

MODEL(gbm) = {
    .info = {.name = "gbm"},
    .lognormal = true,
    .milstein = milstein,
    .exact = exact,
    .volatility = volatility,
};
