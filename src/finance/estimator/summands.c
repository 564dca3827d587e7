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

void sample_level(cva_problem *self, batch_order order, size_t count, cvr_random *random)
{
    double shifts[2];
    cvr_uniforms(random, shifts, 2);
    order.terms = &self->ancillary->lone_term;
    order.with_leads = true;
    for (size_t done = 0; done < count && !self->problem.poll.stopped; done += order.count) {
        order.count = smaller(self->problem.batch, count - done);
        place_points(&self->samples, 0, shifts, done, order.count);
        run_batch(self, &order, random);
    }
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
        batch_order order = {.level = level, .use = use, .out = &sum, .only_term = term};
        sample_level(self, order, count, random);
        result.fine += sum / (double)count;
        result.correction = level > 0 ? sum / (double)count : 0;
    }
    return result;
}
