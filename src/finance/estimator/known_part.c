/* The part of the loss that needs no inner sample: the means of the control variates in section 4.1
 * of the paper, as Chebyshev curves in each party's spread driver, less today's value. */
#include "finance/estimator/cva_problem.h"

#include "mlmc/chebyshev.h"

static void adopt_offline(cvr_problem *problem, const double *known)
{
    cva_problem *self = (cva_problem *)problem;
    size_t nodes = self->known.nodes;
    for (size_t p = 0; p < self->portfolio.book->party_count; p++)
        self->known.constants[p] = *known++;
    for (size_t c = 0; c < self->portfolio.curve_count; c++, known += nodes) {
        for (size_t j = 0; j < nodes; j += LANES) {
            vec coefficient = {0};
            for (size_t k = 0; k < nodes; k++)
                coefficient += known[k] * load(self->known.transform + k * nodes + j);
            store(self->known.curves + c * nodes + j, coefficient);
        }
    }
}

/* g is analytic while the log of X has an imaginary part below pi / 2, which sets how fast
 * polynomials in the driver converge to it. */
static void choose_nodes(const cvr_portfolio *portfolio, known_part *known)
{
    const double good_enough = 1e-6;
    double shock = 1e-9;
    for (size_t i = 0; i < portfolio->loss_term_count; i++)
        shock = fmax(shock, portfolio->laws[portfolio->terms[i].party].shock);
    for (size_t i = 0; i < portfolio->book->cds_count; i++)
        shock = fmax(shock, portfolio->laws[portfolio->book->cds[i].reference].shock);
    double gain = asinh(acos(0) / (DRIVER_RANGE * shock));
    for (known->nodes = 8;; known->nodes += 8) {
        known->curve_error = exp(-gain * (double)known->nodes);
        if (known->curve_error < good_enough || known->nodes == CVR_MAX_NODES)
            break;
    }
    /* From the cells that the smoother cuts a line into. */
    known->curve_error += 2e-5 * pow(shock, 4);
}

void prepare_known_part(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_case *book = portfolio->book;
    known_part *known = &self->known;
    choose_nodes(portfolio, known);
    size_t nodes = self->problem.smoothing_nodes = known->nodes;
    self->problem.offline_size = book->party_count + portfolio->curve_count * nodes;
    self->problem.adopt = adopt_offline;

    known->constants = CVR_NEW(&self->arena, double, book->party_count);
    known->curve_scales = CVR_NEW(&self->arena, double, book->party_count *nodes);
    known->transform = CVR_NEW(&self->arena, double, nodes *nodes);
    known->curves = CVR_NEW(&self->arena, double, portfolio->curve_count *nodes);
    known->probe_weights = CVR_NEW(&self->arena, double, CVR_PROBES * book->party_count * nodes);
    known->probe_moves = CVR_NEW(&self->arena, double, CVR_PROBES *cvr_market_drivers(book));
    if (self->arena.failed)
        return;
    cvr_chebyshev_transform(nodes, known->transform);
    for (size_t k = 0; k < nodes; k++) {
        vec driver = splat(DRIVER_RANGE * cvr_chebyshev_node(nodes, k));
        for (size_t p = 0; p < book->party_count; p++)
            known->curve_scales[p * nodes + k] =
                controls_follow_spread(self) ? hazard_scale_at(&portfolio->laws[p], driver)[0] : 1;
    }
}

double probe_known_part(const cva_problem *self, size_t probe, size_t party, const double *means)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_default_law *law = &portfolio->laws[party];
    size_t parties = portfolio->book->party_count;
    size_t nodes = self->known.nodes;
    const double *moves = self->known.probe_moves + probe * cvr_market_drivers(portfolio->book);
    const double *weights = self->known.probe_weights + (probe * parties + party) * nodes;
    double value = means[party];
    for (size_t c = law->first_curve; c < law->first_curve + law->curve_count; c++)
        value += dot(weights, means + parties + c * nodes, nodes) *
                 (c == law->first_curve ? 1 : moves[portfolio->curve_drivers[c]]);
    return value;
}

void place_probes(cva_problem *self)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_drivers *drivers = &self->portfolio.drivers;
    for (size_t probe = 0; probe < CVR_PROBES; probe++) {
        double distance = probe == CVR_PROBE_TAIL ? CVR_PROBE_DISTANCE : 0;
        for (size_t p = 0; p < book->party_count; p++)
            cvr_chebyshev_weights(
                self->known.nodes, distance * self->survey.party_gradient[p] / DRIVER_RANGE,
                self->known.probe_weights + (probe * book->party_count + p) * self->known.nodes);
        for (size_t d = 0; d < cvr_market_drivers(book); d++) {
            const cvr_move *move = &self->portfolio.market.moves[d];
            double normal = distance * cvr_linked_driver(drivers, d, self->survey.gradient);
            if (probe == CVR_PROBE_SLOPE)
                normal = self->survey.noisy_direction[d];
            self->known.probe_moves[probe * cvr_market_drivers(book) + d] =
                expm1(move->mean + move->deviation * normal);
        }
    }
}

/* One party's curves, summed with one scenario's moves. */
static void combine_curves(const cva_problem *self, const cvr_default_law *law, size_t scenario,
                           double *coefficients)
{
    size_t nodes = self->known.nodes;
    const double *moves = self->scenarios.moves + scenario;
    for (size_t j = 0; j < nodes; j += LANES) {
        vec sum = load(self->known.curves + law->first_curve * nodes + j);
        for (size_t c = law->first_curve + 1; c < law->first_curve + law->curve_count; c++)
            sum += moves[self->portfolio.curve_drivers[c] * self->scenarios.stride] *
                   load(self->known.curves + c * nodes + j);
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

static void add_at_points(const cva_problem *self, size_t party, size_t count, double *known)
{
    _Alignas(vec) double coefficients[CVR_MAX_NODES];
    const cvr_default_law *law = &self->portfolio.laws[party];
    size_t first = party * self->scenarios.stride;
    double *own = self->scenarios.known_parts + first;
    for (size_t s = 0; s < count; s++) {
        own[s] = self->known.constants[party];
        if (law->curve_count > 0) {
            combine_curves(self, law, s, coefficients);
            own[s] += curve_at(coefficients, self->known.nodes,
                               splat(self->scenarios.drivers[first + s]))[0];
        }
        known[s] += own[s];
    }
}

static void add_along_lines(const cva_problem *self, size_t party, const cvr_scenarios *given,
                            double *known)
{
    _Alignas(vec) double coefficients[CVR_MAX_NODES] = {0};
    const cvr_default_law *law = &self->portfolio.laws[party];
    for (size_t s = 0; s < given->count; s++, known += given->node_count) {
        if (law->curve_count > 0)
            combine_curves(self, law, s, coefficients);
        vec driver = splat(self->scenarios.drivers[party * self->scenarios.stride + s]);
        for (size_t k = 0; k < given->node_count; k += LANES)
            add_to(known + k,
                   self->known.constants[party] +
                       curve_at(coefficients, law->curve_count > 0 ? self->known.nodes : 1,
                                driver +
                                    self->survey.party_direction[party] * load(given->nodes + k)));
    }
}

void find_known_part(const cva_problem *self, const cvr_scenarios *given, double *known)
{
    memset(known, 0, given->count * given->node_count * sizeof *known);
    for (size_t p = 0; p < self->portfolio.book->party_count; p++) {
        double work = (double)(given->count * self->portfolio.laws[p].curve_count);
        if (cvr_should_stop(self->sampler.engine.poll, work))
            return;
        if (given->node_count == 1)
            add_at_points(self, p, given->count, known);
        else
            add_along_lines(self, p, given, known);
    }
}
