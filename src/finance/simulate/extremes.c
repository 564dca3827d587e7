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
        store(step->logs[0] + i, log_of_spot(walk->from + i));
    walk->process->model->volatility(walk, step->volatility);
}

/* A coarse step gets a midpoint from the fine normals. Its two bridges together have the law of a
 * single step's, and stay close to the fine path's. */
static void find_bridges(watched_step *step, const cvr_walk *walk)
{
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        vec after = log_of_spot(walk->to + i);
        vec spread = load(step->volatility + i) * load(walk->root_step + i);
        store(step->variance + i, spread * spread);
        store(step->lean + i, splat(0));
        store(step->logs[1 + walk->coarse] + i, after);
        if (walk->coarse) {
            vec skew = load(walk->normals + i) - load(walk->normals + walk->normal_stride + i);
            store(step->logs[1] + i,
                  0.5 * (load(step->logs[0] + i) + after + walk->sign * spread * skew));
        }
    }
}

/* A random variance counts by its mean over both ends, and by what it would be halfway to a level.
 * Without these a barrier's price is out by several percent in a monthly step. */
static void bend_bridge(watched_step *step, cvr_walk walk)
{
    const cvr_model *model = walk.process->model;
    const double leverage = model->leverage(walk.process->asset);
    walk.from = walk.to;
    model->volatility(&walk, step->volatility);
    for (size_t i = 0; i < walk.lanes; i += LANES) {
        vec half = 0.5 * load(walk.step + i);
        vec vol = load(step->volatility + i);
        store(step->variance + i, 0.5 * load(step->variance + i) + half * vol * vol);
        store(step->lean + i, half * leverage);
    }
}

/* An extreme is the level that the bridge passes with the chance exp(-depth / 2). */
static void find_extremes(watched_step *step, const cvr_walk *walk, const double *depths)
{
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        vec low = splat(INFINITY);
        vec high = -low;
        for (size_t k = 0; k <= walk->coarse; k++) {
            vec before = load(step->logs[k] + i);
            vec after = load(step->logs[k + 1] + i);
            vec depth = load(depths + k * walk->stride + i);
            vec lean = 0.25 * depth * load(step->lean + i);
            vec stray = vec_sqrt((after - before) * (after - before) + lean * lean +
                                 load(step->variance + i) * depth);
            low = vec_min(vec_min(low, after), 0.5 * (before + after + lean - stray));
            high = vec_max(vec_max(high, after), 0.5 * (before + after + lean + stray));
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
    find_bridges(step, walk);
    if (walk->process->model->leverage)
        bend_bridge(step, *walk);
    if (plan->draws_extremes)
        find_extremes(step, walk, depths);
    cvr_watched_step seen = {.lanes = walk->lanes,
                             .bridges = 1 + (size_t)walk->coarse,
                             .logs = {step->logs[0], step->logs[1], step->logs[2]},
                             .variance = step->variance,
                             .lean = step->lean,
                             .lows = step->lows,
                             .highs = step->highs};
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++) {
        seen.is_drawn = cvr_draws_extreme(plan, m);
        if (m->observer->watch && m->source == column)
            m->observer->watch(row + m->column * walk->stride, &seen, m->level);
    }
}

void walk_as_one_step(const cvr_walk *walk)
{
    double step[MOST_LANES];
    double root_step[MOST_LANES];
    double normals[2 * MOST_LANES] = {0};
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        store(step + i, 2 * load(walk->step + i));
        store(root_step + i, 2 * ROOT_HALF * load(walk->root_step + i));
    }
    for (size_t i = 0; i < 2 * walk->lanes; i += LANES)
        store(normals + i, ROOT_HALF * (load(walk->normals + i) +
                                        load(walk->normals + walk->normal_stride + i)));
    cvr_walk whole = *walk;
    whole.steps = 1;
    whole.coarse = false;
    whole.step = step;
    whole.root_step = root_step;
    whole.normals = normals;
    walk->process->walk(&whole);
}
