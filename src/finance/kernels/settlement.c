#include "finance/kernels/settlement.h"

/* Only a trade that is alive at default counts. */
static const double *weights_of(const valuer *with, const payoff_job *job,
                                const cvr_position *position)
{
    const double *given = job->weights;
    if (position->maturity > job->state->latest)
        return given;
    const double *times = job->state->times[AT_DEFAULT];
    double *weights = with->weights;
    vec maturity = splat(position->maturity);
    for (size_t i = 0, lanes = job->state->lanes; i < lanes; i += LANES)
        store(weights + i, if_less(load(times + i), maturity, load(given + i), splat(0)));
    return weights;
}

static void set_underlying(const valuer *with, const cvr_position *position, const double *rows,
                           cvr_settlement *terms)
{
    size_t stride = terms->stride;
    terms->level = rows + position->holdings->asset * stride;
    terms->memory = rows + position->memory * stride;
    if (!cvr_is_basket(position))
        return;
    terms->level = with->levels;
    for (size_t row = 0; row < terms->rows * terms->row_stride; row += terms->row_stride) {
        for (size_t i = 0; i < terms->lanes; i += LANES) {
            vec level = {0};
            for (size_t h = 0; h < position->holding_count; h++)
                level += position->holdings[h].weight *
                         load(rows + row + position->holdings[h].asset * stride + i);
            store(with->levels + row + i, level);
        }
    }
}

static void add_deltas(const cvr_position *position, const cvr_settlement *terms,
                       const double *rows, double *deltas)
{
    for (size_t h = 0; h < position->holding_count; h++) {
        double weight = position->holdings[h].weight;
        for (size_t row = 0; row < terms->rows; row++) {
            size_t at = row * terms->row_stride + position->holdings[h].asset * terms->stride;
            const double *slope = terms->slope + row * terms->stride;
            const double *growth = terms->growth;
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
        .weight = weights_of(with, job, position),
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
    terms.growth = growth;
    for (size_t branch = 0; branch < state->branches; branch++) {
        for (size_t i = 0; i < state->lanes; i += LANES) {
            vec left = positive_part(position->maturity - load(state->times[branch] + i));
            store(growth + i, vec_exp(mover->drift * left));
            store(with->deviations + i, vec_max(splat(1e-12), mover->asset->vol * vec_sqrt(left)));
        }
        size_t first = branch * state->rows * state->row_stride;
        set_underlying(with, position, state->states + first, &terms);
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
    for (int scheme = FINE; scheme <= (job->level > 0); scheme++) {
        const double *rows = group->by_growth ? job->state->states : with->paths[scheme];
        terms.growth = group->by_growth ? with->paths[scheme] : with->engine->ones;
        set_underlying(with, position, rows, &terms);
        position->payoff->settle(&terms);
        if (job->deltas)
            add_deltas(position, &terms, rows, job->deltas);
        terms.amount = -terms.amount;
    }
}

void settle_draws(const valuer *with, const payoff_job *job, const cvr_position *position,
                  const cvr_draws *draws)
{
    cvr_settlement terms = terms_of(with, job, position);
    size_t column = position->holdings->asset * terms.stride;
    terms.level = job->state->states + column;
    terms.draws = *draws;
    terms.delta = job->deltas ? job->deltas + column : NULL;
    position->payoff->settle(&terms);
}
