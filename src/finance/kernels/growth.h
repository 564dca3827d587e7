/* The fast way to sample payoffs on one lognormal asset. Each lane takes its own random level in
 * place, under a mask, so nothing is sorted, gathered or scattered. */
#ifndef CVR_FINANCE_KERNELS_GROWTH_H
#define CVR_FINANCE_KERNELS_GROWTH_H

#include "finance/kernels/paths.h"
#include "mlmc/level_law.h"

/* A Milstein step multiplies by still + z (slope + z bend), for a normal z. For a step of twice the
 * length, z is the sum of two normals. */
typedef struct {
    vec still;
    vec coarse_still;
    vec slope;
    vec bend;
} milstein_factors;

ALWAYS_INLINE milstein_factors milstein_factors_of(const cvr_mover *mover, vec root_step)
{
    double vol = mover->asset->vol;
    vec drift = (mover->drift - 0.5 * vol * vol) * root_step * root_step;
    vec slope = vol * root_step;
    return (milstein_factors){1 + drift, 1 + 2 * drift, slope, 0.5 * slope * slope};
}

ALWAYS_INLINE vec step_factor(const milstein_factors *by, vec still, vec normal)
{
    return still + normal * (by->slope + normal * by->bend);
}

typedef struct {
    const cvr_route *route;
    const cvr_level_law *law;
    size_t lanes;
    const double *uniforms; /* that draw the levels */
    const double *start;
    const double *from[SCHEMES]; /* the factor by which the asset has grown */
    double *to[SCHEMES];
    double *weights[SCHEMES]; /* the level's; at level 0 the coarse one is 0 */
} growth_paths;

/* Milstein steps over the stretch that ends at a stop. Afterwards from = to. */
void grow_to(noise_source *noise, growth_paths *paths, const cvr_stop *stop) PER_ISA(grow_to);

#endif
