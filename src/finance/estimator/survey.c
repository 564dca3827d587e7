/* A first look at the book: the means that tuning.c works from. */
#include "finance/estimator/survey.h"

enum { SURVEY_CHUNKS = 8, SURVEY_SCENARIOS = 64 };

static void survey_deltas(const cva_problem *self, const tile *samples, double weight,
                          double square_weight, double *means)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *term = samples->term;
    for (size_t c = 0; c < term->netting->asset_count; c++) {
        const double *deltas = samples->deltas + c * self->sampler.engine.stride;
        size_t asset = term->netting->origins[c];
        double move = book->assets[asset].vol * sqrt(book->horizon);
        means[TOTALS + asset] +=
            term->loss_sign * weight * move * column_sum(deltas, samples->lanes);
        means[moments_of(self, term) + DELTA_SQUARE] +=
            square_weight * move * move * dot(deltas, deltas, samples->lanes);
    }
}

static void survey_baseline(const cva_problem *self, const tile *samples, double weight,
                            double *means)
{
    const cvr_cva_term *term = samples->term;
    double sum = column_sum(samples->baseline, samples->lanes);
    means[BASELINE] += weight * sum;
    for (size_t i = 0; samples->level > 0 && i < samples->lanes; i++)
        means[PATH_CORRECTIONS] += weight * fabs(samples->baseline[i]);
    if (samples->level == 0)
        means[PAYOFF_CORRECTIONS] +=
            weight * self->sampler.chances[0] * self->sampler.valuation.corrections;
    /* At X = 1, g rises with the log of X by 1 - the hazard. */
    double slope = sum - dot(samples->baseline, samples->hazards, samples->lanes);
    if (!term->early)
        means[TOTALS + self->portfolio.book->asset_count + term->party] +=
            term->loss_sign * weight * self->portfolio.laws[term->party].shock * slope;
}

static void survey_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                        double *means)
{
    (void)members;
    const cvr_cva_term *term = samples->term;
    bool in_loss = term->curves != NULL;
    samples->with_deltas = in_loss && samples->level == 0;
    if (!in_loss)
        samples->scenario_states = NULL;
    self->sampler.valuation.corrections = 0;
    self->sampler.valuation.measures_corrections = samples->level == 0;
    sample_exposures(&self->sampler, samples);
    self->sampler.valuation.measures_corrections = false;

    double mean_weight = weight / (double)self->problem.batch;
    double chance =
        cvr_discrete_law_chance(&self->offline_terms, (size_t)(term - self->portfolio.terms));
    double square_weight = mean_weight * weight * chance; /* as if it were the only term */
    double *moments = means + moments_of(self, term);
    survey_baseline(self, samples, mean_weight, means);
    moments[BASELINE_SQUARE] +=
        square_weight * dot(samples->baseline, samples->baseline, samples->lanes);
    if (samples->with_deltas)
        survey_deltas(self, samples, mean_weight, square_weight, means);
    if (!in_loss)
        return;
    subtract_controls(self, samples);
    for (size_t i = 0; i < samples->lanes; i += LANES)
        add_to(samples->in_scenario + i, -load(samples->baseline + i));
    double square = square_weight * dot(samples->in_scenario, samples->in_scenario, samples->lanes);
    moments[INNER_SQUARE] += square;
    means[samples->level > 0 ? DEEP_NOISE : SHALLOW_NOISE] += square / chance;
    if (samples->level > 0)
        means[TERM_NOISE] +=
            ldexp(square / chance / self->path_law.weight[samples->level], samples->level);
    means[FIRST_NOISE] += samples->level == 1 ? square / chance : 0;
}

static cvarisk_status survey(cvr_problem *problem, cvr_random *random, double *means,
                             cvr_error *error)
{
    (void)error;
    cva_problem *self = (cva_problem *)problem;
    memset(means, 0, problem->survey_size * sizeof *means);
    cvr_normals(random, self->survey_normals, SURVEY_SCENARIOS * problem->factors);
    cvr_scenarios scenarios = {SURVEY_SCENARIOS, self->survey_normals, .node_count = 1};
    draw_scenarios(self, &scenarios, random, means + SCENARIO_MOVES);

    batch_order order = {&self->offline_terms, problem->batch, CVR_WHOLE_SAMPLE, false, true,
                         survey_tile,          means};
    for (uint32_t i = 0; i < order.count; i++)
        self->samples.scenarios[i] = i % SURVEY_SCENARIOS;
    run_batch(self, &order, random);
    return CVARISK_OK;
}

void prepare_survey(cva_problem *self)
{
    cvr_problem *problem = &self->problem;
    problem->survey_size = moments_of(self, self->portfolio.terms + self->portfolio.term_count);
    problem->survey_chunks = SURVEY_CHUNKS;
    problem->survey_samples = problem->batch;
    problem->survey = survey;
    problem->tune = tune;
    self->survey_normals = CVR_NEW(&self->arena, double, SURVEY_SCENARIOS * problem->factors);
    self->gradient = CVR_NEW(&self->arena, double, problem->factors);
    self->direction = CVR_NEW(&self->arena, double, problem->factors);
    self->party_direction = CVR_NEW(&self->arena, double, self->portfolio.book->party_count);
}
