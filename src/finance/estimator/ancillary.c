/* What the sensitivities and the profiles share: their list, and the mean over one term's paths. */
#include "finance/estimator/ancillary.h"

/* A mean with levels reaches this path level at its own level 0. */
enum { FIRST_TOP = 3 };
enum { FEWEST_SAMPLES = 64, MOST_SAMPLES = 4096 };

void add_summand(cva_problem *self, subject of, cvr_summand summand)
{
    ancillary_state *state = self->ancillary;
    size_t index = self->problem.ancillary.summand_count++;
    if (!state->summands)
        return;
    summand.figure = cvr_first_figure(self->portfolio.book, of.table) +
                     of.row * state->tables[of.table].columns + of.column;
    state->summands[index] = summand;
    state->subjects[index] = of;
}

cvr_summand summand_of_mean(const cva_problem *self, const cvr_cva_term *term)
{
    double levels = term->netting->has_levels ? 1 + 0.75 * FIRST_TOP : 1;
    return (cvr_summand){.relative_bias = cvr_term_bias(term),
                         .work = SAMPLE_OVERHEAD + levels * level_work(self, term),
                         .fewest = FEWEST_SAMPLES,
                         .most = MOST_SAMPLES,
                         .has_levels = term->netting->has_levels};
}

/* The path levels get set numbers of samples, and stop short. A random level would leave no bias,
 * but a slope's corrections fall too slowly for its variance to be trusted. */
cvr_batch_result sample_mean(cva_problem *self, const cvr_cva_term *term, tile_user *use,
                             const cvr_batch_request *request, cvr_random *random)
{
    int top = term->netting->has_levels ? FIRST_TOP + request->level : 0;
    cvr_batch_result result = {0};
    for (int level = 0; level <= top; level++) {
        size_t count = request->samples << request->level >> (level > 0 ? level + 1 : 0);
        double sum = 0;
        double shifts[2];
        batch_order order = {&self->ancillary->lone_term, 0, level, true, false, use, &sum, term};
        cvr_uniforms(random, shifts, 2);
        for (size_t done = 0; done < count && !self->problem.poll.stopped; done += order.count) {
            order.count = smaller(self->problem.batch, count - done);
            place_points(&self->samples, 0, shifts, done, order.count);
            run_batch(self, &order, random);
        }
        result.fine += sum / (double)count;
        result.correction = level > 0 ? sum / (double)count : 0;
    }
    return result;
}

static cvarisk_status sample_ancillary(cvr_problem *problem, const cvr_batch_request *request,
                                       cvr_random *random, cvr_batch_result *result,
                                       cvr_error *error)
{
    cva_problem *self = (cva_problem *)problem;
    ancillary_state *state = self->ancillary;
    const subject *of = &state->subjects[request->summand];
    bool is_profile = of->table >= CVR_EXPECTED_EXPOSURES;
    if (of != state->planned && !(is_profile ? plan_profile : plan_sensitivity)(self, of)) {
        state->planned = NULL;
        return cvr_out_of_memory(error);
    }
    state->planned = of;
    *result = (is_profile ? sample_profile : sample_sensitivity)(self, request, random);
    return CVARISK_OK;
}

/* Where the portfolio has a term that lasts as long, its tilt is shared, for the survey tunes it.
 */
static void plan_whole_terms(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_case *book = portfolio->book;
    const cvr_builder builder = cvr_builder_of(portfolio, &ISA_NAME(cvr_kinds), &self->arena);
    size_t count = book->set_count * (book->adjustment == CVR_ADJUSTMENT_CVA ? 1 : 2);
    self->ancillary->whole_term_count = count;
    cvr_cva_term *terms = self->ancillary->whole_terms = CVR_NEW(&self->arena, cvr_cva_term, count);
    for (size_t i = 0; i < count && !self->arena.failed; i++)
        terms[i] =
            cvr_whole_term(portfolio, &builder, i % book->set_count, i < book->set_count ? 1 : -1);
    for (size_t i = 0; terms && i < portfolio->term_count; i++) {
        const cvr_cva_term *term = &portfolio->terms[i];
        if (term->netting == terms[term->set].netting && term->end == terms[term->set].end)
            terms[term->set + (term->side > 0 ? 0 : book->set_count)].tilt = term->tilt;
    }
}

static void list_summands(cva_problem *self)
{
    self->problem.ancillary.summand_count = 0;
    list_sensitivities(self);
    list_profiles(self);
}

void prepare_ancillary(cva_problem *self)
{
    const cvr_case *book = self->portfolio.book;
    cvr_arena *arena = &self->arena;
    if (cvr_first_figure(book, CVR_BREAKDOWN_TABLES) == 0 || book->request.study)
        return;
    ancillary_state *state = self->ancillary = CVR_NEW(arena, ancillary_state, 1);
    if (state)
        plan_whole_terms(self);
    if (!state || arena->failed)
        return;
    for (cvr_breakdown_table table = 0; table < CVR_BREAKDOWN_TABLES; table++)
        state->tables[table] = cvr_breakdown_shape(book, table);
    list_summands(self);
    size_t count = self->problem.ancillary.summand_count;
    state->summands = CVR_NEW(arena, cvr_summand, count);
    state->subjects = CVR_NEW(arena, subject, count);
    state->down.laws = CVR_NEW(arena, cvr_default_law, book->party_count);
    state->up.laws = CVR_NEW(arena, cvr_default_law, book->party_count);
    state->lone_term = cvr_discrete_law_make(1, arena);
    if (arena->failed)
        return;
    cvr_discrete_law_weigh(&state->lone_term, &(double){1});
    list_summands(self);
    self->problem.ancillary =
        (cvr_ancillary){CVR_BREAKDOWN_TABLES, state->tables, count, state->summands};
    self->problem.sample_ancillary = sample_ancillary;
}

void free_ancillary(cva_problem *self)
{
    if (self->ancillary)
        cvr_arena_free(&self->ancillary->arena);
}
