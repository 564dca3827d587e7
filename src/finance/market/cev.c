/* Constant elasticity of variance: dS = drift S dt + vol spot^(1 - beta) S^beta dW, absorbed at 0.
 */
#include "finance/market/steps.h"

ALWAYS_INLINE vec local_vol(const cvr_asset *asset, vec spot)
{
    vec moneyness = vec_max(splat(1e-100), spot * (1 / asset->spot));
    return asset->vol * vec_exp((asset->parameters[0] - 1) * vec_log(moneyness));
}

ALWAYS_INLINE vec milstein_step(const cvr_asset *asset, vec spot, vec dt, vec root_dt, vec normal)
{
    vec spread = local_vol(asset, spot) * root_dt;
    /* Near 0 the diffusion's slope has no bound, and the correction would throw the path far up. */
    vec slope = vec_min(splat(1), asset->parameters[0] * vec_abs(spread));
    vec correction = 0.5 * vec_abs(spread) * slope * (normal * normal - 1);
    return positive_part(spot * (1 + asset->drift * dt + spread * normal + correction));
}

/* The same for the usual beta of 1/2, with no power and no division. */
ALWAYS_INLINE vec square_root_step(const cvr_asset *asset, vec spot, vec dt, vec root_dt,
                                   vec normal)
{
    vec spread = asset->vol * root_dt * vec_sqrt(asset->spot * spot);
    vec bend = vec_min(vec_abs(spread), 0.5 * asset->vol * asset->vol * asset->spot * dt);
    return positive_part(spot * (1 + asset->drift * dt) + spread * normal +
                         0.5 * bend * (normal * normal - 1));
}

static void milstein(const cvr_walk *walk)
{
    if (walk->process->asset->parameters[0] == 0.5)
        walk_by(square_root_step, walk);
    else
        walk_by(milstein_step, walk);
}

/* Bounded for the same reason. It only shapes a path within a step, so the limit is the same. */
static void volatility(const cvr_walk *walk, double *out)
{
    for (size_t i = 0; i < walk->lanes; i += LANES)
        store(out + i,
              vec_min(splat(4 * walk->vol), local_vol(walk->process->asset, load(walk->from + i))));
}

MODEL(cev) = {
    .info = {.name = "cev", .parameters = {{"beta", 0, 1}}},
    .milstein = milstein,
    .volatility = volatility,
};
