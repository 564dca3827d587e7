/* Gives the sensitivities and the profiles to the solver, as its ancillary figures. */
#include "finance/estimator/ancillary.h"

static cvarisk_status sample_ancillary(cvr_problem *problem, const cvr_batch_request *request,
                                       cvr_random *random, cvr_batch_result *results,
                                       cvr_error *error)
{
    cva_problem *self = (cva_problem *)problem;
    ancillary_state *state = self->ancillary;
    const subject *of = &state->subjects[request->summand];
    bool is_profile = of->table >= CVR_EXPECTED_EXPOSURES;
    bool is_ready =
        of == state->planned || (is_profile ? plan_profile : plan_sensitivity)(self, of);
    state->planned = is_ready && !problem->poll.stopped ? of : NULL; /* a stop breaks into a plan */
    if (!state->planned)
        return is_ready ? CVARISK_OK : cvr_out_of_memory(error);
    if (of->is_pathwise)
        sample_pathwise(self, request, random, results);
    else
        *results = (is_profile ? sample_profile : sample_sensitivity)(self, request, random);
    return CVARISK_OK;
}

/* A term of the portfolio that lasts as long lends its tilt, which the survey tunes. */
static void plan_whole_terms(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_case *book = portfolio->book;
    const cvr_builder builder = cvr_builder_of(portfolio, &ISA_NAME(cvr_kinds), &self->arena);
    size_t count = book->set_count * (book->adjustment == CVR_ADJUSTMENT_CVA ? 1 : 2);
    self->ancillary->whole_term_count = count;
    cvr_cva_term *terms = self->ancillary->whole_terms = CVR_NEW(&self->arena, cvr_cva_term, count);
    for (size_t i = 0; i < count && !self->arena.failed; i++)
        terms[i] = i < book->set_count
                       ? cvr_whole_term(portfolio, &builder, i, 1)
                       : cvr_whole_term(portfolio, &builder, i - book->set_count, -1);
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
