/* Sections 3.1 and 4.2 of the paper: from a tile's uniforms to its default times. */
#include "finance/simulate/to_default.h"

/* With importance sampling every default falls on the term, and carries the chance that one does.
 * Without it, a later default is moved to the term's end, where no trade is left. */
static void draw_hazards(const exposure_sampler *sampler, tile samples)
{
    const cvr_cva_term term = *samples.term;
    bool in_span = term.early || sampler->portfolio->book->sampling.importance_sampling;
    double lgd = sampler->portfolio->laws[term.party].lgd / sampler->portfolio->scale;
    const double within = term.hazard_within - term.hazard_skipped;
    const vec todays_chance = splat(in_span ? -expm1(-within) : 1);
    const vec todays_loss = splat(lgd * exp(-term.hazard_skipped));
    double *chances = sampler->chances;
    for (size_t i = 0; i < samples.lanes; i += LANES) {
        vec chance = todays_chance;
        vec loss = todays_loss;
        if (samples.hazard_scales && in_span) {
            chance = 1 - vec_exp(-within * load(samples.hazard_scales + i));
            loss = lgd * vec_exp(-term.hazard_skipped * load(samples.hazard_scales + i));
        }
        vec fallen = chance * load(samples.uniforms + i);
        vec survival = 1 - fallen;
        vec hazard = (survival - 1 + fallen) - vec_log(survival); /* with what rounding lost */
        if (samples.hazard_scales)
            hazard /= load(samples.hazard_scales + i);
        store(samples.hazards + i, term.hazard_skipped + hazard);
        store(chances + i, loss * chance);
    }
}

static void invert_curve(const cvr_hazard_curve *curve, const cvr_cva_term *term,
                         const double *hazards, size_t lanes, double *times)
{
    fill_column(times, term->start, lanes);
    for (const cvr_hazard_piece *piece = curve->pieces; piece < curve->pieces + curve->count;
         piece++) {
        if (piece->hazard == 0 || piece->time >= term->end)
            continue;
        double from = piece->time;
        double reached = piece->cumulative - term->hazard_before;
        double years = 1 / piece->hazard;
        for (size_t i = 0; i < lanes; i += LANES) {
            vec beyond = load(hazards + i) - reached;
            store(times + i, if_less(beyond, splat(0), load(times + i), from + beyond * years));
        }
    }
}

/* Also notes the earliest and the latest. The lanes past the last take the first one's time. */
static void keep_in_span(defaults *state, const cvr_cva_term *term, double *hazards)
{
    double *times = state->times[AT_DEFAULT];
    const size_t lanes = state->lanes;
    const vec start = splat(term->first);
    const vec end = splat(term->end);
    const vec within = splat(term->hazard_within);
    pad_column(times, times[0], lanes);
    pad_column(hazards, hazards[0], lanes);
    vec earliest = end;
    vec latest = start;
    for (size_t i = 0; i < lanes; i += LANES) {
        vec time = vec_min(end, vec_max(start, load(times + i)));
        time = if_less(load(hazards + i), within, time, end);
        store(times + i, time);
        earliest = vec_min(earliest, time);
        latest = vec_max(latest, time);
    }
    state->earliest = -lane_max(-earliest);
    state->latest = lane_max(latest);
}

void draw_default_times(exposure_sampler *sampler, const tile *samples)
{
    const cvr_cva_term *term = samples->term;
    if (!samples->uniforms) {
        sampler->state.earliest = sampler->state.latest = term->end;
        fill_column(sampler->state.times[AT_DEFAULT], term->end, samples->lanes);
        fill_column(sampler->chances, 1, samples->lanes);
        return;
    }
    draw_hazards(sampler, *samples);
    invert_curve(&sampler->portfolio->laws[term->party].hazard, term, samples->hazards,
                 samples->lanes, sampler->state.times[AT_DEFAULT]);
    keep_in_span(&sampler->state, term, samples->hazards);
}
