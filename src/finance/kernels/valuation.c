#include "finance/kernels/valuation.h"

/* One sample of some payoffs in each lane, or their price. */
typedef struct {
    const defaults *state;
    int level;
    const double *weights;
    double scale; /* on top of the weights */
    double *values;
    double *deltas; /* or NULL */
} payoff_job;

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
        .zero_weights = CVR_NEW(arena, double, stride),
        .weights = CVR_NEW(arena, double, stride),
        .deviations = CVR_NEW(arena, double, stride),
    };
}

static size_t all_rows(const defaults *state)
{
    return state->branches * state->rows;
}

static void clear_columns(double *columns, size_t count, size_t stride, size_t lanes)
{
    for (size_t c = 0; c < count; c++)
        fill_column(columns + c * stride, 0, lanes);
}

static cvr_underlying underlying_of(const valuer *with, const cvr_position *position,
                                    const cvr_settlement *terms, const double *rows,
                                    const double *growth, int scheme)
{
    size_t stride = terms->stride;
    cvr_underlying found = {rows + position->holdings->asset * stride, growth,
                            rows + position->memory * stride};
    if (!cvr_is_basket(position))
        return found;
    found.level = with->levels[scheme];
    for (size_t row = 0; row < terms->rows * terms->row_stride; row += terms->row_stride) {
        for (size_t i = 0; i < terms->lanes; i += LANES) {
            vec level = {0};
            for (size_t h = 0; h < position->holding_count; h++)
                level += position->holdings[h].weight *
                         load(rows + row + position->holdings[h].asset * stride + i);
            store(with->levels[scheme] + row + i, level);
        }
    }
    return found;
}

static void add_deltas(const cvr_position *position, const cvr_settlement *terms,
                       const double *rows, double *deltas)
{
    for (size_t h = 0; h < position->holding_count; h++) {
        double weight = position->holdings[h].weight;
        for (size_t row = 0; row < terms->rows; row++) {
            size_t at = row * terms->row_stride + position->holdings[h].asset * terms->stride;
            const double *slope = terms->slope + row * terms->stride;
            const double *growth = terms->fine.growth;
            for (size_t i = 0, lanes = terms->lanes; i < lanes; i += LANES)
                add_to(deltas + at + i,
                       weight * load(slope + i) * load(rows + at + i) * load(growth + i));
        }
    }
}

/* Only a trade that is alive at default counts. */
static cvr_settlement terms_of(const valuer *with, const payoff_job *job,
                               const cvr_position *position)
{
    const defaults *state = job->state;
    double amount = position->amount * job->scale;
    vec maturity = splat(position->maturity);
    for (size_t i = 0; i < state->lanes; i += LANES) {
        vec time = load(state->times[AT_DEFAULT] + i);
        store(with->weights + i,
              if_less(time, maturity, amount * load(job->weights + i), splat(0)));
    }
    return (cvr_settlement){
        .side = position->payoff->side,
        .strike = position->strike,
        .fixings = position->fixings,
        .lanes = state->lanes,
        .rows = all_rows(state),
        .row_stride = state->row_stride,
        .stride = with->engine->stride,
        .weight = with->weights,
        .deviation = with->deviations,
        .value = job->values,
        .slope = job->deltas ? with->slopes : NULL,
    };
}

static void price_position(const valuer *with, const payoff_job *job, const cvr_position *position)
{
    const defaults *state = job->state;
    const cvr_mover *mover = &state->contract->to_default.movers[position->holdings->asset];
    double *growth = with->paths[FINE];
    cvr_settlement terms = terms_of(with, job, position);
    terms.rows = state->rows;
    for (size_t branch = 0; branch < state->branches; branch++) {
        for (size_t i = 0; i < state->lanes; i += LANES) {
            vec left = positive_part(position->maturity - load(state->times[branch] + i));
            store(growth + i, vec_exp(mover->drift * left));
            store(with->deviations + i, vec_max(splat(1e-12), mover->asset->vol * vec_sqrt(left)));
        }
        size_t first = branch * state->rows * state->row_stride;
        terms.fine = underlying_of(with, position, &terms, state->states + first, growth, FINE);
        position->payoff->price(&terms);
        if (job->deltas)
            add_deltas(position, &terms, state->states + first, job->deltas + first);
        terms.value += state->rows * terms.stride;
    }
}

static void settle_position(const valuer *with, const payoff_job *job, const cvr_group *group,
                            const cvr_position *position)
{
    cvr_settlement terms = terms_of(with, job, position);
    const double *rows[SCHEMES];
    const double *growth[SCHEMES];
    for (int scheme = 0; scheme < SCHEMES; scheme++) {
        rows[scheme] = group->by_growth ? job->state->states : with->paths[scheme];
        growth[scheme] = group->by_growth ? with->paths[scheme] : with->engine->ones;
    }
    terms.fine = underlying_of(with, position, &terms, rows[FINE], growth[FINE], FINE);
    if (job->level > 0)
        terms.coarse = underlying_of(with, position, &terms, rows[COARSE], growth[COARSE], COARSE);
    position->payoff->settle(&terms);
    if (job->deltas)
        add_deltas(position, &terms, rows[FINE], job->deltas);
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
    payoff_job job = {.weights = with->engine->ones, .values = with->picked_values};
    const uint32_t *lanes = NULL;
    size_t count = 0;
    while ((count = dequeue(&with->queues, fewest, with->engine->width, &job.level, &lanes))) {
        job.state = pick(with, state, lanes, count);
        job.scale = owner->scale * with->law.weight[job.level];
        clear_columns(job.values, all_rows(state), stride, count);
        for (size_t g = 0; g < state->contract->group_count; g++)
            if (state->contract->groups[g].route.refines)
                sample_group(with, &job, &state->contract->groups[g]);
        for (size_t row = 0; row < all_rows(state) * stride; row += stride)
            for (size_t i = 0; i < count; i++)
                owner->values[row + lanes[i]] += job.values[row + i];
        for (size_t i = 0; with->measures_corrections && i < count; i++)
            with->corrections += fabs(job.values[i]);
    }
}

/* Queues the lanes whose level is above 0, and returns the weights of level 0 itself. */
static const double *draw_levels(valuer *with, size_t lanes)
{
    cvr_uniforms(with->engine->noise.random, with->uniforms, lanes);
    enqueue_by_level(&with->queues, &with->law, with->uniforms, lanes, 0, false);
    if (with->always_level_zero)
        return with->engine->ones;
    for (size_t i = 0; i < lanes; i += LANES)
        store(with->zero_weights + i,
              if_less(load(with->uniforms + i), splat(with->law.at_least[1]), splat(0),
                      splat(with->law.weight[0])));
    return with->zero_weights;
}

static void sample_passes(valuer *with, payoff_job job, size_t passes)
{
    const cvr_contract *contract = job.state->contract;
    const double *ones = with->engine->ones;
    for (size_t pass = 0; pass < passes; pass++) {
        const double *drawn = contract->groups_refine ? draw_levels(with, job.state->lanes) : ones;
        for (size_t g = 0; g < contract->group_count; g++) {
            job.weights = contract->groups[g].route.refines ? drawn : ones;
            sample_group(with, &job, &contract->groups[g]);
        }
        sample_corrections(with, &job, pass + 1 < passes ? with->engine->width : 1);
    }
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
    payoff_job job = {&wide, .scale = 1 / (double)in_a_half, .values = with->sampled,
                      .deltas = deltas};
    sample_passes(with, job, with->payoff_samples << level);
    for (size_t half = wide.lanes / 2; half >= 2 * state->lanes; half /= 2)
        for (size_t row = 0; row < all_rows(state) * stride; row += stride)
            for (size_t i = 0; i < half; i += LANES)
                add_to(with->sampled + row + i, load(with->sampled + row + half + i));
}

void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
{
    const cvr_contract *contract = state->contract;
    size_t stride = with->engine->stride;
    payoff_job job = {
        state, 0, with->engine->ones, 1, with->priced, with_deltas ? with->deltas : NULL};
    if (with_deltas)
        clear_columns(with->deltas, all_rows(state) * contract->column_count, stride, state->lanes);
    clear_columns(with->priced, all_rows(state), stride, state->lanes);
    for (size_t p = 0; p < contract->priced_count; p++)
        if (contract->positions[p].maturity > state->earliest)
            price_position(with, &job, &contract->positions[p]);
    if (contract->group_count > 0)
        sample_payoffs(with, state, level, job.deltas);
    else
        clear_columns(with->sampled, all_rows(state), stride, state->lanes << (level > 0));
}
