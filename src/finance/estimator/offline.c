/* Samples the means that the known part needs: those of the control variates, as curves in each
 * party's spread driver, and today's value. All come from the same samples, so that most of their
 * noise cancels. Section 4.1 of the paper takes them as known. */
#include "finance/estimator/cva_problem.h"

static double *known_in(const cva_problem *self, double *values)
{
    return values + CVR_PROBES + self->problem.statistic_count + self->problem.part_count;
}

static void add_to_statistics(const cvr_cva_term *term, double value, double *statistics)
{
    statistics[term->side > 0 ? CVR_TOTAL_CVA : CVR_TOTAL_DVA] += value;
    if (term->side > 0)
        statistics[CVR_FIRST_COUNTERPARTY + term->party] += value;
}

void find_todays_values(const tile *samples, double *values)
{
    const cvr_cva_term *term = samples->term;
    double survival = exp(-term->hazard_before);
    for (size_t i = 0; i < samples->lanes; i += LANES)
        store(values + i, if_less(load(samples->default_times + i), splat(term->counts_from),
                                  splat(0), survival * load(samples->unbroken + i)));
}

static void add_todays_value(const cva_problem *self, const tile *samples, double weight,
                             double *values)
{
    const cvr_cva_term *term = samples->term;
    double today[MOST_LANES];
    find_todays_values(samples, today);
    double value = weight * column_sum(today, samples->lanes);
    add_to_statistics(term, value, values + CVR_PROBES);
    known_in(self, values)[term->party] -= term->loss_sign * value;
}

static void add_to_curves(const cva_problem *self, const tile *samples, double weight,
                          double *curves)
{
    const cvr_cva_term *term = samples->term;
    size_t nodes = self->known.nodes;
    size_t own_curve = self->portfolio.laws[term->party].first_curve;
    size_t delta_count = samples->with_deltas ? term->netting->layout.driver_count : 0;
    double ratios[MOST_LANES];
    for (size_t k = 0; k < nodes; k++) {
        vec scale = splat(self->known.curve_scales[term->party * nodes + k]);
        for (size_t i = 0; i < samples->lanes; i += LANES)
            store(ratios + i, likelihood_ratio(scale, load(samples->hazards + i)));
        curves[own_curve * nodes + k] += weight * dot(ratios, samples->baseline, samples->lanes);
        for (size_t c = 0; c < delta_count; c++)
            curves[term->curves[c] * nodes + k] +=
                weight *
                dot(ratios, samples->deltas + c * self->sampler.engine.stride, samples->lanes);
    }
}

/* Otherwise only today's values are wanted, and the curves would go unused. */
static bool has_figures(const cva_problem *self)
{
    const cvr_request *request = &self->portfolio.book->request;
    return request->threshold_count + request->confidence_count > 0;
}

static void add_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                     double *values)
{
    (void)members;
    bool has_curves = samples->term->curves && has_figures(self);
    samples->with_deltas =
        has_curves && samples->level == 0 && self->portfolio.book->sampling.delta_control;
    samples->with_margin_control = takes_margin_control(self);
    sample_exposures(&self->sampler, samples);
    control_margin_step(&self->sampler, samples);
    weight /= (double)self->problem.offline_samples;
    add_todays_value(self, samples, weight, values);
    if (has_curves)
        add_to_curves(self, samples, weight * samples->term->loss_sign,
                      known_in(self, values) + self->portfolio.book->party_count);
}

static void add_probes(const cva_problem *self, double *values)
{
    const cvr_case *book = self->portfolio.book;
    double *parts = values + CVR_PROBES + self->problem.statistic_count;
    for (size_t probe = 0; probe < CVR_PROBES; probe++)
        for (size_t p = 0; p < book->party_count; p++) {
            double value = probe_known_part(self, probe, p, known_in(self, values));
            values[probe] += value;
            if (probe == CVR_PROBE_TAIL && self->problem.split && p < book->counterparty_count)
                parts[p] = value;
        }
    values[CVR_PROBE_SLOPE] -= values[CVR_PROBE_ORIGIN];
}

static void sample_offline(cvr_problem *problem, cvr_random *random, double *values)
{
    cva_problem *self = (cva_problem *)problem;
    double *known = known_in(self, values);
    memset(values, 0, (size_t)(known - values + (ptrdiff_t)problem->offline_size) * sizeof *values);
    batch_order order = {
        &self->laws.offline, problem->offline_samples, CVR_WHOLE_SAMPLE, true, false, add_tile,
        .out = values};
    double shifts[2];
    cvr_uniforms(random, shifts, 2);
    place_points(&self->samples, 0, shifts, 0, order.count);
    run_batch(self, &order, random);
    add_probes(self, values);
}

void prepare_offline(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_problem *problem = &self->problem;
    /* Today's values alone are often met by the first round, so it is kept short. */
    problem->offline_samples = problem->economical_batch / (has_figures(self) ? 1 : 2);
    problem->statistic_count = CVR_FIRST_COUNTERPARTY + portfolio->book->counterparty_count;
    problem->required_statistics = CVR_FIRST_COUNTERPARTY;
    problem->offline = sample_offline;
    double *bounds = CVR_NEW(&self->arena, double, problem->statistic_count);
    for (size_t i = 0; bounds && i < portfolio->term_count; i++)
        add_to_statistics(&portfolio->terms[i], portfolio->terms[i].size / portfolio->scale,
                          bounds);
    problem->statistic_bounds = bounds;
}
