#include "finance/simulate/paths.h"

enum { GROWTH, LOG_BEFORE = GROWTH, VOLATILITY, LOWS, HIGHS, DEPTHS, SCRATCH_COLUMNS = DEPTHS + 2 };

stepper make_stepper(size_t width, size_t most_processes, cvr_arena *arena)
{
    size_t stride = width + 8; /* room for a vector, and columns do not collide in the cache */
    stepper engine = {
        .width = width,
        .stride = stride,
        .noise = make_noise_source(width, most_processes, arena),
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

static int schemes_of(const path_block *paths)
{
    return paths->to[COARSE] ? 2 : 1;
}

static void set_steps(stepper *engine, const path_block *paths, double from, double to,
                      size_t steps)
{
    double share = 1 / (double)(ptrdiff_t)steps;
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec end = paths->end ? vec_min(splat(to), load(paths->end + i)) : splat(to);
        vec step = positive_part(end - vec_max(splat(from), load(paths->start + i))) * share;
        store(engine->step + i, step);
        store(engine->root_step + i, vec_sqrt(step));
    }
}

/* Turns free normals into those of a Brownian bridge. */
static void pin(const stepper *engine, const path_block *paths, double *normals, size_t steps,
                double time)
{
    double step = engine->step[0];
    double root_step = sqrt(step);
    for (size_t s = 0; s < steps; s++) {
        double left = fmax(step, paths->latest - time - (double)s * step);
        double freedom = left > step * (1 + 1e-9) ? sqrt(1 - step / left) : 0;
        for (size_t f = 0; f < paths->plan->factors; f++, normals += paths->lanes) {
            double *to_go = paths->pinned + f * engine->stride;
            for (size_t i = 0; i < paths->lanes; i += LANES) {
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

static void walk_watched(const stepper *engine, const cvr_path_plan *plan,
                         const cvr_process *process, cvr_walk walk, double *row)
{
    size_t moves = walk.coarse ? 1 : walk.steps;
    walk.steps /= moves;
    for (size_t move = 0; move < moves; move++) {
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(scratch(engine, LOG_BEFORE) + i, log_of_spot(walk.from + i));
        process->model->volatility(process->asset, walk.from, scratch(engine, VOLATILITY),
                                   walk.lanes);
        process->walk(&walk);
        find_extremes(engine, &walk);
        for (size_t r = 0; r < plan->path_dependent_count; r++) {
            const cvr_cashflow *cashflow = plan->path_dependents[r];
            if (cashflow->payoff->watch && cashflow->holdings->asset == process->column)
                cashflow->payoff->watch(row + cashflow->memory * engine->stride,
                                        scratch(engine, LOWS), scratch(engine, HIGHS), walk.lanes);
        }
        if (moves == 2)
            swap_depths(engine, walk.lanes);
        walk.from = walk.to;
        walk.normals += walk.normal_stride;
    }
}

/* The order of the factors does not matter, so one long path is cut into a piece for each lane. */
static void walk_one_long_path(const stepper *engine, const cvr_process *process, cvr_walk walk)
{
    fill_column(engine->step, engine->step[0], LANES);
    fill_column(engine->root_step, engine->root_step[0], LANES);
    walk.steps /= LANES;
    walk.normal_stride = LANES;
    process->walk(&walk);
    for (size_t piece = 1; piece < LANES; piece++)
        walk.to[0] *= walk.to[piece];
}

static void walk_by_growth(const stepper *engine, const path_block *paths,
                           const cvr_process *process, cvr_walk walk)
{
    const double *from = walk.from;
    double *to = walk.to;
    walk.from = engine->ones;
    walk.to = scratch(engine, GROWTH);
    if (walk.normal_stride == 1 && walk.steps % ((size_t)2 * LANES) == 0)
        walk_one_long_path(engine, process, walk);
    else
        process->walk(&walk);
    size_t end = paths->rows * paths->row_stride;
    for (size_t row = 0; row < end; row += paths->row_stride)
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(to + row + i, load(from + row + i) * load(walk.to + i));
}

static void move_rows(const stepper *engine, const path_block *paths, const cvr_process *process,
                      cvr_walk walk, int scheme)
{
    walk.coarse = scheme == COARSE && paths->plan->refines;
    walk.from = paths->from[scheme] + process->column * engine->stride;
    walk.to = paths->to[scheme] + process->column * engine->stride;
    if (process->model->lognormal && !process->watched && !paths->mirrored && paths->rows > 1) {
        walk_by_growth(engine, paths, process, walk);
        return;
    }
    for (size_t row = 0; row < paths->rows; row++) {
        if (process->watched)
            walk_watched(engine, paths->plan, process, walk,
                         paths->to[scheme] + row * paths->row_stride);
        else
            process->walk(&walk);
        walk.from += paths->row_stride;
        walk.to += paths->row_stride;
        walk.sign = paths->mirrored ? -walk.sign : 1;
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

static void take_steps(stepper *engine, path_block *paths, size_t steps, double time)
{
    const cvr_path_plan *plan = paths->plan;
    size_t lanes = paths->lanes;
    double *independent = independent_normals(&engine->noise, plan, steps, lanes);
    if (paths->pinned)
        pin(engine, paths, independent, steps, time);
    const double *normals = correlate(&engine->noise, plan, independent, steps, lanes);
    if (plan->watched)
        draw_depths(engine, steps, lanes);
    for (size_t m = 0; m < plan->process_count; m++) {
        const cvr_process *process = &plan->processes[m];
        cvr_walk walk = {process->asset,
                         process->drift,
                         lanes,
                         steps,
                         .step = engine->step,
                         .root_step = engine->root_step,
                         .normals = normals + m * lanes,
                         .normal_stride = plan->process_count * lanes,
                         .sign = 1};
        for (int scheme = 0; scheme < schemes_of(paths); scheme++)
            move_rows(engine, paths, process, walk, scheme);
    }
    paths->from[FINE] = paths->to[FINE];
    paths->from[COARSE] = paths->to[COARSE];
}

static void cross_stretch(stepper *engine, path_block *paths, const cvr_event *event)
{
    const cvr_path_plan *plan = paths->plan;
    double time = event > plan->events ? event[-1].time : 0;
    size_t steps = event->steps << (plan->refines ? paths->level : 0);
    set_steps(engine, paths, time, event->time, steps);
    size_t step_normals = plan->process_count * paths->lanes;
    size_t block = steps;
    if (plan->watched)
        block = 2;
    else if (steps * step_normals > engine->noise.capacity)
        block = engine->noise.capacity / step_normals / 2 * 2;
    for (size_t done = 0; done < steps; done += block)
        take_steps(engine, paths, smaller(block, steps - done),
                   time + (double)done * engine->step[0]);
}

static void fix(const stepper *engine, const path_block *paths, const cvr_event *event)
{
    double *due = scratch(engine, 0);
    vec time = splat(event->time);
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec ahead = if_less(load(paths->start + i), time, splat(1), splat(0));
        store(due + i, paths->end ? if_less(load(paths->end + i), time, splat(0), ahead) : ahead);
    }
    const cvr_cashflow *cashflow = event->cashflow;
    for (int scheme = 0; scheme < schemes_of(paths); scheme++) {
        for (size_t r = 0; r < paths->rows; r++) {
            double *row = paths->to[scheme] + r * paths->row_stride;
            cashflow->payoff->fix(row + cashflow->memory * engine->stride,
                                  row + cashflow->holdings->asset * engine->stride, due,
                                  paths->lanes);
        }
    }
}

void step_to_event(stepper *engine, path_block *paths, const cvr_event *event)
{
    if (event->steps > 0)
        cross_stretch(engine, paths, event);
    if (event->kind == CVR_FIXING)
        fix(engine, paths, event);
}

/* Memories change in place, so they go ahead to where the assets will arrive. */
static void carry_memories(const stepper *engine, const path_block *paths)
{
    for (size_t r = 0; r < paths->plan->path_dependent_count; r++) {
        size_t column = paths->plan->path_dependents[r]->memory * engine->stride;
        for (int scheme = 0; scheme < schemes_of(paths); scheme++)
            for (size_t at = column; at < paths->rows * paths->row_stride; at += paths->row_stride)
                copy_column(paths->to[scheme] + at, paths->from[scheme] + at, paths->lanes);
    }
}

const cvr_event *first_event(const stepper *engine, const path_block *paths)
{
    carry_memories(engine, paths);
    const cvr_event *event = paths->plan->events;
    while (event->kind != CVR_END && event->time < paths->earliest)
        event++;
    return event;
}

void step_to_end(stepper *engine, path_block *paths)
{
    for (const cvr_event *event = first_event(engine, paths);; event++) {
        step_to_event(engine, paths, event);
        if (event->kind == CVR_END || event->time > paths->latest)
            return;
    }
}
