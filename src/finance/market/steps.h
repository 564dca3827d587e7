/* For the files in models/: loops that apply a formula for one vector to whole columns. */
#ifndef CVR_FINANCE_MARKET_STEPS_H
#define CVR_FINANCE_MARKET_STEPS_H

#include "finance/market/model.h"
#include "simd/functions.h"

/* Each file defines this. */
#define MODEL(name) const cvr_model ISA_NAME(cvr_##name##_model)

/* The spot after a time dt in which the Brownian motion moves by root_dt * normal. */
typedef vec (*step_formula)(const cvr_asset *asset, double drift, vec spot, vec dt, vec root_dt,
                            vec normal);

ALWAYS_INLINE void walk_by(step_formula step, const cvr_walk *shared)
{
    /* Copies, which the compiler knows that no store can change. */
    const cvr_walk walk = *shared;
    const cvr_asset asset = *walk.asset;
    const double root_half = 0.7071067811865476;
    for (size_t i = 0; i < walk.lanes; i += LANES) {
        vec spot = load(walk.from + i);
        vec dt = load(walk.step + i);
        vec root_dt = walk.sign * load(walk.root_step + i);
        const double *normal = walk.normals + i;
        if (walk.coarse) {
            for (size_t s = 0; s < walk.steps; s += 2, normal += 2 * walk.normal_stride) {
                vec merged = (load(normal) + load(normal + walk.normal_stride)) * root_half;
                spot = step(&asset, walk.drift, spot, 2 * dt, root_dt * (2 * root_half), merged);
            }
        } else {
            for (size_t s = 0; s < walk.steps; s++, normal += walk.normal_stride)
                spot = step(&asset, walk.drift, spot, dt, root_dt, load(normal));
        }
        store(walk.to + i, spot);
    }
}

#endif
