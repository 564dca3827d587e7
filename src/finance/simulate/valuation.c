#include "finance/simulate/valuation.h"

#include "finance/simulate/cashflows.h"
#include "finance/simulate/lognormal/across_samples.h"
#include "finance/simulate/lognormal/within_sample.h"

valuer make_valuer(stepper *engine, const cvr_drivers *drivers, size_t most_columns,
                   size_t most_brownians, cvr_arena *arena)
{
    size_t stride = engine->stride;
    size_t rows = MOST_ROWS * stride;
    size_t states = rows * most_columns;
    tilted_paths *tilted = CVR_NEW(arena, tilted_paths, 1);
    if (tilted)
        *tilted = make_tilted_paths(stride, most_brownians, arena);
    return (valuer){
        .engine = engine,
        .values = CVR_NEW(arena, double, 2 * rows),
        .deltas = CVR_NEW(arena, double, states),
        .prices = make_pricer(drivers, engine, most_columns, arena),
        .room = make_draw_room(arena),
        .tilted = tilted,
        .additions = CVR_NEW(arena, double, rows),
        .queues = make_level_queues(engine->width, arena),
        .picked = {.times = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
                   .states = CVR_NEW(arena, double, states)},
        .paths = {CVR_NEW(arena, double, states), CVR_NEW(arena, double, states)},
        .picked_values = CVR_NEW(arena, double, rows),
        .copies_values = CVR_NEW(arena, double, rows),
        .copies_deltas = CVR_NEW(arena, double, states),
    };
}

static void copy_columns(const valuer *with, const path_block *paths, int scheme, size_t first,
                         size_t count)
{
    for (size_t row = 0; row < paths->rows; row++)
        for (size_t column = first; column < first + count; column++) {
            size_t at = row * paths->row_stride + column * with->engine->stride;
            copy_column(paths->to[scheme] + at, paths->from[scheme] + at, paths->lanes);
        }
}

static void copy_plan_columns(const valuer *with, const path_block *paths, int scheme)
{
    const cvr_path_plan *plan = paths->plan;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        copy_columns(with, paths, scheme, p->column, 1);
        copy_columns(with, paths, scheme, p->extras, p->model->extra_columns);
    }
    for (size_t m = 0; m < plan->memory_count; m++)
        copy_columns(with, paths, scheme, plan->memories[m].column, 1);
}

/* The margin call's rows go afresh to the default time, and on from there with the same normals as
 * the others. Most of the noise then cancels between the value and the collateral. */
static void bring_call_to_default(const valuer *with, const defaults *state, path_block *paths)
{
    size_t second = state->rows * state->row_stride;
    path_block catch_up = *paths;
    catch_up.start = state->times[AT_CALL];
    catch_up.end = state->times[AT_DEFAULT];
    catch_up.earliest -= state->margin_period;
    catch_up.latest = state->latest;
    for (int scheme = 0; scheme < SCHEMES && paths->to[scheme]; scheme++) {
        copy_plan_columns(with, paths, scheme);
        catch_up.from[scheme] += second;
        catch_up.to[scheme] += second;
        paths->from[scheme] = paths->to[scheme];
    }
    step_to_end(with->engine, &catch_up);
    paths->rows = all_rows(state);
}

/* Above level 0, takes off the coarse payoff. */
static void pay_at_maturity(const valuer *with, const payoff_job *job, const cvr_group *group,
                            const path_block *paths, const cvr_cashflow *flow)
{
    double times[MOST_LANES];
    double weights[MOST_LANES];
    valued_rows at = rows_of(job);
    if (group->plan.has_rates) {
        fill_column(times, flow->maturity, paths->lanes);
        at.times = times;
    }
    if (paths->tilted) {
        copy_column(weights, weigh_paths(paths->tilted), paths->lanes);
        multiply_column(weights, job->weights, paths->lanes);
        at.weights = weights;
    }
    for (int scheme = FINE; scheme <= (job->level > 0); scheme++) {
        at.scale = scheme == FINE ? job->scale : -job->scale;
        at.states = group->by_growth ? at.states : paths->to[scheme];
        pay_cashflow(&with->prices, &at, flow, group->by_growth ? paths->to[scheme] : NULL);
    }
}

static void sample_group(const valuer *with, const payoff_job *job, const cvr_group *group)
{
    const defaults *state = job->state;
    const cvr_path_plan *plan = &group->plan;
    if (plan->events[plan->event_count - 1].time <= state->earliest)
        return;
    const double *from = group->by_growth ? with->engine->ones : state->states;
    path_block paths = {
        .plan = plan,
        .lanes = state->lanes,
        .rows = group->by_growth ? 1 : state->rows,
        .row_stride = state->row_stride,
        .level = job->level,
        .start = state->times[state->first_branch],
        .earliest = state->earliest - (state->first_branch == AT_CALL ? state->margin_period : 0),
        .from = {from, from},
        .to = {with->paths[FINE], job->level > 0 ? with->paths[COARSE] : NULL},
    };
    if (all_rows(state) > state->rows)
        bring_call_to_default(with, state, &paths);
    paths.tilted = begin_tilt(with->tilted, &group->tilt, plan, state->lanes, &with->engine->noise);
    for (const cvr_event *event = first_event(with->engine, &paths);
         event->kind != CVR_END && !with->engine->poll->stopped; event++) {
        step_to_event(with->engine, &paths, event);
        if (event->kind == CVR_MATURITY)
            pay_at_maturity(with, job, group, &paths, event->cashflow);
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
        for (size_t g = 0; g < state->netting->group_count; g++)
            if (state->netting->groups[g].plan.refines)
                sample_group(with, &job, &state->netting->groups[g]);
        for (size_t row = 0; row < all_rows(state) * stride; row += stride)
            for (size_t i = 0; i < count; i++)
                owner->values[row + lanes[i]] += job.values[row + i];
        for (size_t i = 0; with->corrections && i < count; i++)
            with->corrections[lanes[i]] += fabs(job.values[i]);
    }
}

/* The lanes that draw level 0 take it now; the others wait in the queues. */
static void sample_random_levels(valuer *with, payoff_job job, bool is_last)
{
    const cvr_netting_plan *netting = job.state->netting;
    size_t lanes = job.state->lanes;
    double uniforms[MOST_LANES];
    double level_weights[MOST_LANES];
    uint32_t numbers[MOST_LANES];
    for (uint32_t i = 0; i < lanes; i += LANES)
        store_places(numbers + i, lane_places(i));
    cvr_uniforms(with->engine->noise.random, uniforms, lanes);
    pad_column(uniforms, 1, lanes);
    job.weights = level_weights;
    for (size_t i = 0; !with->always_level_zero && i < lanes; i += LANES)
        store(level_weights + i, if_less(load(uniforms + i), splat(with->law.at_least[1]), splat(0),
                                         splat(with->law.weight[0])));
    for (size_t g = 0; !with->always_level_zero && g < netting->group_count; g++)
        if (netting->groups[g].plan.refines)
            sample_group(with, &job, &netting->groups[g]);
    enqueue_by_level(&with->queues, &with->law, uniforms, numbers, lanes, false);
    sample_corrections(with, &job, is_last ? 1 : with->engine->width);
}

/* Tuned samples come in antithetic pairs, which cancel the part of a payoff that is odd. */
static void sample_plainly(const valuer *with, payoff_job job, const cvr_group *group,
                           size_t passes)
{
    passes = (size_t)((double)passes * effort_of(with, group));
    job.scale /= effort_of(with, group);
    noise_source *noise = &with->engine->noise;
    bool in_pairs = with->always_level_zero && with->payoff_samples % 2 == 0 &&
                    group->plan.steps * group->plan.factors * job.state->branches <= TAPE_LENGTH;
    for (size_t pass = 0; pass < passes && !with->engine->poll->stopped; pass++) {
        noise->mode = !in_pairs ? TAPE_OFF : pass % 2 ? TAPE_REPLAY : TAPE_RECORD;
        noise->tape_used = 0;
        sample_group(with, &job, group);
    }
    noise->mode = TAPE_OFF;
}

/* Turns a job for some payoffs into one for those that take a random level, and counts them. */
static size_t with_random_levels(const valuer *with, payoff_job *job, size_t payoffs)
{
    if (!with->always_level_zero)
        return payoffs;
    job->scale *= (double)samples_a_correction(with);
    job->deltas = NULL;
    return payoffs / samples_a_correction(with);
}

/* Whether the random levels are taken the fast way. */
static bool goes_by_growth(const valuer *with, const cvr_netting_plan *netting)
{
    return netting->all_by_growth && !with->corrections;
}

static void sample_passes(valuer *with, payoff_job job, size_t passes)
{
    const cvr_netting_plan *netting = job.state->netting;
    for (size_t g = 0; g < netting->group_count; g++)
        if (with->always_level_zero || !netting->groups[g].plan.refines)
            sample_plainly(with, job, &netting->groups[g], passes);
    if (!netting->groups_refine || goes_by_growth(with, netting))
        return;
    passes = with_random_levels(with, &job, passes);
    for (size_t pass = 0; pass < passes && !with->engine->poll->stopped; pass++)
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

static void add_up_copies(double *copies, size_t lanes, size_t kept)
{
    for (size_t half = lanes / 2; half >= kept; half /= 2)
        add_column(copies, copies + half, half);
}

/* Copies of the samples stand side by side: one for each half, and more to fill the lanes. */
static void sample_halves(valuer *with, const payoff_job *owner, int level)
{
    size_t stride = with->engine->stride;
    size_t lanes = owner->state->lanes;
    size_t rows = all_rows(owner->state);
    defaults wide = *owner->state;
    for (; level > 0 && 2 * wide.lanes <= with->engine->width; level--)
        double_lanes(with, &wide);
    payoff_job job = {&wide,
                      0,
                      owner->weights,
                      owner->scale,
                      with->copies_values,
                      owner->deltas ? with->copies_deltas : NULL};
    const size_t columns = job.deltas ? rows * wide.netting->layout.column_count : 0;
    clear_columns(job.values, rows, stride, wide.lanes);
    clear_columns(job.deltas, columns, stride, wide.lanes);
    sample_passes(with, job, with->payoff_samples << level);
    for (size_t column = 0; column < columns * stride; column += stride) {
        add_up_copies(job.deltas + column, wide.lanes, lanes);
        for (size_t i = 0; i < lanes; i += LANES)
            add_to(owner->deltas + column + i, 0.5 * load(job.deltas + column + i));
    }
    for (size_t row = 0; row < rows * stride; row += stride) {
        double *copies = job.values + row;
        add_up_copies(copies, wide.lanes, 2 * lanes);
        add_column(owner->values + row, copies, lanes);
        add_column(owner->values + rows * stride + row, copies + lanes, lanes);
    }
}

static void sample_each_alone(valuer *with, const payoff_job *owner, size_t halves, size_t payoffs)
{
    size_t stride = with->engine->stride;
    size_t rows = all_rows(owner->state);
    payoff_job job = {NULL, 0, owner->weights, owner->scale, .values = with->picked_values};
    for (uint32_t lane = 0; lane < owner->state->lanes; lane++) {
        uint32_t copies[LANES];
        fill_indices(copies, lane, LANES);
        job.state = pick(with, owner->state, copies, LANES);
        with->picked.earliest = with->picked.latest = owner->state->times[AT_DEFAULT][lane];
        for (size_t half = 0; half < halves; half++) {
            clear_columns(job.values, rows, stride, LANES);
            gbm_within_sample(with, &job, payoffs);
            for (size_t row = 0; row < rows; row++)
                owner->values[(half * rows + row) * stride + lane] +=
                    lane_sum(load(job.values + row * stride));
        }
    }
}

/* A lone sample's payoffs are cheaper and leave no lane idle, but each sample then has a cost of
 * its own. */
static bool suits_one_at_a_time(const payoff_job *job, size_t payoffs)
{
    enum { PAYOFFS_TO_START = 100 };
    size_t lanes = job->state->lanes;
    return !job->deltas &&
           2 * lanes * (payoffs + PAYOFFS_TO_START) < 3 * whole_vectors(lanes) * payoffs;
}

static void sample_payoffs(valuer *with, payoff_job job, int level)
{
    size_t halves = level > 0 ? 2 : 1;
    size_t in_a_half = with->payoff_samples << (level > 0 ? level - 1 : 0);
    bool by_growth = goes_by_growth(with, job.state->netting);
    job.scale = 1 / (double)in_a_half;
    if (level > 0 && (with->always_level_zero || !by_growth))
        sample_halves(with, &job, level);
    else if (level == 0)
        sample_passes(with, job, in_a_half);
    if (!by_growth)
        return;
    in_a_half = with_random_levels(with, &job, in_a_half);
    if (suits_one_at_a_time(&job, in_a_half))
        sample_each_alone(with, &job, halves, in_a_half);
    else
        gbm_across_samples(with, &job, halves, in_a_half);
}

void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
{
    const cvr_netting_plan *netting = state->netting;
    size_t stride = with->engine->stride;
    size_t half = half_stride(with, state);
    payoff_job job = {
        state, 0, with->engine->ones, 1, with->values, with_deltas ? with->deltas : NULL};
    if (with_deltas)
        clear_columns(with->deltas, all_rows(state) * netting->layout.column_count, stride,
                      state->lanes);
    clear_columns(with->values, all_rows(state), stride, state->lanes);
    for (size_t branch = state->first_branch; branch < state->branches; branch++) {
        valued_rows at = rows_of(&job);
        size_t first = (branch - state->first_branch) * state->rows;
        at.rows = state->rows;
        at.times = state->times[branch];
        at.states += first * state->row_stride;
        at.values += first * stride;
        at.deltas = with_deltas ? at.deltas + first * state->row_stride : NULL;
        price_flows(&with->prices, &at);
    }
    for (size_t row = 0; level > 0 && row < half; row += stride)
        copy_column(with->values + half + row, with->values + row, state->lanes);
    if (netting->group_count > 0)
        sample_payoffs(with, job, level);
}
