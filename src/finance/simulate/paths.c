#include "finance/simulate/paths.h"

#include "finance/market/curve.h"
#include "finance/simulate/bridged_fixings.h"
#include "finance/simulate/extremes.h"

enum { BEGIN, STEP, ROOT_STEP, GROWTH, DEPTHS, SCRATCH_COLUMNS = DEPTHS + 2 };

stepper make_stepper(size_t width, size_t most_brownians, cvr_poll *poll, cvr_arena *arena)
{
    size_t stride = width + 8; /* room for a vector, and columns do not collide in the cache */
    stepper engine = {
        .width = width,
        .stride = stride,
        .noise = make_noise_source(width, most_brownians, arena),
        .poll = poll,
        .ones = CVR_NEW(arena, double, stride),
        .scratch = CVR_NEW(arena, double, stride *SCRATCH_COLUMNS),
    };
    engine.drifted_normals = CVR_NEW(arena, double, engine.noise.capacity + LANES);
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

/* Notes when each lane enters a stretch and how long it stays, and returns the longest stay. */
static double enter_stretch(const stepper *engine, const path_block *paths, double from, double to)
{
    vec longest = {0};
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec end = paths->end ? vec_min(splat(to), load(paths->end + i)) : splat(to);
        vec begin = vec_max(splat(from), load(paths->start + i));
        vec stay = in_lanes(i, paths->lanes, positive_part(end - begin), splat(0));
        store(scratch(engine, BEGIN) + i, begin);
        store(scratch(engine, STEP) + i, stay);
        longest = vec_max(longest, stay);
    }
    return lane_max(longest);
}

static void divide_stretch(const stepper *engine, size_t lanes, size_t steps)
{
    double share = 1 / (double)(ptrdiff_t)steps;
    for (size_t i = 0; i < lanes; i += LANES) {
        vec step = share * load(scratch(engine, STEP) + i);
        store(scratch(engine, STEP) + i, step);
        store(scratch(engine, ROOT_STEP) + i, vec_sqrt(step));
    }
}

/* Turns free normals into those of a Brownian bridge. */
static void pin(const stepper *engine, const path_block *paths, double *normals, size_t steps,
                double time)
{
    double step = *scratch(engine, STEP);
    double root_step = sqrt(step);
    for (size_t s = 0; s < steps; s++, normals += paths->plan->factors * paths->lanes) {
        double left = fmax(step, paths->latest - time - (double)s * step);
        double freedom = left > step * (1 + 1e-9) ? sqrt(1 - step / left) : 0;
        for (size_t f = 0; f < paths->plan->scenario_factors; f++) {
            double *to_go = paths->pinned + f * engine->stride;
            double *column = normals + f * paths->lanes;
            for (size_t i = 0; i < paths->lanes; i += LANES) {
                vec normal = load(to_go + i) * (root_step / left) + freedom * load(column + i);
                store(column + i, normal);
                add_to(to_go + i, -root_step * normal);
            }
        }
    }
}

/* The order of the factors does not matter, so one long path is cut into a piece for each lane. */
static void walk_one_long_path(const stepper *engine, cvr_walk walk)
{
    fill_column(scratch(engine, STEP), walk.step[0], LANES);
    fill_column(scratch(engine, ROOT_STEP), walk.root_step[0], LANES);
    walk.steps /= LANES;
    walk.normal_stride = LANES;
    walk.process->walk(&walk);
    for (size_t piece = 1; piece < LANES; piece++)
        walk.to[0] *= walk.to[piece];
}

/* One walk from 1 serves every row of a lognormal asset. */
static void walk_by_growth(const stepper *engine, const cvr_walk *rows)
{
    cvr_walk walk = *rows;
    walk.rows = 1;
    walk.from = engine->ones;
    walk.to = scratch(engine, GROWTH);
    if (walk.normal_stride == 1 && walk.steps % ((size_t)2 * LANES) == 0)
        walk_one_long_path(engine, walk);
    else
        walk.process->walk(&walk);
    for (size_t row = 0; row < rows->rows * rows->row_stride; row += rows->row_stride)
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(rows->to + row + i, load(rows->from + row + i) * load(walk.to + i));
}

/* The short rates have already taken these steps. */
static void accrue(const cvr_walk *walk)
{
    const cvr_process *process = walk->process;
    double *first = walk->to - process->column * walk->stride;
    for (double *row = first; row < first + walk->rows * walk->row_stride; row += walk->row_stride)
        for (size_t i = 0; i < walk->lanes; i += LANES) {
            vec accrual = load(row + process->earns * walk->stride + i);
            if (process->forgoes != CVR_NO_COLUMN)
                accrual -= load(row + process->forgoes * walk->stride + i);
            double *spot = row + process->column * walk->stride + i;
            store(spot, load(spot) * vec_exp(accrual));
        }
}

static void move_rows(const stepper *engine, const cvr_walk *walk)
{
    if (walk->process->model->lognormal && !walk->mirrored && walk->rows > 1)
        walk_by_growth(engine, walk);
    else
        walk->process->walk(walk);
    if (walk->process->earns != CVR_NO_COLUMN)
        accrue(walk);
}

static void move_watched_rows(const stepper *engine, const cvr_path_plan *plan, cvr_walk walk,
                              const double *depths)
{
    watched_step step;
    size_t rows = walk.rows;
    walk.rows = 1;
    for (size_t row = 0; row < rows; row++, cvr_next_row(&walk)) {
        note_start(&step, &walk);
        move_rows(engine, &walk);
        watch_step(&step, &walk, plan, depths);
    }
}

static bool drifts_by_row(const path_block *paths, const cvr_process *process)
{
    return paths->drifts && !process->only_end_matters;
}

/* One row of a walk on one Brownian motion, with normals of its own. */
static cvr_walk with_drift(const stepper *engine, const path_block *paths, cvr_walk walk,
                           size_t row)
{
    const double *drifts =
        paths->drifts + row * paths->row_stride + walk.process->column * engine->stride;
    for (size_t s = 0; s < walk.steps; s++)
        for (size_t i = 0; i < walk.lanes; i += LANES)
            store(engine->drifted_normals + s * walk.lanes + i,
                  load(walk.normals + s * walk.normal_stride + i) +
                      load(walk.root_step + i) * load(drifts + i));
    walk.normals = engine->drifted_normals;
    walk.normal_stride = walk.lanes;
    walk.rows = 1;
    walk.from += row * walk.row_stride;
    walk.to += row * walk.row_stride;
    return walk;
}

static void move_process(const stepper *engine, const cvr_path_plan *plan, const cvr_walk *walk,
                         const double *depths)
{
    if (walk->process->watched)
        move_watched_rows(engine, plan, *walk, depths);
    else if (plan->watched && walk->coarse && walk->process->currency)
        walk_as_one_step(walk);
    else
        move_rows(engine, walk);
}

/* Takes walk.steps steps in one scheme, within a stretch that starts at `time`. */
static void move_processes(const stepper *engine, path_block *paths, cvr_walk walk, int scheme,
                           double time, const double *depths)
{
    const cvr_path_plan *plan = paths->plan;
    const double *normals = walk.normals;
    for (size_t p = plan->process_count; p-- > 0;) {
        const cvr_process *process = walk.process = &plan->processes[p];
        walk.vol = process->vols ? cvr_vol_after(process->vols, time) : process->asset->vol;
        walk.brownian_drift =
            process->fx_vols ? process->quanto * cvr_vol_after(process->fx_vols, time) : 0;
        walk.normals = normals + process->brownian * walk.lanes;
        walk.from = paths->from[scheme] + process->column * engine->stride;
        walk.to = paths->to[scheme] + process->column * engine->stride;
        if (!drifts_by_row(paths, process))
            move_process(engine, plan, &walk, depths);
        for (size_t row = 0; drifts_by_row(paths, process) && row < walk.rows; row++) {
            const cvr_walk own = with_drift(engine, paths, walk, row);
            move_process(engine, plan, &own, depths);
        }
    }
    paths->from[scheme] = paths->to[scheme];
}

/* An exact process is the same in both schemes, and so is what is fixed on its way. */
static void fix_on_bridges(const stepper *engine, const path_block *paths, cvr_walk walk,
                           size_t done)
{
    const cvr_path_plan *plan = paths->plan;
    const double *normals = walk.normals;
    double *sums = scratch(engine, GROWTH);
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++) {
        if (!m->is_bridged)
            continue;
        walk.process = cvr_process_in(plan, m->source);
        walk.vol = walk.process->asset->vol;
        walk.normals = normals + walk.process->brownian * walk.lanes;
        walk.from = walk.to = paths->to[FINE] + m->source * engine->stride;
        const uint64_t first_block = engine->noise.random->block;
        for (size_t row = 0; row < paths->rows; row++) {
            if (row == 0 || paths->drifts) {
                const cvr_walk own = paths->drifts ? with_drift(engine, paths, walk, row) : walk;
                engine->noise.random->block = first_block; /* all rows have the same bridges */
                sum_bridged_fixings(&own, done, m, engine->noise.random, sums);
            }
            const size_t at = row * paths->row_stride;
            for (int scheme = 0; scheme < schemes_of(paths); scheme++)
                m->observer->fix(paths->to[scheme] + at + m->column * engine->stride,
                                 paths->from[scheme] + at + m->source * engine->stride, sums,
                                 walk.lanes);
        }
    }
}

static void advance_clock(const stepper *engine, size_t lanes, size_t steps)
{
    for (size_t i = 0; i < lanes; i += LANES)
        add_to(scratch(engine, BEGIN) + i, (double)steps * load(scratch(engine, STEP) + i));
}

static void add_moves(const path_block *paths, const cvr_walk *walk)
{
    for (size_t s = 0; s < walk->steps; s++)
        for (size_t b = 0; b < paths->plan->brownian_count; b++) {
            const double *normals = walk->normals + s * walk->normal_stride + b * walk->lanes;
            for (size_t i = 0; i < walk->lanes; i += LANES)
                add_to(paths->moves + b * walk->stride + i,
                       load(walk->root_step + i) * load(normals + i));
        }
}

/* Then no process can take several steps before the others have taken one. */
static bool goes_step_by_step(const cvr_path_plan *plan)
{
    return plan->watched || (plan->has_rates && plan->refines);
}

static void take_steps(stepper *engine, path_block *paths, size_t steps, double time, size_t done)
{
    const cvr_path_plan *plan = paths->plan;
    size_t lanes = paths->lanes;
    double *independent = independent_normals(&engine->noise, plan, steps, lanes);
    if (paths->pinned)
        pin(engine, paths, independent, steps, time + (double)done * *scratch(engine, STEP));
    if (paths->tilted)
        tilt_normals(paths->tilted, independent, steps, scratch(engine, ROOT_STEP));
    for (size_t s = 0; paths->hazards && s < steps; s++)
        step_hazards(paths->hazards, independent + s * plan->factors * lanes,
                     scratch(engine, ROOT_STEP), engine->noise.random);
    double *depths = scratch(engine, DEPTHS);
    for (size_t s = 0; plan->draws_extremes && s < steps; s++)
        draw_depths(&engine->noise, depths + s * engine->stride, lanes);
    cvr_walk walk = {.lanes = lanes,
                     .steps = steps,
                     .coarse = true,
                     .begin = scratch(engine, BEGIN),
                     .step = scratch(engine, STEP),
                     .root_step = scratch(engine, ROOT_STEP),
                     .normals = correlate(&engine->noise, plan, independent, steps, lanes),
                     .normal_stride = plan->brownian_count * lanes,
                     .sign = 1,
                     .mirrored = paths->mirrored,
                     .rows = paths->rows,
                     .row_stride = paths->row_stride,
                     .stride = engine->stride};
    if (paths->moves)
        add_moves(paths, &walk);
    if (plan->bridges_fixings)
        fix_on_bridges(engine, paths, walk, done);
    int fine_schemes = plan->refines ? 1 : schemes_of(paths);
    if (fine_schemes < schemes_of(paths))
        move_processes(engine, paths, walk, COARSE, time, depths);
    walk.coarse = false;
    walk.steps = goes_step_by_step(plan) ? 1 : steps;
    for (size_t s = 0; s < steps; s += walk.steps, walk.normals += walk.normal_stride) {
        for (int scheme = FINE; scheme < fine_schemes; scheme++)
            move_processes(engine, paths, walk, scheme, time, depths + s * engine->stride);
        if (plan->has_rates)
            advance_clock(engine, lanes, walk.steps);
    }
}

/* Where the steps are exact, their number is free, and need only suit the longest stay. */
static size_t steps_for(const path_block *paths, const cvr_event *event, double span,
                        double longest)
{
    const cvr_path_plan *plan = paths->plan;
    if (longest == 0 && paths->from[FINE] == paths->to[FINE])
        return 0;
    size_t steps = event->steps;
    if (!plan->refines && !plan->joins_extremes && steps > 1)
        steps = smaller(steps, (size_t)(longest * plan->pace) + 1);
    double for_hazards =
        paths->hazards ? (plan->refines ? span : longest) * paths->hazards->plan->law->pace : 0;
    if (for_hazards > (double)steps)
        steps = (size_t)for_hazards + 1;
    return plan->refines ? steps << paths->level : steps;
}

static void cross_stretch(stepper *engine, path_block *paths, const cvr_event *event)
{
    const cvr_path_plan *plan = paths->plan;
    double time = event > plan->events ? event[-1].time : 0;
    size_t steps = steps_for(paths, event, event->time - time,
                             enter_stretch(engine, paths, time, event->time));
    if (steps == 0)
        return;
    divide_stretch(engine, paths->lanes, steps);
    size_t step_normals = plan->brownian_count * paths->lanes;
    size_t block = steps;
    if (goes_step_by_step(plan))
        block = 2;
    else if (steps * step_normals > engine->noise.capacity)
        block = engine->noise.capacity / step_normals / 2 * 2;
    double work = plan->step_work * (double)(block * whole_vectors(paths->lanes));
    for (size_t done = 0; done < steps && !cvr_should_stop(engine->poll, work); done += block)
        take_steps(engine, paths, smaller(block, steps - done), time, done);
}

static void fix(const stepper *engine, const path_block *paths, const cvr_event *event)
{
    double *due = scratch(engine, GROWTH);
    vec time = splat(event->time);
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec ahead = if_less(load(paths->start + i), time, splat(1), splat(0));
        store(due + i, paths->end ? if_less(load(paths->end + i), time, splat(0), ahead) : ahead);
    }
    const cvr_memory *memory = event->memory;
    for (int scheme = 0; scheme < schemes_of(paths); scheme++) {
        for (size_t r = 0; r < paths->rows; r++) {
            double *row = paths->to[scheme] + r * paths->row_stride;
            memory->observer->fix(row + memory->column * engine->stride,
                                  row + memory->source * engine->stride, due, paths->lanes);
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

/* Memories change in place, so they go ahead to where the processes will arrive. */
static void carry_memories(const stepper *engine, const path_block *paths)
{
    for (size_t m = 0; paths->from[FINE] != paths->to[FINE] && m < paths->plan->memory_count; m++) {
        size_t column = paths->plan->memories[m].column * engine->stride;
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
        if (event->kind == CVR_END || event->time > paths->latest || engine->poll->stopped)
            return;
    }
}
