/* A first look at the book: the means that tuning.c works from. */
#include "finance/estimator/survey.h"

enum { SURVEY_SCENARIOS = 64, FEWEST_CHUNKS = 16, FEWEST_SAMPLES = 1 << 14, DRAWS_A_TERM = 12 };

static void survey_deltas(const cva_problem *self, const tile *samples, double weight,
                          double square_weight, double *means)
{
    const cvr_cva_term *term = samples->term;
    for (size_t c = 0; c < term->netting->layout.driver_count; c++) {
        const double *deltas = samples->deltas + c * self->sampler.engine.stride;
        size_t driver = term->netting->origins[c];
        double move = self->portfolio.market.moves[driver].deviation;
        means[TOTALS + driver] +=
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
    means[PLAN_BIASES] += weight * sum * cvr_term_bias(term);
    /* At X = 1, g rises with the log of X by 1 - the hazard. */
    double slope = sum - dot(samples->baseline, samples->hazards, samples->lanes);
    if (!term->early)
        means[TOTALS + cvr_market_drivers(self->portfolio.book) + term->party] +=
            term->loss_sign * weight * self->portfolio.laws[term->party].shock * slope;
}

static void survey_tilt(const tilted_paths *paths, const tile *samples, double weight,
                        double *moments)
{
    const cvr_tilt *tilt = samples->term->tilt;
    double shares[MOST_LANES]; /* of the baseline, for each unit of a law's density */
    moments[DRAWS] += (double)samples->lanes;
    fill_column(shares, 0, samples->lanes);
    for (size_t i = 0; i < samples->lanes; i++) {
        double baseline = fabs(samples->baseline[i]);
        shares[i] = weight * baseline * paths->weights[i];
        moments[HITS] += baseline > 0 ? paths->weights[i] : 0;
        moments[TILTED_HITS] += baseline > 0;
        moments[TILTED_SQUARE] += weight * baseline * baseline;
        /* Far enough above any tilted square to decide, and within the range of the sums. */
        moments[PLAIN_SQUARE] += weight * baseline * baseline / fmax(1e-4, paths->weights[i]);
    }
    double *contributions = moments + contributions_of(samples->term);
    for (size_t k = 0; k < tilt->count; k++)
        contributions[k] += dot(shares, paths->densities + k * paths->stride, samples->lanes);
    contributions[tilt->count] += tilt->plain_share * column_sum(shares, samples->lanes);
}

/* Where the paths that hold the baseline lie, and which way the value rises there. */
static void survey_aim(const cva_problem *self, const tile *samples, double weight, double *moments)
{
    const exposure_sampler *sampler = &self->sampler;
    const cvr_cva_term *term = samples->term;
    const size_t stride = sampler->engine.stride;
    const double *deltas =
        sampler->valuation.deltas + (sampler->state.rows - 1) * sampler->state.row_stride;
    for (size_t c = 0; c < term->netting->layout.driver_count; c++)
        moments[PULLS + c] += weight * term->side / term->gross *
                              self->portfolio.market.moves[term->netting->origins[c]].deviation *
                              dot(samples->baseline, deltas + c * stride, samples->lanes);
    for (size_t f = 0; f < sampler->tilted.factors; f++)
        moments[positions_of(term) + f] +=
            weight * dot(samples->baseline, sampler->tilted.brownians + f * stride, samples->lanes);
    moments[ELAPSED] += weight * dot(samples->baseline, sampler->tilted.elapsed, samples->lanes);
}

static void survey_tile(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                        double *means)
{
    (void)members;
    const cvr_cva_term *term = samples->term;
    bool in_loss = term->curves != NULL;
    samples->with_deltas = in_loss && samples->level == 0;
    samples->with_margin_control = takes_margin_control(self);
    if (!in_loss)
        samples->scenario_states = NULL;
    double corrections[MOST_LANES];
    fill_column(corrections, 0, samples->lanes);
    self->sampler.valuation.corrections = samples->level == 0 ? corrections : NULL;
    sample_exposures(&self->sampler, samples);
    self->sampler.valuation.corrections = NULL;

    double mean_weight = weight / (double)self->problem.survey_samples;
    double chance =
        cvr_discrete_law_chance(&self->laws.offline, (size_t)(term - self->portfolio.terms));
    double square_weight = mean_weight * weight * chance; /* as if it were the only term */
    double *moments = means + moments_of(self, term);
    survey_baseline(self, samples, mean_weight, means);
    means[PAYOFF_CORRECTIONS] +=
        mean_weight * dot(corrections, self->sampler.chances, samples->lanes);
    if (term->tilt->count > 0 && samples->level == 0)
        survey_tilt(&self->sampler.tilted, samples, mean_weight, moments);
    if (term->tilt->count > 0 && samples->with_deltas)
        survey_aim(self, samples, mean_weight, moments);
    control_margin_step(&self->sampler, samples);
    moments[BASELINE_SQUARE + (samples->level > 0)] +=
        square_weight * dot(samples->baseline, samples->baseline, samples->lanes);
    if (samples->with_deltas)
        survey_deltas(self, samples, mean_weight, square_weight, means);
    if (!in_loss)
        return;
    subtract_controls(self, samples);
    for (size_t i = 0; i < samples->lanes; i += LANES)
        add_to(samples->in_scenario + i, -load(samples->baseline + i));
    double square = square_weight * dot(samples->in_scenario, samples->in_scenario, samples->lanes);
    moments[INNER_SQUARE + (samples->level > 0)] += square;
    means[samples->level > 0 ? DEEP_NOISE : SHALLOW_NOISE] += square / chance;
    if (samples->level > 0)
        means[LEVEL_NOISE] +=
            ldexp(square / chance / self->laws.path_law.weight[samples->level], samples->level);
    means[FIRST_NOISE] += samples->level == 1 ? square / chance : 0;
}

static cvarisk_status survey(cvr_problem *problem, cvr_random *random, double *means,
                             cvr_error *error)
{
    (void)error;
    cva_problem *self = (cva_problem *)problem;
    memset(means, 0, problem->survey_size * sizeof *means);
    cvr_normals(random, self->survey.normals, SURVEY_SCENARIOS * problem->factors);
    cvr_scenarios scenarios = {SURVEY_SCENARIOS, self->survey.normals, .node_count = 1};
    draw_scenarios(self, &scenarios, random, means + SCENARIO_MOVES);
    subtract_hedges_slopes(self, SURVEY_SCENARIOS, means + TOTALS);

    batch_order order = {
        &self->laws.offline, problem->survey_samples, CVR_WHOLE_SAMPLE, false, true, survey_tile,
        .out = means};
    for (uint32_t i = 0; i < order.count; i++)
        self->samples.scenarios[i] = i % SURVEY_SCENARIOS;
    run_batch(self, &order, random);
    for (size_t noise = 0; noise < NOISES; noise++)
        means[noise] = sqrt(means[noise]);
    return CVARISK_OK;
}

/* The corrections of path levels have heavy tails, so where it is cheap they get a longer look. */
static size_t count_chunks(const cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    double samples = (double)self->problem.survey_samples;
    double chunks = fmax(FEWEST_CHUNKS, DRAWS_A_TERM * (double)portfolio->term_count / samples);
    double cheap = fmin(4 * FEWEST_CHUNKS, 1e7 / (samples * self->problem.traits.sample_work));
    chunks = fmax(chunks, FEWEST_SAMPLES / samples);
    for (size_t i = 0; i < portfolio->loss_term_count; i++)
        if (portfolio->terms[i].netting->has_levels)
            return (size_t)fmax(chunks, cheap);
    return (size_t)chunks;
}

void prepare_survey(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_problem *problem = &self->problem;
    size_t parties = portfolio->book->party_count;
    self->survey = (survey_state){
        .normals = CVR_NEW(&self->arena, double, SURVEY_SCENARIOS * problem->factors),
        .moments = CVR_NEW(&self->arena, size_t, portfolio->term_count),
        .drifts = CVR_NEW(&self->arena, double, portfolio->market.plan.brownian_count),
        .gradient = CVR_NEW(&self->arena, double, problem->factors),
        .direction = CVR_NEW(&self->arena, double, problem->factors),
        .party_gradient = CVR_NEW(&self->arena, double, parties),
        .noisy_direction = CVR_NEW(&self->arena, double, cvr_market_drivers(portfolio->book)),
        .party_direction = CVR_NEW(&self->arena, double, parties),
    };
    problem->survey_size = TOTALS + cvr_market_drivers(portfolio->book) + parties;
    for (size_t i = 0; self->survey.moments && i < portfolio->term_count; i++) {
        size_t drifts = portfolio->terms[i].tilt->count;
        self->survey.moments[i] = problem->survey_size;
        problem->survey_size +=
            drifts > 0 ? contributions_of(&portfolio->terms[i]) + drifts + 1 : DRAWS;
    }
    problem->survey_samples = problem->economical_batch;
    problem->survey_chunks = count_chunks(self);
    problem->survey = survey;
    problem->tune = tune;
}
