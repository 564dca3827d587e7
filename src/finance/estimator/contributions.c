/* The loss in given scenarios, split by counterparty. A sample of a term is
 *
 *     g * f in the scenario - its part of today's value.
 *
 * It has no control variates, so it needs no offline terms, whose curves mix the DVA of all names.
 * The hedges are the last part, and are exact. */
#include "finance/estimator/cva_problem.h"

/* This share of the samples is spread evenly over the terms, so that small names are seen. */
static const double EVEN_SHARE = 0.2;

enum { SAMPLES_A_TERM = 4 };

static void add_loss(const cvr_split *split, size_t part, size_t scenario, double loss,
                     double *sums)
{
    const double *weights = split->weights + scenario * split->set_count;
    for (size_t set = 0; set < split->set_count; set++)
        sums[part * split->set_count + set] += weights[set] * loss;
}

static void add_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                     double *sums)
{
    (void)members;
    const cvr_cva_term *term = samples->term;
    if (term->loss_sign == 0)
        return;
    if (term->early) {
        samples->scenario_states = NULL;
        sample_exposures(&self->sampler, samples);
        fill_column(samples->in_scenario, 0, samples->lanes);
    } else {
        sample_without_controls(self, samples);
    }
    double today[MOST_LANES];
    find_todays_values(samples, today);
    for (size_t i = 0; i < samples->lanes; i++)
        add_loss(self->split, term->counterparty, samples->scenarios[i],
                 weight * term->loss_sign * (samples->in_scenario[i] - today[i]), sums);
}

static void add_hedges(const cva_problem *self, const cvr_split *split, double *sums)
{
    double losses[MOST_SCENARIOS] = {0};
    const cvr_run *last = split->runs + split->run_count - 1;
    subtract_hedges(self, last->scenario + 1, losses);
    for (const cvr_run *run = split->runs; run <= last; run++)
        add_loss(split, self->portfolio.book->counterparty_count, run->scenario,
                 run->count * losses[run->scenario], sums);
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
    if (has_hedges(self))
        add_hedges(self, split, sums);
}

void prepare_contributions(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_problem *problem = &self->problem;
    if (!portfolio->book->breakdown.contributions)
        return;
    problem->part_count = cvr_contributor_count(portfolio->book);
    problem->fewest_split_samples = SAMPLES_A_TERM * portfolio->loss_term_count;
    problem->split = split_loss;
    self->laws.split = cvr_discrete_law_make(portfolio->term_count, &self->arena);
    double *bounds = CVR_NEW(&self->arena, double, problem->part_count);
    for (size_t i = 0; bounds && i < portfolio->term_count; i++) {
        const cvr_cva_term *term = &portfolio->terms[i];
        bounds[term->counterparty] += fabs(term->loss_sign) * term->size / portfolio->scale;
    }
    problem->part_bounds = bounds;
}

/* The offline terms' law is already the best for a tail scenario's loss without controls. */
void tune_contributions(cva_problem *self)
{
    sampling_laws *laws = &self->laws;
    size_t late = self->portfolio.loss_term_count;
    for (size_t i = 0; i < laws->split.count; i++) {
        double chance = cvr_discrete_law_chance(&laws->offline, i);
        double even = late == 0 ? chance : i < late ? 1 / (double)late : 0;
        laws->shares[i] = (1 - EVEN_SHARE) * chance + EVEN_SHARE * even;
    }
    if (laws->split.count > 0)
        cvr_discrete_law_weigh(&laws->split, laws->shares);
}
