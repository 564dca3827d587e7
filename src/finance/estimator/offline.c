/* The part of the loss that needs no inner sample: the means of the control variates, as curves in
 * each party's spread driver, less today's value. All come from the same samples, so that most of
 * their noise cancels. */
#include "finance/estimator/cva_problem.h"

#include "mlmc/chebyshev.h"

/* The terms are the constant, then each curve's values at the nodes. */
static double *known_in(const cva_problem *self, double *values)
{
    return values + CVR_PROBES + self->problem.statistic_count;
}

static void add_todays_value(const cva_problem *self, const tile *samples, double weight,
                             double *values)
{
    const cvr_cva_term *term = samples->term;
    /* A late default soon after the horizon has its margin call cut short. Today's value takes
     * those from the early term instead. */
    double counts_from = term->early ? 0 : term->start + term->netting->margin_period;
    for (size_t i = 0; i < samples->lanes; i += LANES)
        store(self->spare + i, if_less(load(samples->default_times + i), splat(counts_from),
                                       splat(0), load(samples->baseline + i)));
    double value = weight * exp(-term->hazard_before) * column_sum(self->spare, samples->lanes);
    double *statistics = values + CVR_PROBES;
    statistics[term->side > 0 ? CVR_TOTAL_CVA : CVR_TOTAL_DVA] += value;
    if (term->side > 0)
        statistics[CVR_FIRST_COUNTERPARTY + term->party] += value;
    known_in(self, values)[0] -= term->loss_sign * value;
}

static void add_to_curves(const cva_problem *self, const tile *samples, double weight,
                          double *curves)
{
    const cvr_cva_term *term = samples->term;
    size_t nodes = self->nodes;
    size_t own_curve = self->portfolio.laws[term->party].first_curve;
    size_t delta_count = samples->with_deltas ? term->netting->asset_count : 0;
    double *ratios = self->spare;
    for (size_t k = 0; k < nodes; k++) {
        vec scale = splat(self->curve_scales[term->party * nodes + k]);
        for (size_t i = 0; i < samples->lanes; i += LANES)
            store(ratios + i, likelihood_ratio(scale, load(samples->hazards + i)));
        curves[own_curve * nodes + k] += weight * dot(ratios, samples->baseline, samples->lanes);
        for (size_t c = 0; c < delta_count; c++)
            curves[term->curves[c] * nodes + k] +=
                weight *
                dot(ratios, samples->deltas + c * self->sampler.engine.stride, samples->lanes);
    }
}

static void add_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                     double *values)
{
    (void)members;
    bool has_curves = samples->term->curves != NULL;
    samples->with_deltas =
        has_curves && samples->level == 0 && self->portfolio.book->sampling.delta_control;
    sample_exposures(&self->sampler, samples);
    weight /= (double)self->problem.offline_samples;
    add_todays_value(self, samples, weight, values);
    if (has_curves)
        add_to_curves(self, samples, weight * samples->term->loss_sign, known_in(self, values) + 1);
}

static double probe_value(const cva_problem *self, size_t probe, const double *known)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const double *moves = self->probe_moves + probe * portfolio->book->asset_count;
    const double *weights =
        self->probe_weights + probe * portfolio->book->party_count * self->nodes;
    double value = known[0];
    for (size_t p = 0; p < portfolio->book->party_count; p++, weights += self->nodes) {
        const cvr_default_law *law = &portfolio->laws[p];
        for (size_t c = law->first_curve; c < law->first_curve + law->curve_count; c++)
            value += dot(weights, known + 1 + c * self->nodes, self->nodes) *
                     (c == law->first_curve ? 1 : moves[portfolio->curve_assets[c]]);
    }
    return value;
}

static void sample_offline(cvr_problem *problem, cvr_random *random, double *values)
{
    cva_problem *self = (cva_problem *)problem;
    double *known = known_in(self, values);
    memset(values, 0, (size_t)(known - values + (ptrdiff_t)problem->offline_size) * sizeof *values);
    batch_order order = {&self->offline_terms,
                         problem->offline_samples,
                         CVR_WHOLE_SAMPLE,
                         true,
                         false,
                         add_tile,
                         values};
    double shifts[2];
    cvr_uniforms(random, shifts, 2);
    place_points(&self->samples, 0, shifts, 0, order.count);
    run_batch(self, &order, random);
    for (size_t probe = 0; probe < CVR_PROBES; probe++)
        values[probe] = probe_value(self, probe, known);
}

static void adopt_offline(cvr_problem *problem, const double *known)
{
    cva_problem *self = (cva_problem *)problem;
    size_t nodes = self->nodes;
    self->constant = *known++;
    for (size_t c = 0; c < self->portfolio.curve_count; c++, known += nodes) {
        for (size_t j = 0; j < nodes; j += LANES) {
            vec coefficient = {0};
            for (size_t k = 0; k < nodes; k++)
                coefficient += known[k] * load(self->transform + k * nodes + j);
            store(self->curves + c * nodes + j, coefficient);
        }
    }
}

void prepare_offline(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_case *book = portfolio->book;
    cvr_problem *problem = &self->problem;
    size_t nodes = self->nodes;
    problem->offline_size = 1 + portfolio->curve_count * nodes;
    problem->offline_samples = problem->batch / 2;
    problem->statistic_count = CVR_FIRST_COUNTERPARTY + book->counterparty_count;
    problem->required_statistics = CVR_FIRST_COUNTERPARTY;
    problem->offline = sample_offline;
    problem->adopt = adopt_offline;

    self->curve_scales = CVR_NEW(&self->arena, double, book->party_count *nodes);
    self->transform = CVR_NEW(&self->arena, double, nodes *nodes);
    self->curves = CVR_NEW(&self->arena, double, portfolio->curve_count *nodes);
    self->probe_weights = CVR_NEW(&self->arena, double, CVR_PROBES * book->party_count * nodes);
    self->probe_moves = CVR_NEW(&self->arena, double, CVR_PROBES * book->asset_count);
    double *bounds = CVR_NEW(&self->arena, double, problem->statistic_count);
    if (self->arena.failed)
        return;
    for (const cvr_cva_term *term = portfolio->terms;
         term < portfolio->terms + portfolio->term_count; term++) {
        bounds[term->side > 0 ? CVR_TOTAL_CVA : CVR_TOTAL_DVA] += term->size / portfolio->scale;
        if (term->side > 0)
            bounds[CVR_FIRST_COUNTERPARTY + term->party] += term->size / portfolio->scale;
    }
    problem->statistic_bounds = bounds;
    cvr_chebyshev_transform(nodes, self->transform);
    for (size_t k = 0; k < nodes; k++) {
        vec driver = splat(DRIVER_RANGE * cvr_chebyshev_node(nodes, k));
        for (size_t p = 0; p < book->party_count; p++)
            self->curve_scales[p * nodes + k] =
                controls_follow_spread(self) ? hazard_scale_at(&portfolio->laws[p], driver)[0] : 1;
    }
}

void place_probes(cva_problem *self)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_drivers *drivers = &self->portfolio.drivers;
    cvr_party_drivers(drivers, self->gradient, self->workspace, 1);
    for (size_t probe = 0; probe < CVR_PROBES; probe++) {
        double distance = probe == CVR_PROBE_TAIL ? CVR_PROBE_DISTANCE : 0;
        for (size_t p = 0; p < book->party_count; p++)
            cvr_chebyshev_weights(self->nodes, distance * self->workspace[p] / DRIVER_RANGE,
                                  self->probe_weights +
                                      (probe * book->party_count + p) * self->nodes);
        for (size_t a = 0; a < book->asset_count; a++) {
            const cvr_asset *asset = &book->assets[a];
            double driver = distance * cvr_linked_driver(drivers, a, self->gradient);
            self->probe_moves[probe * book->asset_count + a] =
                expm1((asset->drift + asset->dividend - book->rate) * book->horizon +
                      asset->vol * sqrt(book->horizon) * driver);
        }
    }
}

/* One party's curves, summed with one scenario's moves. */
static void combine_curves(const cva_problem *self, const cvr_default_law *law, size_t scenario,
                           double *coefficients)
{
    size_t nodes = self->nodes;
    const double *moves = self->scenarios.moves + scenario;
    for (size_t j = 0; j < nodes; j += LANES) {
        vec sum = load(self->curves + law->first_curve * nodes + j);
        for (size_t c = law->first_curve + 1; c < law->first_curve + law->curve_count; c++)
            sum += moves[self->portfolio.curve_assets[c] * self->scenarios.stride] *
                   load(self->curves + c * nodes + j);
        store(coefficients + j, sum);
    }
}

/* By Clenshaw's recurrence. */
ALWAYS_INLINE vec curve_at(const double *coefficients, size_t count, vec driver)
{
    vec twice = vec_min(splat(2), vec_max(splat(-2), driver * (2 / DRIVER_RANGE)));
    vec next = {0};
    vec after = {0};
    for (size_t j = count - 1; j > 0; j--) {
        vec here = (coefficients[j] - after) + twice * next;
        after = next;
        next = here;
    }
    return (coefficients[0] - after) + 0.5 * twice * next;
}

void find_known_part(const cva_problem *self, const cvr_scenarios *given, double *known)
{
    _Alignas(vec) double coefficients[CVR_MAX_NODES];
    size_t nodes = given->node_count;
    for (size_t i = 0; i < given->count * nodes; i++)
        known[i] = self->constant;
    for (size_t p = 0; p < self->portfolio.book->party_count; p++) {
        const cvr_default_law *law = &self->portfolio.laws[p];
        for (size_t s = 0; law->curve_count > 0 && s < given->count; s++) {
            combine_curves(self, law, s, coefficients);
            vec driver = splat(self->scenarios.drivers[p * self->scenarios.stride + s]);
            if (nodes == 1)
                known[s] += curve_at(coefficients, self->nodes, driver)[0];
            for (size_t k = 0; nodes > 1 && k < nodes; k += LANES)
                add_to(known + s * nodes + k,
                       curve_at(coefficients, self->nodes,
                                driver + self->party_direction[p] * load(given->nodes + k)));
        }
    }
}
