#include "finance/simulate/extremes.h"

void draw_depths(const noise_source *noise, double *depths, size_t lanes)
{
    cvr_uniforms(noise->random, depths, lanes);
    for (size_t i = 0; i < lanes; i += LANES)
        store(depths + i, -2 * vec_log(in_lanes(i, lanes, load(depths + i), splat(1))));
}

ALWAYS_INLINE vec log_of_spot(const double *spot)
{
    return vec_log(vec_max(splat(1e-300), load(spot)));
}

void note_start(watched_step *step, const cvr_walk *walk)
{
    for (size_t i = 0; i < walk->lanes; i += LANES)
        store(step->log_before + i, log_of_spot(walk->from + i));
    walk->process->model->volatility(walk, step->volatility);
}

/* How far a Brownian bridge between two logs strays, up or down, from their mean. */
ALWAYS_INLINE vec reach(vec before, vec after, vec variance, vec depth)
{
    return 0.5 * vec_sqrt((after - before) * (after - before) + variance * depth);
}

/* A coarse step gets a midpoint from the fine normals, and then the fine steps' two depths. Its
 * extremes have the law of a single step's, and stay close to the fine path's. */
static void find_extremes(watched_step *step, const cvr_walk *walk, const double *depths)
{
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        vec before = load(step->log_before + i);
        vec after = log_of_spot(walk->to + i);
        vec spread = load(step->volatility + i) * load(walk->root_step + i);
        vec middle = after;
        if (walk->coarse) {
            vec skew = load(walk->normals + i) - load(walk->normals + walk->normal_stride + i);
            middle = 0.5 * (before + after + walk->sign * spread * skew);
        }
        vec first = reach(before, middle, spread * spread, load(depths + i));
        vec low = 0.5 * (before + middle) - first;
        vec high = 0.5 * (before + middle) + first;
        if (walk->coarse) {
            vec second = reach(middle, after, spread * spread, load(depths + walk->stride + i));
            low = vec_min(low, 0.5 * (middle + after) - second);
            high = vec_max(high, 0.5 * (middle + after) + second);
        }
        store(step->lows + i, low);
        store(step->highs + i, high);
    }
}

void watch_step(watched_step *step, const cvr_walk *walk, const cvr_path_plan *plan,
                const double *depths)
{
    size_t column = walk->process->column;
    double *row = walk->to - column * walk->stride;
    find_extremes(step, walk, depths);
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++)
        if (m->observer->watch && m->source == column)
            m->observer->watch(row + m->column * walk->stride, step->lows, step->highs,
                               walk->lanes);
}
