#include "finance/kernels/settlement.h"

/* Only a trade that is alive at default counts. */
static const double *weights_of(const valuer *with, const payoff_job *job,
                                const cvr_position *position, int scheme)
{
    const double *given = job->weights[scheme];
    if (position->maturity > job->state->latest)
        return given;
    const double *times = job->state->times[AT_DEFAULT];
    double *weights = with->weights[scheme];
    vec maturity = splat(position->maturity);
    for (size_t i = 0, lanes = job->state->lanes; i < lanes; i += LANES)
        store(weights + i, if_less(load(times + i), maturity, load(given + i), splat(0)));
    return weights;
}

ALWAYS_INLINE cvr_underlying underlying_of(const valuer *with, const payoff_job *job,
                                           const cvr_position *position,
                                           const cvr_settlement *terms, const double *rows,
                                           const double *growth, int scheme)
{
    size_t stride = terms->stride;
    cvr_underlying found = {rows + position->holdings->asset * stride, growth,
                            rows + position->memory * stride,
                            weights_of(with, job, position, scheme)};
    if (!cvr_is_basket(position))
        return found;
    found.level = with->levels[scheme];
    for (size_t row = 0; row < terms->rows * terms->row_stride; row += terms->row_stride) {
        for (size_t i = 0; i < terms->lanes; i += LANES) {
            vec level = {0};
            for (size_t h = 0; h < position->holding_count; h++)
                level += position->holdings[h].weight *
                         load(rows + row + position->holdings[h].asset * stride + i);
            store(with->levels[scheme] + row + i, level);
        }
    }
    return found;
}

static void add_deltas(const cvr_position *position, const cvr_settlement *terms,
                       const double *rows, double *deltas)
{
    for (size_t h = 0; h < position->holding_count; h++) {
        double weight = position->holdings[h].weight;
        for (size_t row = 0; row < terms->rows; row++) {
            size_t at = row * terms->row_stride + position->holdings[h].asset * terms->stride;
            const double *slope = terms->slope + row * terms->stride;
            const double *growth = terms->fine.growth;
            for (size_t i = 0, lanes = terms->lanes; i < lanes; i += LANES)
                add_to(deltas + at + i,
                       weight * load(slope + i) * load(rows + at + i) * load(growth + i));
        }
    }
}

ALWAYS_INLINE cvr_settlement terms_of(const valuer *with, const payoff_job *job,
                                      const cvr_position *position)
{
    const defaults *state = job->state;
    return (cvr_settlement){
        .side = position->payoff->side,
        .strike = position->strike,
        .fixings = position->fixings,
        .amount = position->amount * job->scale,
        .lanes = state->lanes,
        .rows = all_rows(state),
        .row_stride = state->row_stride,
        .stride = with->engine->stride,
        .deviation = with->deviations,
        .value = job->values,
        .slope = job->deltas ? with->slopes : NULL,
    };
}

void price_position(const valuer *with, const payoff_job *job, const cvr_position *position)
{
    const defaults *state = job->state;
    const cvr_mover *mover = &state->contract->to_default.movers[position->holdings->asset];
    double *growth = with->paths[FINE];
    cvr_settlement terms = terms_of(with, job, position);
    terms.rows = state->rows;
    for (size_t branch = 0; branch < state->branches; branch++) {
        for (size_t i = 0; i < state->lanes; i += LANES) {
            vec left = positive_part(position->maturity - load(state->times[branch] + i));
            store(growth + i, vec_exp(mover->drift * left));
            store(with->deviations + i, vec_max(splat(1e-12), mover->asset->vol * vec_sqrt(left)));
        }
        size_t first = branch * state->rows * state->row_stride;
        terms.fine =
            underlying_of(with, job, position, &terms, state->states + first, growth, FINE);
        position->payoff->price(&terms);
        if (job->deltas)
            add_deltas(position, &terms, state->states + first, job->deltas + first);
        terms.value += state->rows * terms.stride;
    }
}

void settle_position(const valuer *with, const payoff_job *job, const cvr_group *group,
                     const cvr_position *position)
{
    cvr_settlement terms = terms_of(with, job, position);
    const double *rows[SCHEMES];
    const double *growth[SCHEMES];
    for (int scheme = 0; scheme < SCHEMES; scheme++) {
        rows[scheme] = group->by_growth ? job->state->states : with->paths[scheme];
        growth[scheme] = group->by_growth ? with->paths[scheme] : with->engine->ones;
    }
    terms.fine = underlying_of(with, job, position, &terms, rows[FINE], growth[FINE], FINE);
    if (job->weights[COARSE])
        terms.coarse =
            underlying_of(with, job, position, &terms, rows[COARSE], growth[COARSE], COARSE);
    position->payoff->settle(&terms);
    if (job->deltas)
        add_deltas(position, &terms, rows[FINE], job->deltas);
}
