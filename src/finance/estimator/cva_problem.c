#include "finance/estimator/cva_problem.h"

#include "finance/simulate/formulas.h"

#include <stdlib.h>

/* The paper's zeta_0 and zeta_1. */
static const double PATH_DECAY = 17.0 / 16;
static const double PAYOFF_DECAY = 1.5;

static size_t power_of_two_within(double wanted, size_t least, size_t most)
{
    size_t size = least;
    while (size < most && (double)(2 * size) <= wanted)
        size *= 2;
    return size;
}

static double given_or(double given, double otherwise)
{
    return given > 0 ? given : otherwise;
}

/* Tuned, a sample takes several payoffs that all include level 0, so its corrections are small and
 * can be rare. The survey then sets how rare the path's are. */
static void choose_levels(cva_problem *self)
{
    const cvr_request *request = &self->portfolio.book->request;
    bool tunes = cvr_request_chooses(request, request->tune_inner);
    self->laws.path_decay = given_or(request->path_decay, tunes ? 1.3 : PATH_DECAY);
    self->laws.path_law = cvr_level_law_make(tunes ? 0.125 : exp2(-self->laws.path_decay),
                                             self->laws.path_decay, (int)request->max_path_level);
    valuer *valuation = &self->sampler.valuation;
    double decay = given_or(request->payoff_decay, PAYOFF_DECAY);
    valuation->law =
        cvr_level_law_make(tunes ? 0.5 : exp2(-decay), decay, (int)request->max_payoff_level);
    if (tunes)
        valuation->law.weight[0] = 0;
    valuation->always_level_zero = tunes;
    valuation->shares_effort = tunes && request->payoff_samples == 0;
    valuation->payoff_samples = (size_t)given_or((double)request->payoff_samples, tunes ? 8 : 1);
}

/* A batch takes about a millisecond, unless it must be larger to fill each term's vectors. */
static void choose_sizes(cva_problem *self, double sample_work)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    cvr_problem *problem = &self->problem;
    double wanted = fmax(6e5 / sample_work, 64 * (double)portfolio->loss_term_count);
    problem->batch = power_of_two_within(
        wanted, 1024, portfolio->loss_term_count > 128 ? LARGEST_BATCH : 1 << 13);
    /* Where samples are dear, a chunk makes do with part-filled vectors so as to stay short. */
    problem->economical_batch = power_of_two_within(
        fmax(5e6 / sample_work, (double)portfolio->term_count / 2), 256, problem->batch / 2);
    double numbers = (double)(problem->factors + portfolio->market.layout.column_count);
    problem->max_scenarios = power_of_two_within(0x1p19 / numbers, 64, MOST_SCENARIOS);
    double curve_work = (double)portfolio->curve_count +
                        (double)(portfolio->book->party_count * self->known.nodes) / 4;
    problem->traits.scenario_work =
        2 * (double)problem->factors + portfolio->market.plan.work +
        (0.15 * curve_work + 8 * (double)portfolio->book->cds_count) * (double)self->known.nodes +
        portfolio->hedges->price_work;
    problem->traits.node_work = 0.6;
    problem->traits.sample_work = sample_work;
}

static cvarisk_status set_scenarios(cvr_problem *problem, const cvr_scenarios *scenarios,
                                    cvr_random *random, double *known, cvr_error *error)
{
    (void)error;
    cva_problem *self = (cva_problem *)problem;
    draw_scenarios(self, scenarios, random, NULL);
    find_known_part(self, scenarios, known);
    subtract_hedges(self, scenarios->count, known);
    return CVARISK_OK;
}

static void destroy(cvr_problem *problem)
{
    free_ancillary((cva_problem *)problem);
    cvr_arena_free(&((cva_problem *)problem)->arena);
    free(problem);
}

/* A table has no row for a default after the last payment, which only plain sampling draws. */
static void make_tables(cva_problem *self)
{
    cvr_portfolio *portfolio = &self->portfolio;
    size_t budget = (size_t)1 << 27;
    for (size_t i = 0; portfolio->book->sampling.importance_sampling && i < portfolio->term_count;
         i++)
        portfolio->terms[i].tables = make_spot_tables(&self->sampler.valuation.prices,
                                                      &portfolio->terms[i], &budget, &self->arena);
}

static bool assemble(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    /* A set with many columns gets narrower tiles, to fit the cache. */
    double columns =
        fmax((double)portfolio->most_columns, (double)portfolio->market.layout.column_count / 64);
    make_exposure_sampler(&self->sampler, portfolio,
                          power_of_two_within(0x1p14 / fmax(1, columns), 16, MOST_LANES),
                          &self->problem.poll, &self->arena);
    if (self->arena.failed)
        return false;
    make_tables(self);
    choose_levels(self);
    self->problem = (cvr_problem){
        .scale = portfolio->scale,
        .factors = portfolio->drivers.factors,
        .loss_is_constant = portfolio->loss_term_count == 0 && !has_hedges(self),
        .obstacle = portfolio->obstacle,
        .set_scenarios = set_scenarios,
        .sample = sample_inner,
        .destroy = destroy,
    };
    prepare_known_part(self);
    prepare_hedges(self);
    choose_sizes(self, fmax(1, prepare_terms(self)));
    make_batch(self);
    make_scenario_tables(self);
    prepare_offline(self);
    prepare_survey(self);
    prepare_ancillary(self);
    prepare_contributions(self);
    return !self->arena.failed;
}

static cvr_problem *create(const cvr_case *book)
{
    cva_problem *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    if (cvr_portfolio_make(book, &ISA_NAME(cvr_kinds), &self->arena, &self->portfolio) &&
        assemble(self))
        return &self->problem;
    destroy(&self->problem);
    return NULL;
}

const cvr_cva_kernels ISA_NAME(cvr_cva_kernels) = {create, value_each_trade};
