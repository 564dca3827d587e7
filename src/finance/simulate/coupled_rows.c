#include "finance/simulate/coupled_rows.h"

/* In deviations at the horizon. It matters only to an asset that has all but vanished. */
static const double FURTHEST = 8;

ALWAYS_INLINE vec span_at(const exposure_sampler *sampler, const tile *samples, size_t i)
{
    return load(sampler->state.times[AT_CALL] + i) - samples->term->start;
}

/* The share of a row's distance that is undone in each year. */
ALWAYS_INLINE vec pace_of(const cvr_coupling *coupling, vec span)
{
    return span / (span * span + coupling->patience * coupling->patience);
}

ALWAYS_INLINE double vol_of(const cvr_path_plan *plan, size_t p)
{
    return plan->processes[p].asset->vol;
}

ALWAYS_INLINE vec times_precision(const cvr_coupling *coupling, const cvr_path_plan *plan, size_t p,
                                  const double *columns, size_t stride)
{
    vec sum = {0};
    for (size_t q = 0; q < plan->process_count; q++)
        sum += coupling->precision[p * plan->process_count + q] * load(columns + q * stride);
    return sum;
}

/* A drift must be the correlations times some vector, its price, which then gives the ratio. */
static void aim_row(const exposure_sampler *sampler, const tile *samples, const double *spots,
                    double *drifts, double *prices)
{
    const cvr_coupling *coupling = samples->term->coupling;
    const cvr_path_plan *plan = &samples->term->netting->to_default;
    const size_t stride = sampler->engine.stride;
    const vec furthest = splat(FURTHEST * sqrt(samples->term->start));
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        const vec pace = pace_of(coupling, span_at(sampler, samples, i));
        for (size_t p = 0, at = i; p < plan->process_count; p++, at += stride) {
            vec growth = vec_max(splat(1e-100), load(spots + at) * (1 / coupling->medians[p]));
            vec distance = vec_log(growth) * (1 / vol_of(plan, p));
            store(drifts + at, -pace * vec_max(-furthest, vec_min(furthest, distance)));
        }
        for (size_t p = 0; p < plan->process_count; p++)
            store(prices + p * stride + i, times_precision(coupling, plan, p, drifts + i, stride));
        for (size_t at = i; at < plan->process_count * stride; at += stride)
            add_to(drifts + at, -CVR_RIDGE * load(prices + at));
    }
}

/* Where only the end of a lognormal path matters, its drift may as well come all at once. */
static void drift_at_once(const exposure_sampler *sampler, const tile *samples,
                          const path_block *paths, const cvr_process *process)
{
    for (size_t row = 0; row < paths->rows; row++) {
        const size_t column = row * paths->row_stride + process->column * sampler->engine.stride;
        for (size_t i = 0; i < samples->lanes; i += LANES) {
            vec growth = vec_exp(process->asset->vol * span_at(sampler, samples, i) *
                                 load(paths->drifts + column + i));
            for (int scheme = 0; scheme < SCHEMES && paths->to[scheme]; scheme++)
                store(paths->to[scheme] + column + i,
                      growth * load(paths->to[scheme] + column + i));
        }
    }
}

path_block begin_coupling(exposure_sampler *sampler, const tile *samples, path_block paths)
{
    const cvr_path_plan *plan = paths.plan;
    const coupled_rows *rows = &sampler->coupled;
    for (size_t at = 0; at < paths.rows * paths.row_stride; at += paths.row_stride)
        aim_row(sampler, samples, paths.from[FINE] + at, rows->drifts + at, rows->prices + at);
    clear_columns(rows->moves, plan->brownian_count, sampler->engine.stride, paths.lanes);
    paths.drifts = rows->drifts;
    paths.moves = rows->moves;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        if (p->only_end_matters)
            drift_at_once(sampler, samples, &paths, p);
    return paths;
}

void weigh_coupled_rows(exposure_sampler *sampler, const tile *samples)
{
    const cvr_path_plan *plan = &samples->term->netting->to_default;
    const coupled_rows *rows = &sampler->coupled;
    const size_t stride = sampler->engine.stride;
    for (size_t row = 0; row < variants_of(sampler, samples); row++)
        for (size_t i = 0; i < samples->lanes; i += LANES) {
            const vec half_span = 0.5 * span_at(sampler, samples, i);
            const size_t first = row * sampler->state.row_stride;
            vec exponent = {0};
            for (size_t at = i; at < plan->process_count * stride; at += stride)
                exponent -= load(rows->prices + first + at) *
                            (load(rows->moves + at) + half_span * load(rows->drifts + first + at));
            store(rows->ratios + row * stride + i, vec_exp(exponent));
        }
}

/* The ridge leaves a little more to the path. */
void couple_deltas(const exposure_sampler *sampler, const tile *samples)
{
    const cvr_coupling *coupling = samples->term->coupling;
    const cvr_path_plan *plan = &samples->term->netting->to_default;
    const size_t stride = sampler->engine.stride;
    double *scores = sampler->coupled.prices; /* which have served */
    for (size_t i = 0; i < samples->lanes; i += LANES) {
        const vec span = span_at(sampler, samples, i);
        const vec pace = pace_of(coupling, span);
        for (size_t p = 0, at = i; p < plan->process_count; p++, at += stride)
            store(scores + at, load(samples->baseline + i) * load(sampler->coupled.moves + at) +
                                   CVR_RIDGE * vol_of(plan, p) * span * load(samples->deltas + at));
        for (size_t p = 0, at = i; p < plan->process_count; p++, at += stride)
            store(samples->deltas + at,
                  (1 - pace * span) * load(samples->deltas + at) +
                      pace * (1 / vol_of(plan, p)) *
                          times_precision(coupling, plan, p, scores + i, stride));
    }
}
