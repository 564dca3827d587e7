/* Sections 3.2 and 4.3 of the paper: f, the exposure, and its antithetic correction from one path
 * level to the next. */
#include "finance/simulate/exposure.h"

#include "finance/simulate/to_default.h"

void make_exposure_sampler(exposure_sampler *sampler, const cvr_portfolio *portfolio, size_t width,
                           cvr_poll *poll, cvr_arena *arena)
{
    size_t brownians = portfolio->market.plan.brownian_count;
    size_t columns = portfolio->most_columns;
    sampler->portfolio = portfolio;
    sampler->engine = make_stepper(width, brownians, poll, arena);
    sampler->valuation =
        make_valuer(&sampler->engine, &portfolio->drivers, columns, brownians, arena);
    size_t stride = sampler->engine.stride;
    sampler->tilted = make_tilted_paths(stride, brownians, arena);
    sampler->past_margin = make_tilted_paths(stride, brownians, arena);
    sampler->margins = make_initial_margins(stride, columns, brownians, arena);
    sampler->step = (margin_step){CVR_NEW(arena, double, brownians *stride),
                                  CVR_NEW(arena, double, MOST_ROWS *columns *stride),
                                  CVR_NEW(arena, double, brownians *LANES)};
    sampler->coupled = (coupled_rows){CVR_NEW(arena, double, MOST_VARIANTS *columns *stride),
                                      CVR_NEW(arena, double, MOST_VARIANTS *columns *stride),
                                      CVR_NEW(arena, double, brownians *stride),
                                      CVR_NEW(arena, double, MOST_VARIANTS *stride)};
    sampler->state = (defaults){
        .times = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
        .states = CVR_NEW(arena, double, MOST_ROWS *columns *stride),
    };
    sampler->fixing_dates = CVR_NEW(arena, double, columns *stride);
    sampler->chances = CVR_NEW(arena, double, stride);
}

/* A set's value, from the side of the party that stands to lose, for one vector of lanes. */
typedef struct {
    const double *values;
    const double *initial_margins; /* or NULL */
    size_t stride;
    size_t half;
    double side;
    bool is_secured;
    cvr_margin_rule margin;
    size_t call_row;
    vec discounts[MOST_VARIANTS * SCHEMES]; /* from the margin call to today */
    vec carries[MOST_VARIANTS * SCHEMES];   /* collateral earns nothing from then to default */
    vec ratios[MOST_VARIANTS];
} claims;

ALWAYS_INLINE void find_discounts(claims *at, const exposure_sampler *sampler, size_t i)
{
    const defaults *state = &sampler->state;
    const cvr_case *book = sampler->portfolio->book;
    if (book->currency_count == 0) {
        vec call = load(state->times[state->branches - 1] + i);
        vec discount = vec_exp(-book->rate * call);
        vec carry = vec_exp(book->rate * (call - load(state->times[AT_DEFAULT] + i)));
        for (size_t row = 0; row < state->rows; row++) {
            at->discounts[row] = discount;
            at->carries[row] = carry;
        }
        return;
    }
    size_t column = cvr_columns_of(book, &state->netting->layout, 0).extras + CVR_LOG_ACCOUNT;
    const double *accounts = state->states + column * at->stride + i;
    for (size_t row = 0; row < state->rows; row++) {
        vec at_call = load(accounts + (at->call_row + row) * state->row_stride);
        at->discounts[row] = vec_exp(-at_call);
        at->carries[row] = vec_exp(at_call - load(accounts + row * state->row_stride));
    }
}

ALWAYS_INLINE vec claim(const claims *at, size_t row, payoff_share from)
{
    const double *values = at->values + row * at->stride;
    if (from == BOTH_HALVES)
        return 0.5 * at->side * (load(values) + load(values + at->half));
    return at->side * load(values + (from == SECOND_HALF ? at->half : 0));
}

/* Held less posted. */
ALWAYS_INLINE vec variation_margin(const claims *at, size_t row, payoff_share from)
{
    vec called = claim(at, at->call_row + row, from);
    return positive_part(called - at->margin.call_above * at->discounts[row]) -
           positive_part(-called - at->margin.post_above * at->discounts[row]);
}

ALWAYS_INLINE vec initial_margin(const claims *at, size_t row, payoff_share from)
{
    return at->initial_margins
               ? load(at->initial_margins + (from * at->call_row + row) * at->stride)
               : splat(0);
}

ALWAYS_INLINE vec exposure(const claims *at, size_t row, payoff_share from)
{
    vec owed = claim(at, row, from);
    if (at->is_secured)
        owed -=
            at->carries[row] * (variation_margin(at, row, from) + initial_margin(at, row, from) +
                                at->margin.independent_amount * at->discounts[row]);
    return positive_part(owed);
}

ALWAYS_INLINE vec level_term(const claims *at, bool coupled, size_t row, size_t variants)
{
    vec term = exposure(at, row, coupled ? BOTH_HALVES : FIRST_HALF);
    if (coupled)
        term -= 0.5 * (exposure(at, variants + row, FIRST_HALF) +
                       exposure(at, variants + row, SECOND_HALF));
    return at->is_secured ? at->ratios[row] * term : term;
}

ALWAYS_INLINE void write_deltas(const claims *at, const exposure_sampler *sampler,
                                const tile *samples, const size_t rows[2], size_t i)
{
    const size_t row_stride = sampler->state.row_stride;
    vec weights[2];
    vec held[2];
    for (int k = 0; k < 2; k++) {
        vec owed = exposure(at, rows[k], FIRST_HALF);
        weights[k] = if_positive(owed, 0.5 * at->side * load(sampler->chances + i));
        if (at->is_secured)
            weights[k] *= at->ratios[rows[k]];
        /* Initial margin is taken to change in proportion to the move that passes it. */
        if (at->is_secured && at->initial_margins)
            weights[k] *= owed / (owed + initial_margin(at, rows[k], FIRST_HALF) + 1e-200);
        if (at->is_secured)
            held[k] = if_positive(vec_abs(variation_margin(at, rows[k], FIRST_HALF)),
                                  at->carries[rows[k]]);
    }
    for (size_t c = i; c < samples->term->netting->layout.driver_count * at->stride;
         c += at->stride) {
        vec sum = {0};
        for (int k = 0; k < 2; k++) {
            const double *deltas = sampler->valuation.deltas + rows[k] * row_stride + c;
            vec net = load(deltas);
            if (at->is_secured)
                net -= held[k] * load(deltas + at->call_row * row_stride);
            sum += weights[k] * net;
        }
        store(samples->deltas + c, sum);
    }
}

/* Seen from today, the hazard has come to some factor by the horizon, which then acts as a
 * scenario's X does. This is by how much that changes the first baseline's weight. */
ALWAYS_INLINE vec change_if_unbroken(const exposure_sampler *sampler, const tile *samples, size_t i)
{
    const hazard_paths *so_far = &sampler->to_horizon;
    vec survival = vec_exp(samples->term->hazard_before - load(so_far->sums + i));
    vec factor = vec_exp(log_hazard_factor(so_far, i));
    return survival * likelihood_ratio(factor, load(samples->hazards + i)) - 1;
}

/* Without a mirror image, the one baseline stands in for both. */
ALWAYS_INLINE void write_outputs(exposure_sampler *sampler, tile samples, bool coupled,
                                 bool is_secured)
{
    const defaults *state = &sampler->state;
    size_t variants = variants_of(sampler, &samples);
    const size_t baselines[] = {variants - baselines_of(sampler, &samples), variants - 1};
    claims at;
    at.stride = sampler->engine.stride;
    at.half = half_stride(&sampler->valuation, state);
    at.side = samples.term->side;
    at.is_secured = is_secured;
    at.margin = samples.term->margin;
    at.call_row = (state->branches - 1) * state->rows;
    for (size_t i = 0; i < samples.lanes; i += LANES) {
        at.values = sampler->valuation.values + i;
        at.initial_margins = at.margin.confidence > 0 ? sampler->margins.amounts + i : NULL;
        if (is_secured)
            find_discounts(&at, sampler, i);
        for (size_t row = 0; is_secured && row < variants; row++)
            at.ratios[row] = ratio_of(sampler, &samples, row, i);
        vec chance = load(sampler->chances + i);
        vec first = level_term(&at, coupled, baselines[0], variants);
        vec pair = first + level_term(&at, coupled, baselines[1], variants);
        if (baselines[0] > 0)
            store(samples.in_scenario + i, chance * level_term(&at, coupled, 0, variants));
        store(samples.baseline + i, 0.5 * chance * pair);
        if (samples.unbroken == sampler->unbroken)
            store(sampler->unbroken + i,
                  chance * (0.5 * pair + first * change_if_unbroken(sampler, &samples, i)));
        if (!coupled && samples.with_deltas)
            write_deltas(&at, sampler, &samples, baselines, i);
    }
}

/* Each case gets a loop with its constants compiled in. */
static void write_exposures(exposure_sampler *sampler, const tile *samples)
{
    const cvr_margin_rule *margin = &samples->term->margin;
    bool is_secured = margin->is_called || margin->independent_amount > 0;
    if (is_secured && samples->level > 0)
        write_outputs(sampler, *samples, true, true);
    else if (is_secured)
        write_outputs(sampler, *samples, false, true);
    else if (samples->level > 0)
        write_outputs(sampler, *samples, true, false);
    else
        write_outputs(sampler, *samples, false, false);
}

void shape_state(exposure_sampler *sampler, tile *samples)
{
    defaults *state = &sampler->state;
    state->netting = samples->term->netting;
    state->lanes = samples->lanes;
    state->rows = variants_of(sampler, samples) << (samples->level > 0);
    state->row_stride = state->netting->layout.column_count * sampler->engine.stride;
    state->branches = branches_of(samples->term);
    state->margin_period = samples->term->margin.period;
    samples->default_times = state->times[AT_DEFAULT];
    bool is_broken = moving_hazard_of(samples) && !samples->term->early;
    samples->unbroken = is_broken ? sampler->unbroken : samples->baseline;
}

/* In a lane that is priced in full, the change counts for all the lanes that were not. */
static void make_up_for_tables(exposure_sampler *sampler, tile samples, const double *weights)
{
    double *outputs[] = {samples.baseline, samples.in_scenario, sampler->unbroken};
    double rough[3][MOST_LANES];
    for (size_t k = 0; k < 3; k++)
        copy_column(rough[k], outputs[k], samples.lanes);
    samples.with_deltas = false;
    write_exposures(sampler, &samples);
    for (size_t k = 0; k < 3; k++)
        for (size_t i = 0; i < samples.lanes; i += LANES)
            add_to(outputs[k] + i,
                   (load(weights + i) - 1) * (load(outputs[k] + i) - load(rough[k] + i)));
}

static bool needs_deltas(const tile *samples)
{
    return samples->with_deltas || controls_margin_step(samples);
}

static void find_by_tables(exposure_sampler *sampler, const tile *samples)
{
    const spot_tables *tables = samples->term->tables;
    double weights[MOST_LANES];
    value_by_tables(&sampler->valuation, tables, sampler->state, samples->level,
                    needs_deltas(samples), weights);
    write_exposures(sampler, samples);
    if (price_in_full(&sampler->valuation, tables, &sampler->state, samples->level, weights))
        make_up_for_tables(sampler, *samples, weights);
}

void find_exposures(exposure_sampler *sampler, const tile *samples)
{
    if (samples->term->tables) {
        find_by_tables(sampler, samples);
        return;
    }
    value_at_default(&sampler->valuation, &sampler->state, samples->level, needs_deltas(samples));
    write_exposures(sampler, samples);
}

void sample_exposures(exposure_sampler *sampler, tile *samples)
{
    shape_state(sampler, samples);
    draw_default_times(sampler, samples);
    simulate_to_default(sampler, samples);
    find_exposures(sampler, samples);
}
