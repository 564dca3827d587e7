#include "finance/simulate/exposure.h"

void make_exposure_sampler(exposure_sampler *sampler, const cvr_portfolio *portfolio, size_t width,
                           cvr_arena *arena)
{
    sampler->portfolio = portfolio;
    sampler->engine = make_stepper(width, portfolio->book->asset_count, arena);
    sampler->valuation = make_valuer(&sampler->engine, portfolio->most_columns, arena);
    size_t stride = sampler->engine.stride;
    sampler->state = (defaults){
        .times = {CVR_NEW(arena, double, stride), CVR_NEW(arena, double, stride)},
        .states = CVR_NEW(arena, double, MOST_ROWS * portfolio->most_columns * stride),
    };
    sampler->starts = CVR_NEW(arena, double, stride);
    sampler->chances = CVR_NEW(arena, double, stride);
}

/* A set's value, from the side of the party that stands to lose, for one vector of lanes. */
typedef struct {
    const double *values;
    size_t stride;
    size_t half;
    double side;
    bool collateralised;
    size_t call_row;
    vec threshold; /* discounted from the margin call to today */
    vec carry;     /* collateral earns nothing between the call and default */
} claims;

ALWAYS_INLINE claims claims_of(const exposure_sampler *sampler, const tile *samples,
                               bool collateralised)
{
    return (claims){.stride = sampler->engine.stride,
                    .half = half_stride(&sampler->valuation, &sampler->state),
                    .side = samples->term->side,
                    .collateralised = collateralised,
                    .call_row = sampler->state.rows};
}

ALWAYS_INLINE void move_claims(claims *at, const exposure_sampler *sampler, size_t i)
{
    const defaults *state = &sampler->state;
    at->values = sampler->valuation.values + i;
    if (!at->collateralised)
        return;
    double rate = sampler->portfolio->book->rate;
    vec call = load(state->times[AT_CALL] + i);
    at->threshold = state->netting->threshold * vec_exp(-rate * call);
    at->carry = vec_exp(rate * (call - load(state->times[AT_DEFAULT] + i)));
}

typedef enum { FIRST_HALF, SECOND_HALF, BOTH_HALVES } payoffs;

ALWAYS_INLINE vec claim(const claims *at, size_t row, payoffs from)
{
    const double *values = at->values + row * at->stride;
    if (from == BOTH_HALVES)
        return 0.5 * at->side * (load(values) + load(values + at->half));
    return at->side * load(values + (from == SECOND_HALF ? at->half : 0));
}

ALWAYS_INLINE vec collateral(const claims *at, size_t row, payoffs from)
{
    return at->carry * positive_part(claim(at, at->call_row + row, from) - at->threshold);
}

/* The paper's f. */
ALWAYS_INLINE vec exposure(const claims *at, size_t row, payoffs from)
{
    vec owed = claim(at, row, from);
    return positive_part(at->collateralised ? owed - collateral(at, row, from) : owed);
}

ALWAYS_INLINE vec level_term(const claims *at, bool coupled, size_t row, size_t variants)
{
    if (!coupled)
        return exposure(at, row, FIRST_HALF);
    vec coarse =
        exposure(at, variants + row, FIRST_HALF) + exposure(at, variants + row, SECOND_HALF);
    return exposure(at, row, BOTH_HALVES) - 0.5 * coarse;
}

/* Without a mirror image, the one baseline stands in for both. */
ALWAYS_INLINE void write_exposures(const exposure_sampler *sampler, tile samples, bool coupled,
                                   bool collateralised)
{
    size_t variants = variants_of(sampler, &samples);
    size_t baseline = variants - baselines_of(sampler, &samples);
    const double *chances = sampler->chances;
    claims at = claims_of(sampler, &samples, collateralised);
    for (size_t i = 0; i < samples.lanes; i += LANES) {
        move_claims(&at, sampler, i);
        vec chance = load(chances + i);
        vec pair = level_term(&at, coupled, baseline, variants) +
                   level_term(&at, coupled, variants - 1, variants);
        if (baseline > 0)
            store(samples.in_scenario + i, chance * level_term(&at, coupled, 0, variants));
        store(samples.baseline + i, 0.5 * chance * pair);
    }
}

ALWAYS_INLINE vec exposure_delta(const claims *at, size_t row, const double *deltas,
                                 size_t row_stride)
{
    vec net = load(deltas + row * row_stride);
    if (at->collateralised)
        net -= if_positive(collateral(at, row, FIRST_HALF),
                           at->carry * load(deltas + (at->call_row + row) * row_stride));
    return if_positive(exposure(at, row, FIRST_HALF), net);
}

ALWAYS_INLINE void write_deltas(const exposure_sampler *sampler, tile samples, bool collateralised)
{
    size_t variants = variants_of(sampler, &samples);
    size_t baseline = variants - baselines_of(sampler, &samples);
    size_t row_stride = sampler->state.row_stride;
    const double *chances = sampler->chances;
    claims at = claims_of(sampler, &samples, collateralised);
    for (size_t c = 0; c < samples.term->netting->asset_count * at.stride; c += at.stride) {
        const double *deltas = sampler->valuation.deltas + c;
        for (size_t i = 0; i < samples.lanes; i += LANES) {
            move_claims(&at, sampler, i);
            vec pair = exposure_delta(&at, baseline, deltas + i, row_stride) +
                       exposure_delta(&at, variants - 1, deltas + i, row_stride);
            store(samples.deltas + c + i, 0.5 * at.side * load(chances + i) * pair);
        }
    }
}

ALWAYS_INLINE void write_outputs(const exposure_sampler *sampler, const tile *samples,
                                 bool collateralised)
{
    if (samples->level > 0)
        write_exposures(sampler, *samples, true, collateralised);
    else
        write_exposures(sampler, *samples, false, collateralised);
    if (samples->with_deltas)
        write_deltas(sampler, *samples, collateralised);
}

void sample_exposures(exposure_sampler *sampler, tile *samples)
{
    defaults *state = &sampler->state;
    state->netting = samples->term->netting;
    state->lanes = samples->lanes;
    state->rows = variants_of(sampler, samples) << (samples->level > 0);
    state->row_stride = state->netting->column_count * sampler->engine.stride;
    state->branches = state->netting->collateralised ? 2 : 1;
    samples->default_times = state->times[AT_DEFAULT];

    draw_default_times(sampler, samples);
    simulate_to_default(sampler, samples);
    value_at_default(&sampler->valuation, state, samples->level, samples->with_deltas);
    if (state->netting->collateralised)
        write_outputs(sampler, samples, true);
    else
        write_outputs(sampler, samples, false);
}
