#include "finance/simulate/cashflows.h"

/* Only a trade that is alive at default counts. */
static const double *weights_of(const valuer *with, const payoff_job *job,
                                const cvr_cashflow *cashflow)
{
    const double *given = job->weights;
    if (cashflow->maturity > job->state->latest)
        return given;
    const double *times = job->state->times[AT_DEFAULT];
    double *weights = with->weights;
    vec maturity = splat(cashflow->maturity);
    for (size_t i = 0, lanes = job->state->lanes; i < lanes; i += LANES)
        store(weights + i, if_less(load(times + i), maturity, load(given + i), splat(0)));
    return weights;
}

static void set_underlying(const valuer *with, const cvr_cashflow *cashflow, const double *rows,
                           cvr_payoff_block *terms)
{
    size_t stride = terms->stride;
    terms->level = rows + cashflow->holdings->asset * stride;
    terms->memory = rows + cashflow->memory * stride;
    if (!cvr_is_basket(cashflow))
        return;
    terms->level = with->levels;
    for (size_t row = 0; row < terms->rows * terms->row_stride; row += terms->row_stride) {
        for (size_t i = 0; i < terms->lanes; i += LANES) {
            vec level = {0};
            for (size_t h = 0; h < cashflow->holding_count; h++)
                level += cashflow->holdings[h].weight *
                         load(rows + row + cashflow->holdings[h].asset * stride + i);
            store(with->levels + row + i, level);
        }
    }
}

static void add_deltas(const cvr_cashflow *cashflow, const cvr_payoff_block *terms,
                       const double *rows, double *deltas)
{
    for (size_t h = 0; h < cashflow->holding_count; h++) {
        double weight = cashflow->holdings[h].weight;
        for (size_t row = 0; row < terms->rows; row++) {
            size_t at = row * terms->row_stride + cashflow->holdings[h].asset * terms->stride;
            const double *slope = terms->slope + row * terms->stride;
            const double *growth = terms->growth;
            for (size_t i = 0, lanes = terms->lanes; i < lanes; i += LANES)
                add_to(deltas + at + i,
                       weight * load(slope + i) * load(rows + at + i) * load(growth + i));
        }
    }
}

ALWAYS_INLINE cvr_payoff_block terms_of(const valuer *with, const payoff_job *job,
                                        const cvr_cashflow *cashflow)
{
    const defaults *state = job->state;
    return (cvr_payoff_block){
        .side = cashflow->payoff->side,
        .strike = cashflow->strike,
        .fixings = cashflow->fixings,
        .amount = cashflow->amount * job->scale,
        .lanes = state->lanes,
        .rows = all_rows(state),
        .row_stride = state->row_stride,
        .stride = with->engine->stride,
        .deviation = with->deviations,
        .weight = weights_of(with, job, cashflow),
        .value = job->values,
        .slope = job->deltas ? with->slopes : NULL,
    };
}

void price_cashflow(const valuer *with, const payoff_job *job, const cvr_cashflow *cashflow)
{
    const defaults *state = job->state;
    const cvr_process *process = &state->netting->to_default.processes[cashflow->holdings->asset];
    double *growth = with->paths[FINE];
    cvr_payoff_block terms = terms_of(with, job, cashflow);
    terms.rows = state->rows;
    terms.growth = growth;
    for (size_t branch = 0; branch < state->branches; branch++) {
        for (size_t i = 0; i < state->lanes; i += LANES) {
            vec left = positive_part(cashflow->maturity - load(state->times[branch] + i));
            store(growth + i, vec_exp(process->drift * left));
            store(with->deviations + i,
                  vec_max(splat(1e-12), process->asset->vol * vec_sqrt(left)));
        }
        size_t first = branch * state->rows * state->row_stride;
        set_underlying(with, cashflow, state->states + first, &terms);
        cashflow->payoff->price(&terms);
        if (job->deltas)
            add_deltas(cashflow, &terms, state->states + first, job->deltas + first);
        terms.value += state->rows * terms.stride;
    }
}

void pay_cashflow(const valuer *with, const payoff_job *job, const cvr_group *group,
                  const cvr_cashflow *cashflow)
{
    cvr_payoff_block terms = terms_of(with, job, cashflow);
    for (int scheme = FINE; scheme <= (job->level > 0); scheme++) {
        const double *rows = group->by_growth ? job->state->states : with->paths[scheme];
        terms.growth = group->by_growth ? with->paths[scheme] : with->engine->ones;
        set_underlying(with, cashflow, rows, &terms);
        cashflow->payoff->pay(&terms);
        if (job->deltas)
            add_deltas(cashflow, &terms, rows, job->deltas);
        terms.amount = -terms.amount;
    }
}

void pay_draws(const valuer *with, const payoff_job *job, const cvr_cashflow *cashflow,
               const cvr_draws *draws)
{
    cvr_payoff_block terms = terms_of(with, job, cashflow);
    size_t column = cashflow->holdings->asset * terms.stride;
    terms.level = job->state->states + column;
    terms.draws = *draws;
    terms.delta = job->deltas ? job->deltas + column : NULL;
    cashflow->payoff->pay(&terms);
}
