/* The loss in given scenarios, split by counterparty. A name's CVA is its known part plus inner
 * samples, as in the whole loss. The bank's known part mixes the DVA of all names, so a sample of
 * DVA has no control variates, and is
 *
 *     g * f in the scenario - its part of today's value.
 *
 * The hedges are the last part, and are exact. */
#include "finance/estimator/cva_problem.h"

/* This share of the samples is spread evenly over the terms, so that small names are seen. */
static const double EVEN_SHARE = 0.2;
/* About how much noisier a sample is without its control variates. */
static const double NOISE_WITHOUT_CONTROLS = 3;

enum { SAMPLES_A_TERM = 2 };

static bool has_controls(const cvr_cva_term *term)
{
    return term->side > 0;
}

/* Otherwise it is all in a known part, or no part of the loss. */
static bool is_sampled(const cvr_cva_term *term)
{
    return term->loss_sign != 0 && !(term->early && has_controls(term));
}

static void add_loss(const cvr_split *split, size_t part, size_t scenario, double loss,
                     double *sums)
{
    const double *weights = split->weights + scenario * split->set_count;
    for (size_t set = 0; set < split->set_count; set++)
        sums[part * split->set_count + set] += weights[set] * loss;
}

/* Leaves them in in_scenario, as sample_with_controls does. */
static void sample_changes(cva_problem *self, tile *samples, double weight)
{
    if (samples->term->early) {
        samples->scenario_states = NULL;
        sample_exposures(&self->sampler, samples);
        fill_column(samples->in_scenario, 0, samples->lanes);
    } else {
        sample_without_controls(self, samples);
    }
    double today[MOST_LANES];
    find_todays_values(samples, today);
    weight *= samples->term->loss_sign;
    for (size_t i = 0; i < samples->lanes; i += LANES)
        store(samples->in_scenario + i,
              weight * (load(samples->in_scenario + i) - load(today + i)));
}

static void add_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                     double *sums)
{
    (void)members;
    const cvr_cva_term *term = samples->term;
    if (!is_sampled(term))
        return;
    if (has_controls(term))
        sample_with_controls(self, samples, weight);
    else
        sample_changes(self, samples, weight);
    for (size_t i = 0; i < samples->lanes; i++) {
        uint32_t scenario = samples->scenarios[i];
        add_loss(self->split, term->counterparty, scenario,
                 samples->in_scenario[i] * self->split->per_sample[scenario], sums);
    }
}

static void add_part(const cvr_split *split, size_t part, const double *losses, double *sums)
{
    for (size_t s = 0; s < split->scenario_count; s++)
        if (split->per_sample[s] > 0)
            add_loss(split, part, s, losses[s], sums);
}

static void add_known_parts(const cva_problem *self, const cvr_split *split, double *sums)
{
    size_t names = self->portfolio.book->counterparty_count;
    for (size_t p = 0; p < names; p++)
        add_part(split, p, self->scenarios.known_parts + p * self->scenarios.stride, sums);
    if (!has_hedges(self))
        return;
    double losses[MOST_SCENARIOS] = {0};
    subtract_hedges(self, split->scenario_count, losses);
    add_part(split, names, losses, sums);
}

static void split_loss(cvr_problem *problem, const cvr_split *split, cvr_random *random,
                       double *sums)
{
    cva_problem *self = (cva_problem *)problem;
    batch_order order = {&self->laws.split, 0, CVR_WHOLE_SAMPLE, true, true, add_tile, .out = sums};
    for (const cvr_run *run = split->runs; run < split->runs + split->run_count; run++) {
        fill_indices(self->samples.scenarios + order.count, run->scenario, run->count);
        order.count += run->count;
    }
    double shifts[2];
    cvr_uniforms(random, shifts, 2);
    place_points(&self->samples, 0, shifts, 0, order.count);
    self->split = split;
    if (self->laws.split.count > 0)
        run_batch(self, &order, random);
    add_known_parts(self, split, sums);
}

void prepare_contributions(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_problem *problem = &self->problem;
    if (!portfolio->book->breakdown.contributions)
        return;
    problem->part_count = cvr_contributor_count(portfolio->book);
    problem->fewest_split_samples = SAMPLES_A_TERM * portfolio->loss_term_count;
    problem->split_effort = portfolio->book->adjustment == CVR_ADJUSTMENT_CVA ? 0.3 : 1;
    problem->split = split_loss;
    self->laws.split = cvr_discrete_law_make(portfolio->term_count, &self->arena);
    double *bounds = CVR_NEW(&self->arena, double, problem->part_count);
    for (size_t i = 0; bounds && i < portfolio->term_count; i++) {
        const cvr_cva_term *term = &portfolio->terms[i];
        bounds[term->counterparty] += fabs(term->loss_sign) * term->size / portfolio->scale;
    }
    problem->part_bounds = bounds;
}

/* The inner law is already the best with control variates, and the offline law without. */
static double noise_share(const cva_problem *self, size_t term)
{
    if (has_controls(&self->portfolio.terms[term]))
        return cvr_discrete_law_chance(&self->laws.inner, term);
    return NOISE_WITHOUT_CONTROLS * cvr_discrete_law_chance(&self->laws.offline, term);
}

void tune_contributions(cva_problem *self)
{
    const cvr_cva_term *terms = self->portfolio.terms;
    sampling_laws *laws = &self->laws;
    double total_noise = 0;
    double total_even = 0;
    for (size_t i = 0; i < laws->split.count; i++)
        if (is_sampled(&terms[i])) {
            total_noise += noise_share(self, i);
            total_even += even_weight(&terms[i]);
        }
    for (size_t i = 0; i < laws->split.count; i++)
        laws->shares[i] = !is_sampled(&terms[i])
                              ? 0
                              : (1 - EVEN_SHARE) * noise_share(self, i) / total_noise +
                                    EVEN_SHARE * even_weight(&terms[i]) / total_even;
    if (laws->split.count > 0)
        cvr_discrete_law_weigh(&laws->split, laws->shares);
}
