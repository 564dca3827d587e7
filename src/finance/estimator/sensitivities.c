/* The slopes of today's adjustment, set by set. For a market factor the set is planned again, a
 * little below and above, and the two are sampled on the same random numbers. A spread changes only
 * the weight of each default time. */
#include "finance/estimator/ancillary.h"

#include "finance/plan/bumps.h"

static const double BASIS_POINT = 1e-4;
static const double PERCENT = 1e-2;

/* A central difference is out by a sixth of the square of its bump, in deviations, times about the
 * square of a strike's distance. This covers four deviations. */
static const double BUMP_BIAS = 3 * CVR_BUMP_DEVIATIONS * CVR_BUMP_DEVIATIONS;

static const cvr_netting_set *set_of(const cva_problem *self, const cvr_cva_term *whole)
{
    return &self->portfolio.book->sets[whole->set];
}

/* How the term counts in today's adjustment. */
static double sign_of(const cvr_case *book, const cvr_cva_term *term)
{
    return book->adjustment == CVR_ADJUSTMENT_DVA ? -term->loss_sign : term->loss_sign;
}

static void list_term(cva_problem *self, uint32_t index)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *term = &self->ancillary->whole_terms[index];
    const cvr_layout *layout = &term->netting->layout;
    if (term->loss_sign == 0 || term->gross == 0)
        return;
    cvr_summand summand = summand_of_mean(self, term);
    summand.bound = BASIS_POINT * term->end * term->gross;
    add_summand(self, (subject){CVR_SPREAD_DELTAS, (uint32_t)term->party, 0, index, 1}, summand);
    summand.work *= 2;
    summand.relative_bias += BUMP_BIAS;
    for (size_t c = book->currency_count == 0 ? 0 : 1; term->size > 0 && c <= layout->driver_count;
         c++) {
        size_t driver = c > 0 ? layout->drivers[c - 1] : book->asset_count; /* the flat rate */
        bool is_spot = driver < book->asset_count;
        summand.bound = term->size * (is_spot ? PERCENT : PERCENT / 4);
        add_summand(self,
                    (subject){is_spot ? CVR_SPOT_DELTAS : CVR_RATE_DELTAS,
                              (uint32_t)(is_spot ? driver : driver - book->asset_count), 0, index,
                              1},
                    summand);
    }
}

void list_sensitivities(cva_problem *self)
{
    bool are_wanted = self->portfolio.book->breakdown.sensitivities;
    for (uint32_t i = 0; are_wanted && i < self->ancillary->whole_term_count; i++)
        list_term(self, i);
}

static void begin_copy(const cva_problem *self, const cvr_cva_term *whole, bumped_term *copy)
{
    copy->book = *self->portfolio.book;
    copy->portfolio = self->portfolio;
    copy->portfolio.book = copy->portfolio.drivers.book = &copy->book;
    copy->portfolio.laws = copy->laws;
    copy->laws[whole->party] = self->portfolio.laws[whole->party];
    copy->term = *whole;
}

/* False if the result cannot follow the same random numbers as the set's own plan. */
static bool plan_bumped(cva_problem *self, const cvr_cva_term *whole, size_t driver, double bump,
                        bumped_term *copy)
{
    cvr_arena *arena = &self->ancillary->arena;
    const cvr_netting_set *set = set_of(self, whole);
    begin_copy(self, whole, copy);
    const cvr_trade *trades = cvr_bump(&copy->book, set, driver, bump, arena);
    const cvr_builder builder = cvr_builder_of(&copy->portfolio, &ISA_NAME(cvr_kinds), arena);
    if (arena->failed || cvr_should_stop(&self->problem.poll, 64 * (double)set->trade_count))
        return true;
    copy->netting = cvr_netting_plan_make(&builder, trades, set->trade_count, set);
    copy->term.netting = &copy->netting;
    if (arena->failed || cvr_take_same_steps(&copy->netting, whole->netting))
        return true;
    copy->term.tilt = CVR_NEW(arena, cvr_tilt, 1);
    return false;
}

/* A plan's steps are whole numbers, and a bump may cross from one to the next. That side is then
 * left out, and the other made so small that it has no more bias. */
static void plan_difference(cva_problem *self, const cvr_cva_term *whole, size_t driver)
{
    ancillary_state *state = self->ancillary;
    const cvr_case *book = self->portfolio.book;
    double bump = cvr_bump_size(book, set_of(self, whole), driver);
    double down = -bump;
    double up = bump;
    if (!plan_bumped(self, whole, driver, down, &state->down) ||
        !plan_bumped(self, whole, driver, up, &state->up)) {
        bump *= CVR_BUMP_DEVIATIONS;
        down = plan_bumped(self, whole, driver, -bump, &state->down) ? -bump : 0;
        up = plan_bumped(self, whole, driver, bump, &state->up) || down == 0 ? bump : 0;
    }
    if (down == 0)
        begin_copy(self, whole, &state->down);
    if (up == 0)
        begin_copy(self, whole, &state->up);
    state->weight = (driver < book->asset_count ? PERCENT : BASIS_POINT) / (up - down);
}

/* Defaults are drawn at a higher hazard, so that they also fall where the true one is 0. */
static double added_hazard(const cvr_cva_term *term)
{
    return 0.25 / term->end;
}

static void plan_reweighting(cva_problem *self, const cvr_cva_term *whole)
{
    ancillary_state *state = self->ancillary;
    begin_copy(self, whole, &state->up);
    cvr_default_law *law = &state->up.laws[whole->party];
    law->hazard = cvr_shifted_hazard(&law->hazard, added_hazard(whole), &state->arena);
    state->up.term.hazard_within += added_hazard(whole) * whole->end;
    state->weight = BASIS_POINT / law->lgd;
}

bool plan_sensitivity(cva_problem *self, const subject *of)
{
    ancillary_state *state = self->ancillary;
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *whole = &state->whole_terms[of->first_term];
    cvr_arena_free(&state->arena);
    if (of->table == CVR_SPREAD_DELTAS)
        plan_reweighting(self, whole);
    else
        plan_difference(self, whole, of->row + (of->table == CVR_RATE_DELTAS) * book->asset_count);
    state->weight *= sign_of(book, whole) * self->portfolio.scale;
    /* The sampler has room for the portfolio's own plans. */
    return !state->arena.failed &&
           state->up.term.netting->layout.column_count <= self->portfolio.most_columns;
}

static void sample_in(cva_problem *self, const bumped_term *market, tile *samples)
{
    samples->term = &market->term;
    use_portfolio(&self->sampler, &market->portfolio);
    sample_exposures(&self->sampler, samples);
    use_portfolio(&self->sampler, &self->portfolio);
}

static void add_difference(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                           double *sum)
{
    (void)members;
    const ancillary_state *state = self->ancillary;
    noise_source *noise = &self->sampler.engine.noise;
    cvr_random *random = noise->random;
    cvr_random replay = *random;
    restart_noise(noise, &replay);
    sample_in(self, &state->down, samples);
    double down = column_sum(samples->baseline, samples->lanes);
    restart_noise(noise, random);
    sample_in(self, &state->up, samples);
    *sum += weight * state->weight * (column_sum(samples->baseline, samples->lanes) - down);
    if (replay.block > random->block)
        random->block = replay.block;
}

/* As the whole hazard h rises, the density h exp(-A) has the slope (1 - h t) exp(-A). */
static void add_reweighted(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                           double *sum)
{
    (void)members;
    const ancillary_state *state = self->ancillary;
    const cvr_hazard_curve *drawn_by = &state->up.laws[state->up.term.party].hazard;
    const double added = added_hazard(&state->up.term);
    sample_in(self, &state->up, samples);
    for (size_t i = 0; i < samples->lanes; i++) {
        double time = samples->default_times[i];
        double hazard = cvr_hazard_piece_at(drawn_by, time)->hazard;
        *sum += weight * state->weight * samples->baseline[i] * (1 - (hazard - added) * time) *
                exp(added * time) / hazard;
    }
}

cvr_batch_result sample_sensitivity(cva_problem *self, const cvr_batch_request *request,
                                    cvr_random *random)
{
    const subject *of = self->ancillary->planned;
    return sample_mean(self, &self->ancillary->whole_terms[of->first_term],
                       of->table == CVR_SPREAD_DELTAS ? add_reweighted : add_difference, request,
                       random);
}
