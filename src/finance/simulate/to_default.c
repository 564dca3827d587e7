/* Moves each variant of a tile's paths to its default time. */
#include "finance/simulate/exposure.h"
#include "finance/simulate/lognormal/milstein.h"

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
        .start = sampler->starts,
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
    for (size_t c = 0; c < netting->column_count; c++) {
        double *column = rows + c * stride;
        for (size_t row = 0; row < sampler->state.rows; row++) {
            double *to = column + row * row_stride;
            if (!samples->scenario_states || row % variants > 0)
                fill_column(to, netting->today[c], samples->lanes);
            else if (row > 0)
                copy_column(to, column, samples->lanes);
            else
                gather_column(
                    to, samples->scenario_states + netting->origins[c] * samples->scenario_stride,
                    samples->scenarios, samples->lanes);
        }
    }
}

static void bring_baselines_to_horizon(exposure_sampler *sampler, const tile *samples, double *rows)
{
    size_t skipped = samples->scenario_states ? sampler->state.row_stride : 0;
    path_block paths = paths_from(sampler, samples, rows + skipped);
    paths.plan = &samples->term->netting->to_horizon;
    paths.rows = baselines_of(sampler, samples);
    paths.mirrored = true;
    paths.earliest = 0;
    paths.latest = samples->term->start;
    double *twins =
        paths.plan->refines ? NULL : paths.to[COARSE]; /* no coarser than the fine rows */
    if (twins)
        paths.to[COARSE] = NULL;
    fill_column(sampler->starts, 0, samples->lanes);
    step_to_end(&sampler->engine, &paths);
    for (size_t at = 0; twins && at < paths.rows * paths.row_stride; at += sampler->engine.stride)
        copy_column(twins + at, paths.to[FINE] + at, paths.lanes);
}

static void step_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_cva_term *term = samples->term;
    defaults *state = &sampler->state;
    size_t last = state->branches - 1;
    double *rows = state->states + last * state->rows * state->row_stride;
    start_rows(sampler, samples, rows);
    if (!term->early)
        bring_baselines_to_horizon(sampler, samples, rows);
    for (size_t i = 0; last == AT_CALL && i < samples->lanes; i += LANES) {
        vec call = load(state->times[AT_DEFAULT] + i) - term->netting->margin_period;
        store(state->times[AT_CALL] + i, vec_max(splat(term->start), call));
    }

    fill_column(sampler->starts, term->start, samples->lanes);
    path_block paths = paths_from(sampler, samples, rows);
    paths.end = state->times[last];
    sampler->engine.noise.lead = samples->leads;
    step_to_end(&sampler->engine, &paths);
    if (last == AT_DEFAULT)
        return;
    path_block onward = paths_from(sampler, samples, state->states);
    memcpy(onward.from, paths.from, sizeof onward.from);
    onward.start = state->times[AT_CALL];
    onward.end = state->times[AT_DEFAULT];
    step_to_end(&sampler->engine, &onward);
}

/* The fast way, for a set whose whole state is the spot of one lognormal asset. */

static void grow_to_horizon(exposure_sampler *sampler, const tile *samples, double *rows)
{
    const cvr_netting_plan *netting = samples->term->netting;
    lognormal asset = lognormal_of(netting->to_horizon.processes);
    double centre = netting->today[0] * exp(asset.log_drift * samples->term->start);
    double deviation = asset.vol * sqrt(samples->term->start);
    double *mirrors = rows + sampler->state.row_stride;
    size_t lanes = samples->lanes;
    const double *normals =
        independent_normals(&sampler->engine.noise, &netting->to_horizon, 1, lanes);
    for (size_t i = 0; i < lanes; i += LANES) {
        vec mirror;
        store(rows + i, centre * mirrored_exp(deviation * load(normals + i), &mirror));
        store(mirrors + i, centre * mirror); /* a spare row, if there is no mirror image */
    }
}

ALWAYS_INLINE vec root_step_at(const double *times, double start, double per_step)
{
    return vec_sqrt((load(times) - start) * per_step);
}

static void grow_level_zero(exposure_sampler *sampler, const tile *samples)
{
    const cvr_path_plan *plan = &samples->term->netting->to_default;
    const lognormal asset = lognormal_of(plan->processes);
    const bool exact = !plan->refines;
    const double start = samples->term->start;
    const double per_step = 1 / (double)plan->steps;
    const defaults state = sampler->state;
    sampler->engine.noise.lead = samples->leads;
    for (size_t step = 0; step < plan->steps; step++) {
        const double *normals = independent_normals(&sampler->engine.noise, plan, 1, state.lanes);
        for (size_t i = 0; i < state.lanes; i += LANES) {
            vec root = root_step_at(state.times[AT_DEFAULT] + i, start, per_step);
            milstein_terms by = milstein_terms_of(asset, root);
            vec normal = load(normals + i);
            vec growth = exact ? vec_exp(root * (asset.log_drift * root + asset.vol * normal))
                               : one_step(&by, normal);
            for (size_t row = 0; row < state.rows; row++) {
                double *spot = state.states + row * state.row_stride + i;
                store(spot, load(spot) * growth);
            }
        }
    }
}

static void grow_coupled(exposure_sampler *sampler, const tile *samples)
{
    const cvr_path_plan *plan = &samples->term->netting->to_default;
    const defaults state = sampler->state;
    const size_t steps = plan->steps << samples->level;
    const double start = samples->term->start;
    const double per_step = 1 / (double)steps;
    double *roots = sampler->engine.root_step;
    for (size_t i = 0; i < state.lanes; i += LANES)
        store(roots + i, root_step_at(state.times[AT_DEFAULT] + i, start, per_step));
    double *fine = sampler->valuation.paths[FINE];
    double *coarse = sampler->valuation.paths[COARSE];
    path_order order = {lognormal_of(plan->processes), state.lanes,  steps,           roots,
                        .leads = samples->leads,       .fine = fine, .coarse = coarse};
    walk_paths(&sampler->engine.noise, &order);
    size_t to_coarse = state.rows / 2 * state.row_stride;
    for (size_t i = 0; i < state.lanes; i += LANES) {
        growths path = {load(fine + i), load(coarse + i)};
        for (size_t at = i; at < to_coarse; at += state.row_stride) {
            vec spot = load(state.states + at);
            store(state.states + at, spot * path.fine);
            store(state.states + to_coarse + at, spot * path.coarse);
        }
    }
}

static void grow_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_cva_term *term = samples->term;
    double *rows = sampler->state.states;
    if (samples->scenario_states) {
        gather_column(
            rows, samples->scenario_states + term->netting->origins[0] * samples->scenario_stride,
            samples->scenarios, samples->lanes);
        rows += sampler->state.row_stride;
    }
    if (term->early)
        fill_column(rows, term->netting->today[0], samples->lanes);
    else
        grow_to_horizon(sampler, samples, rows);

    if (samples->level > 0)
        grow_coupled(sampler, samples);
    else
        grow_level_zero(sampler, samples);
}

void simulate_to_default(exposure_sampler *sampler, const tile *samples)
{
    const cvr_netting_plan *netting = samples->term->netting;
    if (netting->is_one_spot && (samples->level == 0 || netting->to_default.refines))
        grow_to_default(sampler, samples);
    else
        step_to_default(sampler, samples);
}
