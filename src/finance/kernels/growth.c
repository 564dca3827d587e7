#include "finance/kernels/growth.h"

/* Most vectors have no lane past this level, and so need no branch that is hard to predict. */
enum { USUAL_LEVELS = 2 };

typedef struct {
    vec root_share; /* of a step at level 0 */
    vec weight;
} lane_levels;

ALWAYS_INLINE void raise_level(lane_levels *levels, const cvr_level_law *law, vec uniform,
                               int level, double root_share)
{
    vec bound = splat(law->at_least[level]);
    levels->root_share = if_less(uniform, bound, splat(root_share), levels->root_share);
    levels->weight = if_less(uniform, bound, splat(law->weight[level]), levels->weight);
}

/* Two more fine steps and one coarse, in the lanes whose uniform is below the bound. */
ALWAYS_INLINE void step_pair(const milstein_factors *by, vec *growth, const double *normals,
                             vec uniform, vec bound)
{
    unsigned mask = less_mask(uniform, bound);
    vec first = spread_over(normals, mask);
    vec second = spread_over(normals + __builtin_popcount(mask), mask);
    vec fine = step_factor(by, by->still, first) * step_factor(by, by->still, second);
    vec coarse = step_factor(by, by->coarse_still, first + second);
    growth[FINE] = if_less(uniform, bound, growth[FINE] * fine, growth[FINE]);
    growth[COARSE] = if_less(uniform, bound, growth[COARSE] * coarse, growth[COARSE]);
}

ALWAYS_INLINE unsigned lanes_below(vec uniform, double bound)
{
    return (unsigned)__builtin_popcount(less_mask(uniform, splat(bound)));
}

/* What is one step at level 0. */
ALWAYS_INLINE void cross(const milstein_factors *by, vec *growth, noise_source *noise,
                         double **next, const cvr_level_law *law, vec uniform, int deepest)
{
    unsigned refined = lanes_below(uniform, law->at_least[1]);
    const double *normals =
        take_normals(noise, next, LANES + refined + 2 * lanes_below(uniform, law->at_least[2]));
    vec bound = splat(law->at_least[1]);
    vec first = load(normals);
    vec second = spread_over(normals + LANES, less_mask(uniform, bound));
    vec fine = growth[FINE] * step_factor(by, by->still, first);
    growth[FINE] = if_less(uniform, bound, fine * step_factor(by, by->still, second), fine);
    growth[COARSE] *= step_factor(by, by->coarse_still, first + second);
    step_pair(by, growth, normals + LANES + refined, uniform, splat(law->at_least[2]));
    for (int level = USUAL_LEVELS + 1; level <= deepest; level++) {
        unsigned count = 2 * lanes_below(uniform, law->at_least[level]);
        for (size_t pair = 0; pair < (size_t)1 << (level - 2); pair++)
            step_pair(by, growth, take_normals(noise, next, count), uniform,
                      splat(law->at_least[level]));
    }
}

/* Returns the deepest level of any lane, or USUAL_LEVELS. */
ALWAYS_INLINE int find_levels(const cvr_level_law *law, vec uniform, lane_levels *levels)
{
    const double root_half = 0.7071067811865476;
    *levels = (lane_levels){splat(1), splat(law->weight[0])};
    raise_level(levels, law, uniform, 1, root_half);
    raise_level(levels, law, uniform, 2, 0.5);
    int level = USUAL_LEVELS;
    for (double root_share = 0.5; less_mask(uniform, splat(law->at_least[level + 1]));)
        raise_level(levels, law, uniform, ++level, root_share *= root_half);
    return level;
}

void grow_to(noise_source *noise, growth_paths *paths, const cvr_stop *stop)
{
    const growth_paths own = *paths; /* a copy, which no store can change */
    const cvr_asset asset = *own.route->movers->asset;
    const cvr_mover mover = {&asset, .drift = own.route->movers->drift};
    const size_t steps = stop->steps;
    const double per_step = 1 / (double)(ptrdiff_t)steps;
    const vec from = splat(stop > own.route->stops ? stop[-1].time : 0);
    const double to = stop->time;
    /* Apart from the main loop, which a wrong branch would make wait for the root. */
    for (size_t i = 0; i < own.lanes; i += LANES)
        store(own.weights[FINE] + i,
              vec_sqrt(positive_part(to - vec_max(from, load(own.start + i))) * per_step));

    double *next = noise->next;
    for (size_t i = 0; i < own.lanes; i += LANES) {
        vec uniform = load(own.uniforms + i);
        lane_levels levels;
        int deepest = find_levels(own.law, uniform, &levels);
        milstein_factors by =
            milstein_factors_of(&mover, load(own.weights[FINE] + i) * levels.root_share);
        vec growth[SCHEMES] = {load(own.from[FINE] + i), load(own.from[COARSE] + i)};
        for (size_t step = 0; step < steps; step++)
            cross(&by, growth, noise, &next, own.law, uniform, deepest);
        store(own.to[FINE] + i, growth[FINE]);
        store(own.to[COARSE] + i, growth[COARSE]);
        store(own.weights[FINE] + i, levels.weight);
        store(own.weights[COARSE] + i,
              if_less(uniform, splat(own.law->at_least[1]), levels.weight, splat(0)));
    }
    noise->next = next;
    paths->from[FINE] = own.to[FINE];
    paths->from[COARSE] = own.to[COARSE];
}
