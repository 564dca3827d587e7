#include "finance/kernels/paths.h"

enum { GROWTH, LOG_BEFORE = GROWTH, VOLATILITY, LOWS, HIGHS, DEPTHS, SCRATCH_COLUMNS = DEPTHS + 2 };

stepper make_stepper(size_t width, size_t most_movers, cvr_arena *arena)
{
    size_t stride = width + 8; /* room for a vector, and columns do not collide in the cache */
    stepper engine = {
        .width = width,
        .stride = stride,
        .noise = make_noise_source(width, most_movers, arena),
        .ones = CVR_NEW(arena, double, stride),
        .step = CVR_NEW(arena, double, stride),
        .root_step = CVR_NEW(arena, double, stride),
        .scratch = CVR_NEW(arena, double, stride *SCRATCH_COLUMNS),
    };
    if (engine.ones)
        fill_column(engine.ones, 1, stride);
    return engine;
}

static double *scratch(const stepper *engine, size_t column)
{
    return engine->scratch + column * engine->stride;
}

static int schemes_of(const journey *trip)
{
    return trip->to[COARSE] ? 2 : 1;
}

static void set_steps(stepper *engine, const journey *trip, double from, double to, size_t steps)
{
    double share = 1 / (double)(ptrdiff_t)steps;
    for (size_t i = 0; i < trip->lanes; i += LANES) {
        vec end = trip->end ? vec_min(splat(to), load(trip->end + i)) : splat(to);
        vec step = positive_part(end - vec_max(splat(from), load(trip->start + i))) * share;
        store(engine->step + i, step);
        store(engine->root_step + i, vec_sqrt(step));
    }
}

/* Turns free normals into those of a Brownian bridge. */
static void pin(const stepper *engine, const journey *trip, double *normals, size_t steps,
                double time)
{
    double step = engine->step[0];
    double root_step = sqrt(step);
    for (size_t s = 0; s < steps; s++) {
        double left = fmax(step, trip->latest - time - (double)s * step);
        double freedom = left > step * (1 + 1e-9) ? sqrt(1 - step / left) : 0;
        for (size_t f = 0; f < trip->route->factors; f++, normals += trip->lanes) {
            double *to_go = trip->pinned + f * engine->stride;
            for (size_t i = 0; i < trip->lanes; i += LANES) {
                vec normal = load(to_go + i) * (root_step / left) + freedom * load(normals + i);
                store(normals + i, normal);
                add_to(to_go + i, -root_step * normal);
            }
        }
    }
}

ALWAYS_INLINE vec log_of_spot(const double *spot)
{
    return vec_log(vec_max(splat(1e-300), load(spot)));
}

/* How far a Brownian bridge between two logs strays, up or down, from their mean. */
ALWAYS_INLINE vec reach(vec before, vec after, vec variance, vec depth)
{
    return 0.5 * vec_sqrt((after - before) * (after - before) + variance * depth);
}

/* A coarse step gets a midpoint from the fine normals, and then the fine steps' two depths. Its
 * extremes have the law of a single step's, and stay close to the fine path's. */
static void find_extremes(const stepper *engine, const cvr_walk *walk)
{
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        vec before = load(scratch(engine, LOG_BEFORE) + i);
        vec after = log_of_spot(walk->to + i);
        vec spread = load(scratch(engine, VOLATILITY) + i) * load(walk->root_step + i);
        vec middle = after;
        if (walk->coarse) {
            vec skew = load(walk->normals + i) - load(walk->normals + walk->normal_stride + i);
            middle = 0.5 * (before + after + walk->sign * spread * skew);
        }
        vec first = reach(before, middle, spread * spread, load(scratch(engine, DEPTHS) + i));
        vec low = 0.5 * (before + middle) - first;
        vec high = 0.5 * (before + middle) + first;
        if (walk->coarse) {
            vec second =
                reach(middle, after, spread * spread, load(scratch(engine, DEPTHS + 1) + i));
            low = vec_min(low, 0.5 * (middle + after) - second);
            high = vec_max(high, 0.5 * (middle + after) + second);
        }
        store(scratch(engine, LOWS) + i, low);
        store(scratch(engine, HIGHS) + i, high);
    }
}

static void swap_depths(const stepper *engine, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES) {
        vec first = load(scratch(engine, DEPTHS) + i);
        store(scratch(engine, DEPTHS) + i, load(scratch(engine, DEPTHS + 1) + i));
        store(scratch(engine, DEPTHS + 1) + i, first);
    }
}

static void walk_watched(const stepper *engine, const cvr_route *route, const cvr_mover *mover,
                         cvr_walk walk, double *row)
{
    size_t moves = walk.coarse ? 1 : walk.steps;
    walk.steps /= moves;
    for (size_t move = 0; move < moves; move++) {
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(scratch(engine, LOG_BEFORE) + i, log_of_spot(walk.from + i));
        mover->model->volatility(mover->asset, walk.from, scratch(engine, VOLATILITY), walk.lanes);
        mover->walk(&walk);
        find_extremes(engine, &walk);
        for (size_t r = 0; r < route->rememberer_count; r++) {
            const cvr_position *position = route->rememberers[r];
            if (position->payoff->watch && position->holdings->asset == mover->column)
                position->payoff->watch(row + position->memory * engine->stride,
                                        scratch(engine, LOWS), scratch(engine, HIGHS), walk.lanes);
        }
        if (moves == 2)
            swap_depths(engine, walk.lanes);
        walk.from = walk.to;
        walk.normals += walk.normal_stride;
    }
}

/* The order of the factors does not matter, so one long path is cut into a piece for each lane. */
static void walk_one_long_path(const stepper *engine, const cvr_mover *mover, cvr_walk walk)
{
    fill_column(engine->step, engine->step[0], LANES);
    fill_column(engine->root_step, engine->root_step[0], LANES);
    walk.steps /= LANES;
    walk.normal_stride = LANES;
    mover->walk(&walk);
    for (size_t piece = 1; piece < LANES; piece++)
        walk.to[0] *= walk.to[piece];
}

static void walk_by_growth(const stepper *engine, const journey *trip, const cvr_mover *mover,
                           cvr_walk walk)
{
    const double *from = walk.from;
    double *to = walk.to;
    walk.from = engine->ones;
    walk.to = scratch(engine, GROWTH);
    if (walk.normal_stride == 1 && walk.steps % ((size_t)2 * LANES) == 0)
        walk_one_long_path(engine, mover, walk);
    else
        mover->walk(&walk);
    size_t end = trip->rows * trip->row_stride;
    for (size_t row = 0; row < end; row += trip->row_stride)
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(to + row + i, load(from + row + i) * load(walk.to + i));
}

static void move_rows(const stepper *engine, const journey *trip, const cvr_mover *mover,
                      cvr_walk walk, int scheme)
{
    walk.coarse = scheme == COARSE && trip->route->refines;
    walk.from = trip->from[scheme] + mover->column * engine->stride;
    walk.to = trip->to[scheme] + mover->column * engine->stride;
    if (mover->model->lognormal && !mover->watched && !trip->mirrored && trip->rows > 1) {
        walk_by_growth(engine, trip, mover, walk);
        return;
    }
    for (size_t row = 0; row < trip->rows; row++) {
        if (mover->watched)
            walk_watched(engine, trip->route, mover, walk,
                         trip->to[scheme] + row * trip->row_stride);
        else
            mover->walk(&walk);
        walk.from += trip->row_stride;
        walk.to += trip->row_stride;
        walk.sign = trip->mirrored ? -walk.sign : 1;
    }
}

/* One depth serves all assets and both extremes of a step. Their joint law is then wrong only when
 * two fall in one step, which short steps make rare. */
static void draw_depths(const stepper *engine, size_t steps, size_t lanes)
{
    for (size_t s = 0; s < steps; s++) {
        double *depths = scratch(engine, DEPTHS + s);
        cvr_uniforms(engine->noise.random, depths, lanes);
        for (size_t i = 0; i < lanes; i += LANES)
            store(depths + i, -2 * vec_log(in_lanes(i, lanes, load(depths + i), splat(1))));
    }
}

static void take_steps(stepper *engine, journey *trip, size_t steps, double time)
{
    const cvr_route *route = trip->route;
    size_t lanes = trip->lanes;
    double *independent = independent_normals(&engine->noise, route, steps, lanes);
    if (trip->pinned)
        pin(engine, trip, independent, steps, time);
    const double *normals = correlate(&engine->noise, route, independent, steps, lanes);
    if (route->watched)
        draw_depths(engine, steps, lanes);
    for (size_t m = 0; m < route->mover_count; m++) {
        const cvr_mover *mover = &route->movers[m];
        cvr_walk walk = {mover->asset,
                         mover->drift,
                         lanes,
                         steps,
                         .step = engine->step,
                         .root_step = engine->root_step,
                         .normals = normals + m * lanes,
                         .normal_stride = route->mover_count * lanes,
                         .sign = 1};
        for (int scheme = 0; scheme < schemes_of(trip); scheme++)
            move_rows(engine, trip, mover, walk, scheme);
    }
    trip->from[FINE] = trip->to[FINE];
    trip->from[COARSE] = trip->to[COARSE];
}

static void cross_stretch(stepper *engine, journey *trip, const cvr_stop *stop)
{
    const cvr_route *route = trip->route;
    double time = stop > route->stops ? stop[-1].time : 0;
    size_t steps = stop->steps << (route->refines ? trip->level : 0);
    set_steps(engine, trip, time, stop->time, steps);
    size_t step_normals = route->mover_count * trip->lanes;
    size_t block = steps;
    if (route->watched)
        block = 2;
    else if (steps * step_normals > engine->noise.capacity)
        block = engine->noise.capacity / step_normals / 2 * 2;
    for (size_t done = 0; done < steps; done += block)
        take_steps(engine, trip, smaller(block, steps - done),
                   time + (double)done * engine->step[0]);
}

static void fix(const stepper *engine, const journey *trip, const cvr_stop *stop)
{
    double *due = scratch(engine, 0);
    vec time = splat(stop->time);
    for (size_t i = 0; i < trip->lanes; i += LANES) {
        vec ahead = if_less(load(trip->start + i), time, splat(1), splat(0));
        store(due + i, trip->end ? if_less(load(trip->end + i), time, splat(0), ahead) : ahead);
    }
    const cvr_position *position = stop->position;
    for (int scheme = 0; scheme < schemes_of(trip); scheme++) {
        for (size_t r = 0; r < trip->rows; r++) {
            double *row = trip->to[scheme] + r * trip->row_stride;
            position->payoff->fix(row + position->memory * engine->stride,
                                  row + position->holdings->asset * engine->stride, due,
                                  trip->lanes);
        }
    }
}

void travel_to(stepper *engine, journey *trip, const cvr_stop *stop)
{
    if (stop->steps > 0)
        cross_stretch(engine, trip, stop);
    if (stop->kind == CVR_FIXING)
        fix(engine, trip, stop);
}

/* Memories change in place, so they go ahead to where the assets will arrive. */
static void carry_memories(const stepper *engine, const journey *trip)
{
    for (size_t r = 0; r < trip->route->rememberer_count; r++) {
        size_t column = trip->route->rememberers[r]->memory * engine->stride;
        for (int scheme = 0; scheme < schemes_of(trip); scheme++)
            for (size_t at = column; at < trip->rows * trip->row_stride; at += trip->row_stride)
                copy_column(trip->to[scheme] + at, trip->from[scheme] + at, trip->lanes);
    }
}

const cvr_stop *first_stop(const stepper *engine, const journey *trip)
{
    carry_memories(engine, trip);
    const cvr_stop *stop = trip->route->stops;
    while (stop->kind != CVR_END && stop->time < trip->earliest)
        stop++;
    return stop;
}

void travel(stepper *engine, journey *trip)
{
    for (const cvr_stop *stop = first_stop(engine, trip);; stop++) {
        travel_to(engine, trip, stop);
        if (stop->kind == CVR_END || stop->time > trip->latest)
            return;
    }
}
