/* Moves each variant of a tile's paths to its default time. The baselines, mirrored up to the
 * horizon, are those of section 4.1.2 of the paper. */
#include "finance/simulate/to_default.h"

#include "finance/simulate/coupled_rows.h"
#include "finance/simulate/ledgers.h"
#include "finance/simulate/lognormal/one_spot.h"

static path_block paths_from(const exposure_sampler *sampler, const tile *samples, double *rows)
{
    size_t variants = variants_of(sampler, samples);
    double *coarse = samples->level > 0 ? rows + variants * sampler->state.row_stride : NULL;
    return (path_block){
        .plan = &samples->term->netting->to_default,
        .lanes = samples->lanes,
        .rows = variants,
        .row_stride = sampler->state.row_stride,
        .level = samples->level,
        .earliest = samples->term->start,
        .latest = sampler->state.latest,
        .from = {rows, coarse},
        .to = {rows, coarse},
    };
}

static void start_rows(const exposure_sampler *sampler, const tile *samples, double *rows)
{
    const cvr_netting_plan *netting = samples->term->netting;
    size_t stride = sampler->engine.stride;
    size_t row_stride = sampler->state.row_stride;
    size_t variants = variants_of(sampler, samples);
    for (size_t c = 0; c < netting->layout.column_count; c++) {
        double *column = rows + c * stride;
        for (size_t row = 0; row < sampler->state.rows; row++) {
            double *to = column + row * row_stride;
            if (!samples->scenario_states || row % variants > 0)
                fill_column(to, netting->layout.today[c], samples->lanes);
            else if (row > 0)
                copy_column(to, column, samples->lanes);
            else
                gather_column(
                    to, samples->scenario_states + netting->origins[c] * samples->scenario_stride,
                    samples->scenarios, samples->lanes);
        }
    }
}

static void copy_rows(const exposure_sampler *sampler, double *to, const double *from, size_t rows)
{
    for (size_t at = 0; at < rows * sampler->state.row_stride; at += sampler->engine.stride)
        copy_column(to + at, from + at, sampler->state.lanes);
}

static void bring_baselines_to_horizon(exposure_sampler *sampler, const tile *samples, double *rows)
{
    static const double today[MOST_LANES];
    size_t skipped = samples->scenario_states ? sampler->state.row_stride : 0;
    path_block paths = paths_from(sampler, samples, rows + skipped);
    paths.plan = &samples->term->netting->to_horizon;
    paths.rows = baselines_of(sampler, samples);
    paths.mirrored = true;
    paths.start = today;
    paths.earliest = 0;
    paths.latest = samples->term->start;
    paths.hazards =
        begin_hazards(&sampler->to_horizon, moving_hazard_of(samples), 0, samples->lanes);
    double *twins = paths.plan->refines ? NULL : paths.to[COARSE]; /* no coarser than the fine */
    if (twins)
        paths.to[COARSE] = NULL;
    step_to_end(&sampler->engine, &paths);
    if (twins)
        copy_rows(sampler, twins, paths.to[FINE], paths.rows);
}

/* Each lane's next fixing after `now`, or else its end. False once all have come to their ends. */
static bool find_next_dates(const exposure_sampler *sampler, const double *now, const double *end,
                            double *next)
{
    unsigned early = 0;
    for (size_t i = 0; i < sampler->state.lanes; i += LANES) {
        vec date = load(end + i);
        for (size_t s = 0; s < sampler->state.netting->strip_count; s++) {
            vec due = load(sampler->fixing_dates + s * sampler->engine.stride + i);
            date = if_less(load(now + i), due, vec_min(date, due), date);
        }
        store(next + i, date);
        early |= less_mask(date, load(end + i));
    }
    return early != 0;
}

static void record_fixing(const exposure_sampler *sampler, const cvr_strip *strip,
                          const double *dates, const double *now, double *rows)
{
    const defaults *state = &sampler->state;
    for (size_t i = 0; i < state->lanes; i += LANES) {
        vec miss = vec_abs(load(dates + i) - load(now + i));
        if (!less_mask(miss, splat(DBL_MIN)))
            continue;
        for (size_t row = i; row < state->rows * state->row_stride; row += state->row_stride) {
            double *memory = rows + row + strip->memory * sampler->engine.stride;
            const double *source = rows + row + strip->source * sampler->engine.stride;
            store(memory, if_less(splat(0), miss, load(memory), load(source)));
        }
    }
}

/* On the way each lane stops where the coupons that are running at its default were fixed. */
static void step_through_fixings(exposure_sampler *sampler, path_block paths, double *now,
                                 const double *end)
{
    const cvr_netting_plan *netting = sampler->state.netting;
    double next[MOST_LANES];
    paths.start = now;
    paths.end = next;
    for (bool more = true; more && !sampler->engine.poll->stopped;) {
        more = find_next_dates(sampler, now, end, next);
        step_to_end(&sampler->engine, &paths);
        copy_column(now, next, paths.lanes);
        const double *dates = sampler->fixing_dates;
        for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count;
             l++)
            for (size_t s = 0; s < l->strip_count; s++, dates += sampler->engine.stride)
                record_fixing(sampler, &l->strips[s], dates, now, paths.to[FINE]);
    }
}

static void find_dates(const exposure_sampler *sampler, const cvr_cva_term *term)
{
    const defaults *state = &sampler->state;
    const cvr_netting_plan *netting = state->netting;
    for (size_t i = 0; state->branches > AT_CALL && i < state->lanes; i += LANES) {
        vec call = load(state->times[AT_DEFAULT] + i) - state->margin_period;
        store(state->times[AT_CALL] + i, vec_max(splat(term->start), call));
    }
    double *dates = sampler->fixing_dates;
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count;
         l++) {
        find_fixing_dates(l->strips, l->strip_count, state->times[AT_DEFAULT], state->lanes, dates,
                          sampler->engine.stride);
        dates += l->strip_count * sampler->engine.stride;
    }
}

/* The margin is known at the call, and tells which way the rest of the path must go. */
static const tilted_paths *call_initial_margin(exposure_sampler *sampler, const tile *samples)
{
    const cvr_cva_term *term = samples->term;
    sampler->engine.noise.lead = NULL;
    find_initial_margins(&sampler->margins, &sampler->valuation, &sampler->state, samples->level,
                         &term->margin);
    return tilt_past_margin(&sampler->past_margin, &sampler->margins, &sampler->state, term->side,
                            &term->margin, &sampler->engine.noise);
}

static void step_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_cva_term *term = samples->term;
    defaults *state = &sampler->state;
    size_t first = state->branches - 1;
    double *rows = state->states + first * state->rows * state->row_stride;
    start_rows(sampler, samples, rows);
    if (!term->early)
        bring_baselines_to_horizon(sampler, samples, rows);
    find_dates(sampler, term);

    const tilted_paths *tilted =
        begin_tilt(&sampler->tilted, term->tilt, &term->netting->to_default, samples->lanes,
                   &sampler->engine.noise);
    hazard_paths *hazards =
        begin_hazards(&sampler->to_default, moving_hazard_of(samples), term->start, samples->lanes);
    if (hazards)
        aim_hazards(hazards, state->times[AT_DEFAULT], samples->hazards);
    sampler->engine.noise.lead = samples->leads;
    double now[MOST_LANES];
    fill_column(now, term->start, samples->lanes);
    path_block paths = paths_from(sampler, samples, rows);
    paths.tilted = tilted;
    paths.hazards = hazards;
    if (couples_rows(samples))
        paths = begin_coupling(sampler, samples, paths);
    step_through_fixings(sampler, paths, now, state->times[first]);
    if (couples_rows(samples))
        weigh_coupled_rows(sampler, samples);
    if (first == AT_CALL) {
        copy_rows(sampler, state->states, rows, state->rows);
        paths = paths_from(sampler, samples, state->states);
        paths.tilted = term->margin.confidence > 0 ? call_initial_margin(sampler, samples) : tilted;
        paths.hazards = hazards;
        paths.moves = controls_margin_step(samples) ? sampler->step.moves : NULL;
        if (paths.moves)
            clear_columns(paths.moves, paths.plan->brownian_count, sampler->engine.stride,
                          samples->lanes);
        step_through_fixings(sampler, paths, now, state->times[AT_DEFAULT]);
    }
    if (tilted)
        multiply_column(sampler->chances, weigh_paths(tilted), samples->lanes);
    if (paths.tilted != tilted)
        multiply_column(sampler->chances, weigh_paths(paths.tilted), samples->lanes);
    if (hazards)
        weigh_hazards(hazards, samples->hazard_scales, samples->hazards, sampler->chances);
}

void simulate_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_netting_plan *netting = samples->term->netting;
    if (netting->is_one_spot && samples->term->tilt->count == 0 && !samples->term->moving &&
        (samples->level == 0 || netting->to_default.refines))
        grow_to_default(sampler, samples);
    else
        step_to_default(sampler, samples);
}
