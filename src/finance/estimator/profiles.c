/* Each counterparty's exposure at given times. Its mean is the sum of its sets', each sampled like
 * today's value. Its quantile is that of a batch of paths which all its sets share. */
#include "finance/estimator/ancillary.h"

#include "finance/market/curve.h"
#include "mlmc/quantile.h"

/* A batch has this many paths beyond the quantile, or more. */
static const double FEWEST_BEYOND = 12;
enum { USUAL_MOST_PATHS = 1 << 15, FIRST_PAYOFFS = 16 };

static size_t fewest_paths(const cvr_case *book)
{
    double confidence = book->breakdown.pfe_confidence;
    size_t paths = MOST_LANES;
    while ((double)paths * fmin(confidence, 1 - confidence) < FEWEST_BEYOND)
        paths *= 2;
    return paths;
}

static size_t most_paths(const cvr_case *book)
{
    return 4 * fewest_paths(book) > USUAL_MOST_PATHS ? 4 * fewest_paths(book) : USUAL_MOST_PATHS;
}

/* Nobody defaults in a profile. */
static cvr_cva_term bare_term(const cvr_cva_term *whole, double time)
{
    cvr_cva_term term = *whole;
    term.end = time;
    term.moving = NULL;
    return term;
}

/* The sum of the summands of the sets that have exposure then. */
static cvr_summand summand_of_name(const cva_problem *self, const subject *of)
{
    const cvr_case *book = self->portfolio.book;
    const cvr_cva_term *terms = self->ancillary->whole_terms + of->first_term;
    const double time = book->breakdown.profile_times[of->column];
    cvr_summand all = {0};
    for (const cvr_cva_term *term = terms; term < terms + of->term_count; term++) {
        double gross = cvr_gross_after(&self->portfolio, term, time);
        if (gross == 0)
            continue;
        const cvr_cva_term bare = bare_term(term, time);
        cvr_summand one = summand_of_mean(self, &bare);
        all.fewest = one.fewest;
        all.most = one.most;
        all.bound += gross;
        all.work += one.work;
        all.relative_bias = fmax(all.relative_bias, one.relative_bias);
        all.has_levels |= one.has_levels;
    }
    if (of->table == CVR_FUTURE_EXPOSURES) {
        all.is_quantile = true;
        all.fewest = fewest_paths(book);
        all.most = most_paths(book);
    }
    return all;
}

void list_profiles(cva_problem *self)
{
    const cvr_case *book = self->portfolio.book;
    for (uint32_t first = 0, end = 0; first < book->set_count; first = end) {
        size_t name = book->sets[first].counterparty;
        while (end < book->set_count && book->sets[end].counterparty == name)
            end++;
        for (cvr_breakdown_table table = CVR_EXPECTED_EXPOSURES; table <= CVR_FUTURE_EXPOSURES;
             table++)
            for (uint32_t time = 0; time < book->breakdown.profile_count; time++) {
                subject of = {table, (uint32_t)name, time, first, .term_count = end - first};
                cvr_summand summand = summand_of_name(self, &of);
                if (summand.bound > 0)
                    add_summand(self, of, summand);
            }
    }
}

bool plan_profile(cva_problem *self, const subject *of)
{
    ancillary_state *state = self->ancillary;
    const cvr_case *book = self->portfolio.book;
    const subject *before = state->planned;
    if (of->table == CVR_EXPECTED_EXPOSURES)
        return true;
    for (int scheme = 0; scheme < SCHEMES && !state->exposures[scheme]; scheme++)
        state->exposures[scheme] = CVR_NEW(&self->arena, double, most_paths(book));
    if (!before || before->table != of->table || before->row != of->row) {
        cvr_arena_free(&state->arena);
        const cvr_builder builder =
            cvr_builder_of(&self->portfolio, &ISA_NAME(cvr_kinds), &state->arena);
        state->joint = make_joint_paths(&self->sampler, &builder,
                                        state->whole_terms + of->first_term, of->term_count);
    }
    if (state->arena.failed || self->arena.failed)
        return false;
    aim_joint_paths(&state->joint, book->breakdown.profile_times[of->column]);
    return true;
}

static void add_exposures(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                          double *sum)
{
    (void)members;
    samples->uniforms = NULL;
    sample_exposures(&self->sampler, samples);
    *sum += weight * column_sum(samples->baseline, samples->lanes);
}

static cvr_batch_result sample_expected(cva_problem *self, const subject *of,
                                        const cvr_batch_request *request, cvr_random *random)
{
    const cvr_case *book = self->portfolio.book;
    const double time = book->breakdown.profile_times[of->column];
    const double growth = 1 / cvr_discount(book, 0, time);
    cvr_batch_result all = {0};
    for (size_t i = of->first_term; i < of->first_term + of->term_count; i++) {
        if (cvr_gross_after(&self->portfolio, &self->ancillary->whole_terms[i], time) == 0)
            continue;
        const cvr_cva_term term = bare_term(&self->ancillary->whole_terms[i], time);
        cvr_batch_result one = sample_mean(self, &term, add_exposures, request, random);
        all.fine += growth * one.fine;
        all.correction += growth * one.correction;
    }
    return all;
}

/* The coarse estimate has half of all that leaves a bias: steps, payoffs, and paths in a batch. */
static cvr_batch_result sample_quantile(cva_problem *self, const cvr_batch_request *request,
                                        cvr_random *random)
{
    ancillary_state *state = self->ancillary;
    const size_t count = request->samples;
    const size_t lanes = self->sampler.engine.width;
    double *leads = self->samples.leads;
    double shifts[2];
    cvr_uniforms(random, shifts, 2);
    restart_noise(&self->sampler.engine.noise, random);
    for (size_t done = 0; done < count; done += lanes) {
        place_points(&self->samples, 0, shifts, done, lanes);
        for (size_t i = 0; i < lanes; i += LANES)
            store(leads + i, normal_quantile(load(leads + i)));
        sample_joint_exposures(&state->joint, request->level,
                               (size_t)FIRST_PAYOFFS << request->level, leads,
                               state->exposures[FINE] + done, state->exposures[COARSE] + done);
        if (cvr_should_stop(&self->problem.poll, 4 * (double)lanes))
            return (cvr_batch_result){0};
    }
    double confidence = self->portfolio.book->breakdown.pfe_confidence;
    double fine = cvr_sample_quantile(state->exposures[FINE], count, confidence);
    double coarse = 0;
    for (size_t first = 0; first < count; first += count / 2)
        coarse += cvr_sample_quantile(state->exposures[COARSE] + first, count / 2, confidence) / 2;
    return (cvr_batch_result){fine, fine - coarse};
}

cvr_batch_result sample_profile(cva_problem *self, const cvr_batch_request *request,
                                cvr_random *random)
{
    const subject *of = self->ancillary->planned;
    return of->table == CVR_EXPECTED_EXPOSURES ? sample_expected(self, of, request, random)
                                               : sample_quantile(self, request, random);
}
