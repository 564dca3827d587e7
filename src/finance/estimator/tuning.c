/* From the survey: how often to draw each term (section 4.4 of the paper) and each path level, the
 * loss's gradient, and the size of the biases that no level removes. */
#include "finance/estimator/survey.h"

enum { LEAST_RARITY = 1, MOST_RARITY = 5 };

/* Every term keeps this much of the share that its size gives it, in case the survey saw nothing.
 * The survey and today's values must also see the smallest name, so each set has a part of the
 * second share, whatever its size. */
static const double DEFENSIVE_SHARE = 0.15;
static const double EVEN_SHARE = 0.3;

static const double HAZARD_STEP_WORK = 4;

double level_work(const cva_problem *self, const cvr_cva_term *term)
{
    const cvr_netting_plan *netting = term->netting;
    const valuer *valuation = &self->sampler.valuation;
    double samples = (double)valuation->payoff_samples;
    double refined = cvr_level_law_cost(&valuation->law);
    refined = valuation->always_level_zero
                  ? samples + refined * samples / (double)samples_a_correction(valuation)
                  : samples * refined;
    double work = netting->to_default.work +
                  (term->tables ? term->tables->price_work : netting->price_work) +
                  (double)netting->strip_count * netting->to_default.step_work / 2 +
                  2 * (double)term->tilt->count;
    if (term->moving)
        work += term->moving->law->pace * (term->end - term->start) *
                (netting->to_default.step_work + HAZARD_STEP_WORK);
    for (const cvr_group *g = netting->groups; g < netting->groups + netting->group_count; g++)
        work += g->plan.work *
                ((g->plan.refines ? refined : samples) + (effort_of(valuation, g) - 1) * samples);
    return work * (term->margin.confidence > 0 ? 5 : term->margin.is_called ? 2 : 1);
}

static double term_work(const cva_problem *self, const cvr_cva_term *term)
{
    double levels = term->netting->has_levels ? cvr_level_law_cost(&self->laws.path_law) : 1;
    return SAMPLE_OVERHEAD + term->netting->to_horizon.work + levels * level_work(self, term);
}

/* Terms of one kind have much the same noise for their size: late or early, margined or not. */
static size_t kind_of(const cvr_cva_term *term)
{
    return 2 * (size_t)term->early + term->margin.is_called;
}

/* Where each term had few draws, one that seemed quiet would later give rare, huge samples. So its
 * noise is blended with that of its kind. */
static void pool_noises(cva_problem *self, size_t count)
{
    enum { KINDS = 4, TRUSTED_DRAWS = 32 };
    const cvr_cva_term *terms = self->portfolio.terms;
    double *noise = self->laws.shares;
    double noises[KINDS] = {0};
    double sizes[KINDS] = {0};
    for (size_t i = 0; i < count; i++) {
        noises[kind_of(&terms[i])] += noise[i];
        sizes[kind_of(&terms[i])] += terms[i].size;
    }
    double draws = (double)(self->problem.survey_chunks * self->problem.survey_samples) /
                   (double)self->portfolio.term_count;
    double doubt = TRUSTED_DRAWS / (TRUSTED_DRAWS + draws);
    for (size_t i = 0; i < count; i++) {
        size_t kind = kind_of(&terms[i]);
        noise[i] += doubt * (noises[kind] * terms[i].size / sizes[kind] - noise[i]);
    }
}

/* From each term's noise in laws.shares. Shares in proportion to noise over the root of work are
 * the best. Returns the mean work. */
static double weigh_terms(cva_problem *self, cvr_discrete_law *law, double even_share)
{
    const cvr_cva_term *terms = self->portfolio.terms;
    double *shares = self->laws.shares;
    double total_size = 0;
    double total_noise = 0;
    double total_even = 0;
    for (size_t i = 0; i < law->count; i++) {
        shares[i] /= sqrt(term_work(self, &terms[i]));
        total_noise += shares[i];
        total_size += terms[i].size;
        total_even += even_weight(&terms[i]);
    }
    double work = 0;
    for (size_t i = 0; i < law->count; i++) {
        double by_size = terms[i].size / total_size;
        double by_noise = total_noise > 0 ? shares[i] / total_noise : by_size;
        double evenly = even_weight(&terms[i]) / total_even;
        shares[i] = DEFENSIVE_SHARE * by_size + even_share * evenly +
                    (1 - DEFENSIVE_SHARE - even_share) * by_noise;
        work += shares[i] * term_work(self, &terms[i]);
    }
    cvr_discrete_law_weigh(law, shares);
    return work;
}

/* Of one term, over all path levels. Those above 0 have had few draws, and some may be heavy. */
static double square_of(const double *by_level)
{
    const double most_deep_ratio = 3;
    return by_level[0] > 0 ? by_level[0] + fmin(by_level[1], most_deep_ratio * by_level[0])
                           : by_level[1];
}

static double noise_in(const double *means, size_t which)
{
    return means[which] * means[which];
}

/* A term's noise in the known part of a tail scenario. On a late term the baseline cancels against
 * today's value, except for what the spread's move leaves; today's value itself needs a little. */
static double offline_noise(const cva_problem *self, const cvr_cva_term *term,
                            const double *moments)
{
    double left = fabs(term->loss_sign);
    if (!term->early)
        left *= CVR_PROBE_DISTANCE * self->portfolio.laws[term->party].shock + term->hazard_before;
    left += 0.02;
    return sqrt(left * left * square_of(moments + BASELINE_SQUARE) + 2 * moments[DELTA_SQUARE]);
}

/* A set on many drivers is seldom made an asset by one of them alone. Under margin only half of
 * the paths that could have an exposure do. */
static void aim_tilt(const cva_problem *self, const cvr_cva_term *term, const double *moments)
{
    enum { FEWEST_HITS = 6 };
    const cvr_path_plan *plan = &term->netting->to_default;
    const double seldom = term->margin.is_called ? 0.17 : 0.3;
    double *drifts = self->survey.drifts;
    if (plan->factors < 2 ||
        (double)self->problem.survey_chunks * moments[TILTED_HITS] < FEWEST_HITS ||
        moments[HITS] > seldom * moments[DRAWS] || !(moments[ELAPSED] > 0))
        return;
    for (size_t f = 0; f < plan->factors; f++)
        drifts[f] = moments[positions_of(term) + f] / moments[ELAPSED];
    cvr_tilt_aim(term->tilt, plan, moments + PULLS, drifts);
}

/* A tilt costs work and spoils the evenness of the points, so it stays only if it halves the mean
 * square, or if too few draws were seen to tell that the plain law misses nothing. */
static void tune_tilts(cva_problem *self, const double *means)
{
    enum { FEWEST_DRAWS = 16 };
    for (size_t i = 0; i < self->portfolio.term_count; i++) {
        cvr_tilt *tilt = self->portfolio.terms[i].tilt;
        const double *moments = means + moments_of(self, &self->portfolio.terms[i]);
        if (tilt->count == 0)
            continue;
        double draws = (double)self->problem.survey_chunks * moments[DRAWS];
        bool saw_enough =
            draws >= FEWEST_DRAWS * (tilt->reach > CVR_FAR_REACH ? 2 * (double)tilt->count : 1);
        if (saw_enough && moments[HITS] > 0.1 * moments[DRAWS] &&
            moments[PLAIN_SQUARE] < 2 * moments[TILTED_SQUARE])
            tilt->count = 0;
        else if (saw_enough)
            cvr_tilt_reweigh(tilt, moments + contributions_of(&self->portfolio.terms[i]));
        aim_tilt(self, &self->portfolio.terms[i], moments);
    }
}

static void tune_terms(cva_problem *self, const double *means)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_traits *traits = &self->problem.traits;
    double *noise = self->laws.shares;
    for (size_t i = 0; i < portfolio->loss_term_count; i++)
        noise[i] = sqrt(square_of(means + moments_of(self, &portfolio->terms[i]) + INNER_SQUARE));
    pool_noises(self, portfolio->loss_term_count);
    /* Where only hedges move the loss there is no term to draw, and a sample is still not free. */
    traits->sample_work = fmax(SAMPLE_OVERHEAD, weigh_terms(self, &self->laws.inner, 0));
    for (size_t i = 0; i < portfolio->term_count; i++)
        noise[i] = offline_noise(self, &portfolio->terms[i],
                                 means + moments_of(self, &portfolio->terms[i]));
    pool_noises(self, portfolio->term_count);
    double sample_work = weigh_terms(self, &self->laws.offline, EVEN_SHARE) +
                         traits->node_work * (double)self->known.nodes;
    traits->offline_work = sample_work * (double)self->problem.offline_samples +
                           20 * (double)self->problem.offline_size;
}

/* Before the path law is tuned, since the survey's weights are those of the first law. */
static void rate_depths(cva_problem *self, const double *means)
{
    double shallow = noise_in(means, SHALLOW_NOISE) / self->laws.path_law.weight[0];
    double first = noise_in(means, FIRST_NOISE) / self->laws.path_law.weight[1];
    /* Twice as many as their variance asks for, since that lightens their tail. */
    double halvings =
        first > 0 && shallow > 0 ? round(0.5 * log2(shallow / first)) - 1 : MOST_RARITY;
    self->problem.traits.depth_rarity = (int)fmin(MOST_RARITY, fmax(LEAST_RARITY, halvings));
    self->problem.traits.deep_variance =
        ldexp(noise_in(means, LEVEL_NOISE), self->problem.traits.depth_rarity);
}

static void price_depths(cva_problem *self)
{
    cvr_traits *traits = &self->problem.traits;
    for (size_t i = 0; i < self->laws.inner.count; i++) {
        const cvr_netting_plan *netting = self->portfolio.terms[i].netting;
        double chance = cvr_discrete_law_chance(&self->laws.inner, i);
        double work = level_work(self, &self->portfolio.terms[i]);
        traits->depth_work[0] += chance * (SAMPLE_OVERHEAD + netting->to_horizon.work + work);
        if (netting->has_levels) {
            traits->depth_work[1] += chance * 1.5 * work; /* it follows coarse paths as well */
            traits->max_depth = self->laws.path_law.cap;
        }
    }
    traits->depth_rarity = traits->max_depth > 0 ? traits->depth_rarity : 0;
}

/* Splits whole samples between path level 0 and the rest by their noise and their cost. */
static void tune_path_levels(cva_problem *self, const double *means)
{
    if (!self->sampler.valuation.always_level_zero || noise_in(means, SHALLOW_NOISE) <= 0)
        return;
    double share = self->laws.path_law.at_least[1];
    double deep_cost = (cvr_level_law_cost(&self->laws.path_law) - (1 - share)) / share;
    double odds = sqrt(noise_in(means, DEEP_NOISE) * share /
                       (noise_in(means, SHALLOW_NOISE) * (1 - share) * deep_cost));
    /* Rarer corrections would be larger, and make the means of few samples far from normal. */
    double best = fmin(0.5, fmax(1.0 / 32, odds / (1 + odds)));
    self->laws.path_law = cvr_level_law_make(best, self->laws.path_decay, self->laws.path_law.cap);
}

/* Returns the length that it had. */
static double normalise(double *vector, size_t count)
{
    double length = sqrt(dot(vector, vector, count));
    for (size_t i = 0; length > 0 && i < count; i++)
        vector[i] /= length;
    return length;
}

static void tune_directions(cva_problem *self, const double *slopes)
{
    const cvr_drivers *drivers = &self->portfolio.drivers;
    cvr_traits *traits = &self->problem.traits;
    cvr_factor_gradient(drivers, slopes, self->survey.gradient);
    for (size_t f = 0; f < drivers->factors; f++)
        self->survey.direction[f] = f < drivers->linked.asset_rank ? 0 : self->survey.gradient[f];
    traits->gradient_length = normalise(self->survey.gradient, drivers->factors);
    traits->gradient = traits->gradient_length > 0 ? self->survey.gradient : NULL;
    traits->direction_slope = normalise(self->survey.direction, drivers->factors);
    bool smooth = traits->direction_slope > 0 && self->portfolio.book->sampling.change_of_measure;
    traits->direction = smooth ? self->survey.direction : NULL;
    cvr_party_drivers(drivers, self->survey.gradient, self->survey.party_gradient, 1);
    cvr_party_drivers(drivers, self->survey.direction, self->survey.party_direction, 1);
}

static void find_noisy_direction(cva_problem *self, const double *means)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    double *direction = self->survey.noisy_direction;
    for (size_t i = 0; i < portfolio->loss_term_count; i++) {
        const cvr_layout *layout = &portfolio->terms[i].netting->layout;
        double square = means[moments_of(self, &portfolio->terms[i]) + DELTA_SQUARE];
        for (size_t c = 0; c < layout->driver_count; c++)
            direction[layout->drivers[c]] += sqrt(square / (double)layout->driver_count);
    }
    normalise(direction, cvr_market_drivers(portfolio->book));
}

/* Corrections at least halve from level to level, so those past a cap add up to no more than the
 * last one before it. */
static double bias_past_cap(double corrections, int cap)
{
    return corrections / (ldexp(1, cap) - 1);
}

static double relative_bias(const cva_problem *self, const double *means)
{
    double bias = self->known.curve_error;
    if (means[BASELINE] > 0)
        bias +=
            (means[PLAN_BIASES] + bias_past_cap(means[PATH_CORRECTIONS], self->laws.path_law.cap) +
             bias_past_cap(means[PAYOFF_CORRECTIONS], self->sampler.valuation.law.cap)) /
            means[BASELINE];
    if (means[SCENARIO_MOVES] > 0)
        bias += sqrt(means[SCENARIO_MISSES] / means[SCENARIO_MOVES]);
    return bias;
}

void tune(cvr_problem *problem, const double *means)
{
    cva_problem *self = (cva_problem *)problem;
    rate_depths(self, means);
    tune_path_levels(self, means);
    tune_tilts(self, means);
    tune_terms(self, means);
    tune_contributions(self);
    price_depths(self);
    tune_directions(self, means + TOTALS);
    find_noisy_direction(self, means);
    place_probes(self);
    problem->traits.relative_bias = relative_bias(self, means);
}

double prepare_terms(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    self->laws.inner = cvr_discrete_law_make(portfolio->loss_term_count, &self->arena);
    self->laws.offline = cvr_discrete_law_make(portfolio->term_count, &self->arena);
    self->laws.shares = CVR_NEW(&self->arena, double, portfolio->term_count);
    return self->arena.failed ? 0 : weigh_terms(self, &self->laws.offline, 2 * EVEN_SHARE);
}
