#include "finance/kernels/exposure.h"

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

/* With importance sampling every default falls on the leg, and carries the chance that one does.
 * Without it, a later default is moved to the leg's end, where no trade is left. */
static void draw_hazards(const exposure_sampler *sampler, const tile *samples)
{
    const cvr_leg *leg = samples->leg;
    bool on_leg = leg->early || sampler->portfolio->book->sampling.importance_sampling;
    double lgd = sampler->portfolio->obligors[leg->party].lgd;
    vec todays_chance = splat(on_leg ? -expm1(-leg->hazard_within) : 1);
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        vec chance = todays_chance;
        if (samples->hazard_scales && on_leg)
            chance = 1 - vec_exp(-leg->hazard_within * load(samples->hazard_scales + i));
        vec fallen = chance * load(samples->uniforms + i);
        vec survival = 1 - fallen;
        vec hazard = (survival - 1 + fallen) - vec_log(survival); /* with what rounding lost */
        if (samples->hazard_scales)
            hazard /= load(samples->hazard_scales + i);
        store(samples->hazards + i, hazard);
        store(sampler->chances + i, lgd * chance);
    }
}

static void find_default_times(exposure_sampler *sampler, const tile *samples)
{
    const cvr_leg *leg = samples->leg;
    const cvr_hazard_curve *curve = &sampler->portfolio->obligors[leg->party].hazard;
    double *times = sampler->state.times[AT_DEFAULT];
    fill_column(times, leg->start, samples->lanes);
    for (const cvr_hazard_piece *piece = curve->pieces; piece < curve->pieces + curve->count;
         piece++) {
        if (piece->hazard == 0 || piece->time >= leg->end)
            continue;
        double reached = piece->cumulative - leg->hazard_before;
        double years = 1 / piece->hazard;
        for (size_t i = 0; i < samples->lanes; i += LANES) {
            vec beyond = load(samples->hazards + i) - reached;
            store(times + i,
                  if_less(beyond, splat(0), load(times + i), piece->time + beyond * years));
        }
    }
    vec earliest = splat(leg->end);
    vec latest = splat(leg->start);
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        vec time = vec_min(splat(leg->end), vec_max(splat(leg->start), load(times + i)));
        time =
            if_less(load(samples->hazards + i), splat(leg->hazard_within), time, splat(leg->end));
        time = in_lanes(i, samples->lanes, time, splat(times[0]));
        store(times + i, time);
        earliest = vec_min(earliest, time);
        latest = vec_max(latest, time);
    }
    sampler->state.earliest = leg->end;
    sampler->state.latest = leg->start;
    for (int lane = 0; lane < LANES; lane++) {
        sampler->state.earliest = fmin(sampler->state.earliest, earliest[lane]);
        sampler->state.latest = fmax(sampler->state.latest, latest[lane]);
    }
}

/* In each scheme's rows the scenario comes first, if there is one. */
static size_t baselines_of(const exposure_sampler *sampler, const tile *samples)
{
    return !samples->leg->early && sampler->portfolio->book->sampling.antithetic_pair ? 2 : 1;
}

static size_t variants_of(const exposure_sampler *sampler, const tile *samples)
{
    return (samples->scenario_states != NULL) + baselines_of(sampler, samples);
}

static journey journey_from(const exposure_sampler *sampler, const tile *samples, double *rows)
{
    size_t variants = variants_of(sampler, samples);
    double *coarse = samples->level > 0 ? rows + variants * sampler->state.row_stride : NULL;
    return (journey){
        .route = &samples->leg->contract->to_default,
        .lanes = samples->lanes,
        .rows = variants,
        .row_stride = sampler->state.row_stride,
        .level = samples->level,
        .start = sampler->starts,
        .earliest = samples->leg->start,
        .latest = sampler->state.latest,
        .from = {rows, coarse},
        .to = {rows, coarse},
    };
}

static void start_rows(const exposure_sampler *sampler, const tile *samples, double *rows)
{
    const cvr_contract *contract = samples->leg->contract;
    size_t stride = sampler->engine.stride;
    size_t row_stride = sampler->state.row_stride;
    size_t variants = variants_of(sampler, samples);
    for (size_t c = 0; c < contract->column_count; c++) {
        double *column = rows + c * stride;
        for (size_t row = 0; row < sampler->state.rows; row++) {
            double *to = column + row * row_stride;
            if (!samples->scenario_states || row % variants > 0)
                fill_column(to, contract->today[c], samples->lanes);
            else if (row > 0)
                copy_column(to, column, samples->lanes);
            else
                gather_column(
                    to, samples->scenario_states + contract->origins[c] * samples->scenario_stride,
                    samples->scenarios, samples->lanes);
        }
    }
}

static void bring_baselines_to_horizon(exposure_sampler *sampler, const tile *samples, double *rows)
{
    size_t skipped = samples->scenario_states ? sampler->state.row_stride : 0;
    journey trip = journey_from(sampler, samples, rows + skipped);
    trip.route = &samples->leg->contract->to_horizon;
    trip.rows = baselines_of(sampler, samples);
    trip.mirrored = true;
    trip.earliest = 0;
    trip.latest = samples->leg->start;
    double *twins =
        trip.route->refines ? NULL : trip.to[COARSE]; /* no coarser than the fine rows */
    if (twins)
        trip.to[COARSE] = NULL;
    fill_column(sampler->starts, 0, samples->lanes);
    travel(&sampler->engine, &trip);
    for (size_t at = 0; twins && at < trip.rows * trip.row_stride; at += sampler->engine.stride)
        copy_column(twins + at, trip.to[FINE] + at, trip.lanes);
}

static void simulate_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_leg *leg = samples->leg;
    defaults *state = &sampler->state;
    size_t last = state->branches - 1;
    double *rows = state->states + last * state->rows * state->row_stride;
    start_rows(sampler, samples, rows);
    if (!leg->early)
        bring_baselines_to_horizon(sampler, samples, rows);
    for (size_t i = 0; last == AT_CALL && i < samples->lanes; i += LANES) {
        vec call = load(state->times[AT_DEFAULT] + i) - leg->contract->margin_period;
        store(state->times[AT_CALL] + i, vec_max(splat(leg->start), call));
    }

    fill_column(sampler->starts, leg->start, samples->lanes);
    journey trip = journey_from(sampler, samples, rows);
    trip.end = state->times[last];
    sampler->engine.noise.lead = samples->leads;
    travel(&sampler->engine, &trip);
    if (last == AT_DEFAULT)
        return;
    journey onward = journey_from(sampler, samples, state->states);
    memcpy(onward.from, trip.from, sizeof onward.from);
    onward.start = state->times[AT_CALL];
    onward.end = state->times[AT_DEFAULT];
    travel(&sampler->engine, &onward);
}

/* A set's value, from the side of the party that stands to lose, for some lanes. */
typedef struct {
    const double *priced;
    const double *sampled;
    size_t stride;
    size_t call_row; /* or 0 without collateral */
    double side;
    vec threshold; /* discounted from the margin call to today */
    vec carry;     /* collateral earns nothing between the call and default */
} claims;

ALWAYS_INLINE claims claims_at(const exposure_sampler *sampler, const tile *samples, size_t i)
{
    const defaults *state = &sampler->state;
    claims at = {sampler->valuation.priced + i, sampler->valuation.sampled + i,
                 sampler->engine.stride, .side = samples->leg->side};
    if (state->branches > 1) {
        double rate = sampler->portfolio->book->rate;
        vec call = load(state->times[AT_CALL] + i);
        at.call_row = state->rows;
        at.threshold = state->contract->threshold * vec_exp(-rate * call);
        at.carry = vec_exp(rate * (call - load(state->times[AT_DEFAULT] + i)));
    }
    return at;
}

/* The mean of the estimates at two offsets, which may be the same. */
ALWAYS_INLINE vec claim(const claims *at, size_t row, size_t first, size_t second)
{
    const double *sampled = at->sampled + row * at->stride;
    vec mean = 0.5 * (load(sampled + first) + load(sampled + second));
    return at->side * (load(at->priced + row * at->stride) + mean);
}

ALWAYS_INLINE vec collateral(const claims *at, size_t row, size_t first, size_t second)
{
    return at->carry * positive_part(claim(at, at->call_row + row, first, second) - at->threshold);
}

/* The paper's f. */
ALWAYS_INLINE vec exposure(const claims *at, size_t row, size_t first, size_t second)
{
    vec owed = claim(at, row, first, second);
    return positive_part(at->call_row ? owed - collateral(at, row, first, second) : owed);
}

ALWAYS_INLINE vec level_term(const claims *at, const tile *samples, size_t row, size_t variants)
{
    if (samples->level == 0)
        return exposure(at, row, 0, 0);
    size_t half = samples->lanes;
    vec coarse = exposure(at, variants + row, 0, 0) + exposure(at, variants + row, half, half);
    return exposure(at, row, 0, half) - 0.5 * coarse;
}

static void write_exposures(const exposure_sampler *sampler, const tile *samples)
{
    size_t variants = variants_of(sampler, samples);
    size_t baselines = baselines_of(sampler, samples);
    double share = 1 / (double)baselines;
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        claims at = claims_at(sampler, samples, i);
        vec chance = load(sampler->chances + i);
        if (variants > baselines)
            store(samples->in_scenario + i, chance * level_term(&at, samples, 0, variants));
        vec sum = {0};
        for (size_t row = variants - baselines; row < variants; row++)
            sum += level_term(&at, samples, row, variants);
        store(samples->baseline + i, chance * share * sum);
    }
}

static void write_deltas(const exposure_sampler *sampler, const tile *samples)
{
    size_t variants = variants_of(sampler, samples);
    size_t baselines = baselines_of(sampler, samples);
    size_t row_stride = sampler->state.row_stride;
    size_t columns = samples->leg->contract->asset_count * sampler->engine.stride;
    double share = samples->leg->side / (double)baselines;
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        claims at = claims_at(sampler, samples, i);
        for (size_t row = variants - baselines; row < variants; row++) {
            vec weight = if_positive(exposure(&at, row, 0, 0), share * load(sampler->chances + i));
            vec held = at.call_row ? if_positive(collateral(&at, row, 0, 0), at.carry) : splat(0);
            const double *deltas = sampler->valuation.deltas + row * row_stride + i;
            for (size_t c = 0; c < columns; c += at.stride) {
                vec net = load(deltas + c) - held * load(deltas + at.call_row * row_stride + c);
                vec before = row + baselines > variants ? load(samples->deltas + c + i) : splat(0);
                store(samples->deltas + c + i, before + weight * net);
            }
        }
    }
}

void sample_exposures(exposure_sampler *sampler, tile *samples)
{
    defaults *state = &sampler->state;
    state->contract = samples->leg->contract;
    state->lanes = samples->lanes;
    state->rows = variants_of(sampler, samples) << (samples->level > 0);
    state->row_stride = state->contract->column_count * sampler->engine.stride;
    state->branches = state->contract->collateralised ? 2 : 1;
    samples->default_times = state->times[AT_DEFAULT];

    draw_hazards(sampler, samples);
    find_default_times(sampler, samples);
    simulate_to_default(sampler, samples);
    value_at_default(&sampler->valuation, state, samples->level, samples->with_deltas);
    write_exposures(sampler, samples);
    if (samples->with_deltas)
        write_deltas(sampler, samples);
}
