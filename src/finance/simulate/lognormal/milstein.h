/* Milstein paths of one lognormal asset. Each step multiplies the spot by a factor that does not
 * depend on it, so one path from 1 serves every starting point, and the steps' order is free. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_MILSTEIN_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_MILSTEIN_H

#include "finance/simulate/noise.h"

typedef struct {
    double vol;
    double log_drift;
} lognormal;

/* The factors by which a path has grown, in its own steps and in half as many. */
typedef struct {
    vec fine;
    vec coarse;
} growths;

/* A step multiplies by 1 + drift + x + x^2 / 2, for a shock x. That is base + (slope z + root
 * 1/2)^2 in its normal z. For a step of twice the length, z is the sum of two normals. */
typedef struct {
    vec base;
    vec coarse_base;
    vec slope;
} milstein_terms;

ALWAYS_INLINE lognormal lognormal_of(const cvr_process *process)
{
    double vol = process->asset->vol;
    return (lognormal){vol, process->drift - 0.5 * vol * vol};
}

/* The root of a step at this level, over that of a step at level 0. */
ALWAYS_INLINE double root_share(int level)
{
    return sqrt(1 / (double)(1 << level));
}

ALWAYS_INLINE milstein_terms milstein_terms_of(lognormal asset, vec root_step)
{
    vec base = 0.5 + asset.log_drift * root_step * root_step;
    return (milstein_terms){base, 2 * base - 0.5, asset.vol * ROOT_HALF * root_step};
}

ALWAYS_INLINE vec step_factor(vec base, vec slope, vec normal)
{
    vec root = slope * normal + ROOT_HALF;
    return base + root * root;
}

ALWAYS_INLINE vec one_step(const milstein_terms *by, vec normal)
{
    return step_factor(by->base, by->slope, normal);
}

ALWAYS_INLINE growths two_steps(const milstein_terms *by, vec first, vec second)
{
    vec coarse = step_factor(by->coarse_base, by->slope, first + second);
    return (growths){one_step(by, first) * one_step(by, second), coarse};
}

ALWAYS_INLINE growths compound(growths before, growths after)
{
    return (growths){before.fine * after.fine, before.coarse * after.coarse};
}

/* Coupled paths, each of an even number of steps. */
typedef struct {
    lognormal asset;
    size_t count;
    size_t steps;
    const double *root_steps; /* or NULL, if all paths have the same */
    double root_step;
    /* Or NULL: each path's first normal. A long path, which it hardly moves, may draw its own. */
    const double *leads;
    double *fine;
    double *coarse; /* may follow straight after the fine ones */
} path_order;

void walk_paths(noise_source *noise, const path_order *order) PER_ISA(walk_paths);

/* One path, cut into a piece for each lane. The growths are the products over the lanes. */
growths walk_in_pieces(noise_source *noise, lognormal asset, double root_step, size_t steps)
    PER_ISA(walk_in_pieces);

#endif
