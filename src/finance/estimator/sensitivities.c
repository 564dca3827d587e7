/* The slopes of today's adjustment, set by set. Where they can be, its spots' slopes are those of
 * each path, and all come at once. For any other market factor the set is planned again, a little
 * below and above, and the two are sampled on the same random numbers. A spread changes only the
 * weight of each default time and path. */
#include "finance/estimator/ancillary.h"

#include "finance/credit/bootstrap.h"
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

/* What is owed in another currency is worth the same today whatever the base's curve, unless it is
 * set against amounts in the base. */
static bool depends_on_base_rate(const cvr_cva_term *term)
{
    const cvr_netting_plan *netting = term->netting;
    bool depends = term->margin.is_called || term->margin.independent_amount > 0;
    for (size_t i = 0; i < netting->cashflow_count; i++)
        depends |= netting->cashflows[i].currency == 0;
    for (size_t i = 0; i < netting->ledger_count; i++)
        depends |= netting->ledgers[i].currency == 0;
    return depends;
}

/* A formula's delta is the whole slope if the path scales with the spot, and nothing else does. */
static bool is_pathwise(const cvr_cva_term *term, size_t column)
{
    const cvr_netting_plan *netting = term->netting;
    const cvr_process *process = &netting->to_default.processes[column];
    return term->size > 0 && !netting->has_levels && term->margin.confidence == 0 &&
           netting->layout.memory_count == netting->strip_count && process->asset &&
           process->asset->foreign == 0 && process->model->lognormal;
}

static void list_pathwise(cva_problem *self, uint32_t index)
{
    const cvr_cva_term *term = &self->ancillary->whole_terms[index];
    const cvr_layout *layout = &term->netting->layout;
    size_t count = 0;
    for (size_t c = 0; c < layout->driver_count; c++)
        count += is_pathwise(term, c);
    if (count == 0)
        return;
    cvr_summand summand = summand_of_mean(self, term);
    summand.work *= 1.5 / (double)count;
    summand.bound = PERCENT * term->size;
    summand.followers = count - 1;
    for (size_t c = 0; c < layout->driver_count; c++) {
        if (!is_pathwise(term, c))
            continue;
        add_summand(self,
                    (subject){CVR_SPOT_DELTAS, (uint32_t)layout->drivers[c], 0, index, 1, true},
                    summand);
        summand.followers = 0;
    }
}

static void list_market_factor(cva_problem *self, uint32_t index, size_t driver)
{
    const size_t assets = self->portfolio.book->asset_count;
    const cvr_cva_term *term = &self->ancillary->whole_terms[index];
    const bool is_spot = driver < assets;
    if (term->size == 0 || (driver == assets && !depends_on_base_rate(term)))
        return;
    cvr_summand summand = summand_of_mean(self, term);
    summand.work *= 2;
    summand.relative_bias += BUMP_BIAS;
    summand.bound = term->size * (is_spot ? PERCENT : PERCENT / 4);
    cvr_breakdown_table table = is_spot ? CVR_SPOT_DELTAS : CVR_RATE_DELTAS;
    uint32_t row = (uint32_t)(is_spot ? driver : driver - assets);
    add_summand(self, (subject){table, row, 0, index, 1, false}, summand);
}

static void list_term(cva_problem *self, uint32_t index)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *term = &self->ancillary->whole_terms[index];
    const cvr_layout *layout = &term->netting->layout;
    if (term->loss_sign == 0 || term->gross == 0)
        return;
    cvr_summand summand = summand_of_mean(self, term);
    summand.work *= term->moving ? 2 : 1;
    summand.bound = BASIS_POINT * term->end * term->gross;
    add_summand(self, (subject){CVR_SPREAD_DELTAS, (uint32_t)term->party, 0, index, 1, false},
                summand);
    if (book->currency_count == 0)
        list_market_factor(self, index, book->asset_count); /* the flat rate */
    for (size_t c = 0; c < layout->driver_count; c++)
        if (!is_pathwise(term, c))
            list_market_factor(self, index, layout->drivers[c]);
    list_pathwise(self, index);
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

static void draw_at_higher_hazard(cva_problem *self, const cvr_cva_term *whole, bumped_term *copy)
{
    begin_copy(self, whole, copy);
    cvr_default_law *law = &copy->laws[whole->party];
    law->hazard =
        cvr_shifted_hazard(&law->hazard, added_hazard(whole), NULL, &self->ancillary->arena);
    copy->term.hazard_within += added_hazard(whole) * whole->end;
}

/* The rise in a moving hazard's quoted curve, over which its weights are differenced. */
static double hazard_bump(const cvr_cva_term *term)
{
    return 0.002 / term->end;
}

static void plan_reweighting(cva_problem *self, const cvr_cva_term *whole)
{
    ancillary_state *state = self->ancillary;
    const cvr_default_law *law = &self->portfolio.laws[whole->party];
    state->weight = BASIS_POINT / law->lgd;
    const cvr_case *book = self->portfolio.book;
    state->hazard_slope = cvr_hazard_slope(book, &book->parties[whole->party], &state->arena);
    draw_at_higher_hazard(self, whole, &state->up);
    if (!whole->moving || state->arena.failed)
        return;
    draw_at_higher_hazard(self, whole, &state->down);
    cvr_hazard_curve higher =
        cvr_shifted_hazard(&law->hazard, hazard_bump(whole), &state->hazard_slope, &state->arena);
    state->up.moving = *whole->moving;
    state->up.moving.law = cvr_moving_hazard_refit(law->moving, higher, &state->arena);
    state->up.term.moving = &state->up.moving;
}

bool plan_sensitivity(cva_problem *self, const subject *of)
{
    ancillary_state *state = self->ancillary;
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *whole = &state->whole_terms[of->first_term];
    cvr_arena_free(&state->arena);
    if (of->is_pathwise)
        return true;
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

/* On the same random numbers. Those of the upper market stay in the tile. */
static void sample_down_and_up(cva_problem *self, tile *samples, double *down)
{
    noise_source *noise = &self->sampler.engine.noise;
    cvr_random *random = noise->random;
    cvr_random replay = *random;
    restart_noise(noise, &replay);
    sample_in(self, &self->ancillary->down, samples);
    copy_column(down, samples->baseline, samples->lanes);
    restart_noise(noise, random);
    sample_in(self, &self->ancillary->up, samples);
    if (replay.block > random->block)
        random->block = replay.block;
}

static void add_difference(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                           double *sum)
{
    (void)members;
    double down[MOST_LANES];
    sample_down_and_up(self, samples, down);
    *sum += weight * self->ancillary->weight *
            (column_sum(samples->baseline, samples->lanes) - column_sum(down, samples->lanes));
}

/* The density of default is h g, for the quoted hazard h and a weight g, and so has the slope
 * h' g + h g'. Here g and g' include the exposure, and the hazard that the time was drawn by. */
static double slope_of_sample(const cva_problem *self, double time, double g, double g_slope)
{
    const ancillary_state *state = self->ancillary;
    const cvr_cva_term *term = &state->up.term;
    double hazard = cvr_hazard_piece_at(&self->portfolio.laws[term->party].hazard, time)->hazard;
    double slope = cvr_hazard_piece_at(&state->hazard_slope, time)->hazard;
    return state->weight * (slope * g + hazard * g_slope) / (hazard + added_hazard(term));
}

/* For a hazard that stands still, g is the chance of survival. */
static void add_reweighted(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                           double *sum)
{
    (void)members;
    const ancillary_state *state = self->ancillary;
    sample_in(self, &state->up, samples);
    for (size_t i = 0; i < samples->lanes; i++) {
        double time = samples->default_times[i];
        double g = samples->baseline[i] * exp(added_hazard(&state->up.term) * time);
        double g_slope = -g * cvr_cumulative_hazard(&state->hazard_slope, time);
        *sum += weight * slope_of_sample(self, time, g, g_slope);
    }
}

static void add_refitted(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                         double *sum)
{
    (void)members;
    double g[MOST_LANES] = {0};
    sample_down_and_up(self, samples, g);
    for (size_t i = 0; i < samples->lanes; i++) {
        double g_slope = (samples->baseline[i] - g[i]) / hazard_bump(&self->ancillary->up.term);
        *sum += weight * slope_of_sample(self, samples->default_times[i], g[i], g_slope);
    }
}

cvr_batch_result sample_sensitivity(cva_problem *self, const cvr_batch_request *request,
                                    cvr_random *random)
{
    const subject *of = self->ancillary->planned;
    const cvr_cva_term *whole = &self->ancillary->whole_terms[of->first_term];
    tile_user *of_spread = whole->moving ? add_refitted : add_reweighted;
    return sample_mean(self, whole, of->table == CVR_SPREAD_DELTAS ? of_spread : add_difference,
                       request, random);
}

static void add_deltas(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                       double *sums)
{
    (void)members;
    samples->with_deltas = true;
    sample_exposures(&self->sampler, samples);
    for (size_t c = 0; c < samples->term->netting->layout.driver_count; c++)
        if (is_pathwise(samples->term, c))
            *sums++ += weight * column_sum(samples->deltas + c * self->sampler.engine.stride,
                                           samples->lanes);
}

void sample_pathwise(cva_problem *self, const cvr_batch_request *request, cvr_random *random,
                     cvr_batch_result *results)
{
    const ancillary_state *state = self->ancillary;
    const cvr_cva_term *whole = &state->whole_terms[state->planned->first_term];
    double sums[CVR_MAX_ASSETS] = {0};
    sample_level(self, (batch_order){.use = add_deltas, .out = sums, .only_term = whole},
                 request->samples, random);
    double weight = PERCENT * sign_of(self->portfolio.book, whole) * self->portfolio.scale;
    for (size_t k = 0; k <= state->summands[request->summand].followers; k++)
        results[k] = (cvr_batch_result){.fine = weight * sums[k] / (double)request->samples};
}
