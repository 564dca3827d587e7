#include "finance/kernels/valuation.h"

#include "finance/kernels/crowd.h"
#include "finance/kernels/growth.h"
#include "finance/kernels/settlement.h"

valuer make_valuer(stepper *engine, size_t most_columns, cvr_arena *arena)
{
    size_t stride = engine->stride;
    size_t rows = MOST_ROWS * stride;
    size_t states = rows * most_columns;
    return (valuer){
        .engine = engine,
        .priced = CVR_NEW(arena, double, rows),
        .sampled = CVR_NEW(arena, double, rows),
        .deltas = CVR_NEW(arena, double, states),
        .queues = make_level_queues(engine->width, arena),
        .picked = {.times = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
                   .states = CVR_NEW(arena, double, states)},
        .paths = {CVR_NEW(arena, double, states), CVR_NEW(arena, double, states)},
        .picked_values = CVR_NEW(arena, double, rows),
        .levels = {CVR_NEW(arena, double, states), CVR_NEW(arena, double, states)},
        .slopes = CVR_NEW(arena, double, rows),
        .uniforms = CVR_NEW(arena, double, stride),
        .level_weights = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
        .weights = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
        .crowd_growth = CVR_NEW(arena, double, CROWD_ROOM),
        .crowd_weights = CVR_NEW(arena, double, CROWD_ROOM),
        .deviations = CVR_NEW(arena, double, stride),
    };
}

static void clear_columns(double *columns, size_t count, size_t stride, size_t lanes)
{
    for (size_t c = 0; c < count; c++)
        fill_column(columns + c * stride, 0, lanes);
}

static void copy_route_columns(const valuer *with, const journey *trip, int scheme)
{
    const cvr_route *route = trip->route;
    for (size_t c = 0; c < route->mover_count + route->rememberer_count; c++) {
        size_t column = c < route->mover_count ? route->movers[c].column
                                               : route->rememberers[c - route->mover_count]->memory;
        for (size_t row = 0; row < trip->rows; row++) {
            size_t at = row * trip->row_stride + column * with->engine->stride;
            copy_column(trip->to[scheme] + at, trip->from[scheme] + at, trip->lanes);
        }
    }
}

/* The margin call's rows go afresh to the default time, and on from there with the same normals as
 * the others. Most of the noise then cancels between the value and the collateral. */
static void bring_call_to_default(const valuer *with, const defaults *state, journey *trip)
{
    size_t second = state->rows * state->row_stride;
    journey catch_up = *trip;
    catch_up.start = state->times[AT_CALL];
    catch_up.end = state->times[AT_DEFAULT];
    catch_up.earliest -= state->contract->margin_period;
    catch_up.latest = state->latest;
    for (int scheme = 0; scheme < SCHEMES && trip->to[scheme]; scheme++) {
        copy_route_columns(with, trip, scheme);
        catch_up.from[scheme] += second;
        catch_up.to[scheme] += second;
        trip->from[scheme] = trip->to[scheme];
    }
    travel(with->engine, &catch_up);
    trip->rows = all_rows(state);
}

static void sample_group(const valuer *with, const payoff_job *job, const cvr_group *group)
{
    const defaults *state = job->state;
    const cvr_route *route = &group->route;
    if (route->stops[route->stop_count - 1].time <= state->earliest)
        return;
    const double *from = group->by_growth ? with->engine->ones : state->states;
    journey trip = {
        .route = route,
        .lanes = state->lanes,
        .rows = group->by_growth ? 1 : state->rows,
        .row_stride = state->row_stride,
        .level = job->level,
        .start = state->times[AT_DEFAULT],
        .earliest = state->earliest,
        .from = {from, from},
        .to = {with->paths[FINE], job->level > 0 ? with->paths[COARSE] : NULL},
    };
    if (state->branches > 1)
        bring_call_to_default(with, state, &trip);
    for (const cvr_stop *stop = first_stop(with->engine, &trip); stop->kind != CVR_END; stop++) {
        travel_to(with->engine, &trip, stop);
        if (stop->kind == CVR_MATURITY)
            settle_position(with, job, group, stop->position);
    }
}

static void sample_by_growth(const valuer *with, payoff_job job, const cvr_group *group)
{
    const double *ones = with->engine->ones;
    growth_paths paths = {&group->route,
                          &with->law,
                          job.state->lanes,
                          with->uniforms,
                          job.state->times[AT_DEFAULT],
                          {ones, ones},
                          {with->paths[FINE], with->paths[COARSE]},
                          {with->level_weights[FINE], with->level_weights[COARSE]}};
    job.weights[FINE] = paths.weights[FINE];
    job.weights[COARSE] = paths.weights[COARSE];
    for (const cvr_stop *stop = group->route.stops; stop->kind != CVR_END; stop++) {
        if (stop->time <= job.state->earliest)
            continue;
        if (stop->steps > 0)
            grow_to(&with->engine->noise, &paths, stop);
        settle_position(with, &job, group, stop->position);
    }
}

/* Whether a group's corrections are sorted by level, and not taken in place. */
static bool is_queued(const valuer *with, const cvr_group *group)
{
    return group->route.refines && (!group->by_growth || with->measures_corrections);
}

static const defaults *pick(valuer *with, const defaults *state, const uint32_t *lanes,
                            size_t count)
{
    size_t stride = with->engine->stride;
    defaults picked = *state;
    picked.lanes = count;
    picked.states = with->picked.states;
    for (size_t branch = 0; branch < BRANCHES; branch++)
        picked.times[branch] = with->picked.times[branch];
    for (size_t branch = 0; branch < state->branches; branch++)
        gather_column(picked.times[branch], state->times[branch], lanes, count);
    for (size_t at = 0; at < all_rows(state) * state->row_stride; at += stride)
        gather_column(picked.states + at, state->states + at, lanes, count);
    with->picked = picked;
    return &with->picked;
}

/* Samples the corrections that are queued, in batches of at least `fewest`. */
static void sample_corrections(valuer *with, const payoff_job *owner, size_t fewest)
{
    const defaults *state = owner->state;
    size_t stride = with->engine->stride;
    payoff_job job = {.weights = {with->engine->ones, with->engine->ones},
                      .values = with->picked_values};
    const uint32_t *lanes = NULL;
    size_t count = 0;
    while ((count = dequeue(&with->queues, fewest, with->engine->width, &job.level, &lanes))) {
        job.state = pick(with, state, lanes, count);
        job.scale = owner->scale * with->law.weight[job.level];
        clear_columns(job.values, all_rows(state), stride, count);
        for (size_t g = 0; g < state->contract->group_count; g++)
            if (is_queued(with, &state->contract->groups[g]))
                sample_group(with, &job, &state->contract->groups[g]);
        for (size_t row = 0; row < all_rows(state) * stride; row += stride)
            for (size_t i = 0; i < count; i++)
                owner->values[row + lanes[i]] += job.values[row + i];
        for (size_t i = 0; with->measures_corrections && i < count; i++)
            with->corrections += fabs(job.values[i]);
    }
}

/* The lanes that draw level 0 take it now; the others wait in the queues. */
static void sample_level_zero(const valuer *with, payoff_job job, const cvr_group *group)
{
    job.weights[FINE] = with->level_weights[FINE];
    for (size_t i = 0; i < job.state->lanes; i += LANES)
        store(with->level_weights[FINE] + i,
              if_less(load(with->uniforms + i), splat(with->law.at_least[1]), splat(0),
                      splat(with->law.weight[0])));
    sample_group(with, &job, group);
}

static void sample_random_levels(valuer *with, payoff_job job, bool is_last)
{
    const cvr_contract *contract = job.state->contract;
    size_t lanes = job.state->lanes;
    cvr_uniforms(with->engine->noise.random, with->uniforms, lanes);
    fill_column(with->uniforms + lanes, 1, 1); /* lanes past the last must draw no normals */
    bool any_queued = false;
    for (const cvr_group *group = contract->groups;
         group < contract->groups + contract->group_count; group++) {
        any_queued |= is_queued(with, group);
        if (is_queued(with, group) && !with->always_level_zero)
            sample_level_zero(with, job, group);
        else if (!is_queued(with, group) && group->route.refines)
            sample_by_growth(with, job, group);
    }
    if (!any_queued)
        return;
    enqueue_by_level(&with->queues, &with->law, with->uniforms, lanes, 0, false);
    sample_corrections(with, &job, is_last ? 1 : with->engine->width);
}

/* Tuned samples come in antithetic pairs, which cancel the part of a payoff that is odd. */
static void sample_plainly(const valuer *with, const payoff_job *job, const cvr_group *group,
                           size_t passes)
{
    noise_source *noise = &with->engine->noise;
    bool in_pairs = with->always_level_zero && with->payoff_samples % 2 == 0 &&
                    group->route.steps * group->route.factors * job->state->branches <= TAPE_LENGTH;
    for (size_t pass = 0; pass < passes; pass++) {
        noise->mode = !in_pairs ? TAPE_OFF : pass % 2 ? TAPE_REPLAY : TAPE_RECORD;
        noise->tape_used = 0;
        sample_group(with, job, group);
    }
    noise->mode = TAPE_OFF;
}

static void sample_passes(valuer *with, payoff_job job, size_t passes)
{
    const cvr_contract *contract = job.state->contract;
    for (size_t g = 0; g < contract->group_count; g++)
        if (with->always_level_zero || !contract->groups[g].route.refines)
            sample_plainly(with, &job, &contract->groups[g], passes);
    if (with->always_level_zero) {
        passes /= samples_a_correction(with);
        job.scale *= (double)samples_a_correction(with);
        job.deltas = NULL;
    }
    for (size_t pass = 0; contract->groups_refine && pass < passes; pass++)
        sample_random_levels(with, job, pass + 1 == passes);
}

static void double_lanes(const valuer *with, defaults *state)
{
    size_t bytes = state->lanes * sizeof(double);
    for (size_t branch = 0; branch < state->branches; branch++)
        memcpy(state->times[branch] + state->lanes, state->times[branch], bytes);
    for (size_t at = 0; at < all_rows(state) * state->row_stride; at += with->engine->stride)
        memcpy(state->states + at + state->lanes, state->states + at, bytes);
    state->lanes *= 2;
}

/* A deep level has few samples with many payoffs each, so copies of them fill the lanes. */
static void sample_payoffs(valuer *with, const defaults *state, int level, double *deltas)
{
    size_t stride = with->engine->stride;
    size_t in_a_half = with->payoff_samples << (level > 0 ? level - 1 : 0);
    defaults wide = *state;
    for (; level > 0 && 2 * wide.lanes <= with->engine->width; level--)
        double_lanes(with, &wide);
    clear_columns(with->sampled, all_rows(state), stride, wide.lanes);
    payoff_job job = {&wide, .weights = {with->engine->ones}, .scale = 1 / (double)in_a_half,
                      .values = with->sampled, .deltas = deltas};
    sample_passes(with, job, with->payoff_samples << level);
    for (size_t half = wide.lanes / 2; half >= 2 * state->lanes; half /= 2)
        for (size_t row = 0; row < all_rows(state) * stride; row += stride)
            for (size_t i = 0; i < half; i += LANES)
                add_to(with->sampled + row + i, load(with->sampled + row + half + i));
}

static bool suits_crowds(const valuer *with, const cvr_contract *contract, int level)
{
    bool suits = level > 0 && with->payoff_samples << (level - 1) >= SMALLEST_CROWD &&
                 !with->always_level_zero;
    for (size_t g = 0; suits && g < contract->group_count; g++)
        suits = contract->groups[g].by_growth && contract->groups[g].route.refines;
    return suits;
}

void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
{
    const cvr_contract *contract = state->contract;
    size_t stride = with->engine->stride;
    payoff_job job = {
        state, 0, {with->engine->ones}, 1, with->priced, with_deltas ? with->deltas : NULL};
    if (with_deltas)
        clear_columns(with->deltas, all_rows(state) * contract->column_count, stride, state->lanes);
    clear_columns(with->priced, all_rows(state), stride, state->lanes);
    for (size_t p = 0; p < contract->priced_count; p++)
        if (contract->positions[p].maturity > state->earliest)
            price_position(with, &job, &contract->positions[p]);
    if (contract->group_count == 0)
        clear_columns(with->sampled, all_rows(state), stride, state->lanes << (level > 0));
    else if (suits_crowds(with, contract, level))
        for (size_t half = 0; half < 2 * state->lanes; half++)
            sample_crowd(with, state, half % state->lanes, with->payoff_samples << (level - 1),
                         with->sampled + half);
    else
        sample_payoffs(with, state, level, job.deltas);
}
