#include "finance/simulate/lognormal/one_spot.h"

#include "finance/market/steps.h"
#include "finance/simulate/lognormal/milstein.h"

static void grow_to_horizon(exposure_sampler *sampler, const tile *samples, double *rows)
{
    const cvr_netting_plan *netting = samples->term->netting;
    lognormal asset = lognormal_of(netting->to_horizon.processes);
    double centre = netting->layout.today[0] * exp(asset.log_drift * samples->term->start);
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
    const double drift = plan->processes->drift;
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
            vec growth = exact ? lognormal_growth(asset.vol, drift, root * root, root * normal)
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
    double roots[MOST_LANES];
    for (size_t i = 0; i < state.lanes; i += LANES)
        store(roots + i, root_step_at(state.times[AT_DEFAULT] + i, start, per_step));
    double fine[MOST_LANES];
    double coarse[MOST_LANES];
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

void grow_to_default(exposure_sampler *sampler, const tile *samples)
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
        fill_column(rows, term->netting->layout.today[0], samples->lanes);
    else
        grow_to_horizon(sampler, samples, rows);

    if (samples->level > 0)
        grow_coupled(sampler, samples);
    else
        grow_level_zero(sampler, samples);
}
