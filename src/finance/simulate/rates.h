/* Values under Hull-White rates: the numeraire, payoffs on assets, and options on bonds. All but
 * find_units need it to have been called for these rows and the flow's currency. */
#ifndef CVR_FINANCE_SIMULATE_RATES_H
#define CVR_FINANCE_SIMULATE_RATES_H

#include "finance/market/hull_white.h"
#include "finance/simulate/valued_rows.h"

/* A currency's columns, as offsets in a row. */
typedef struct {
    const cvr_currency *terms;
    size_t rate;
    size_t variance;
    size_t account;
    size_t fx; /* or CVR_NO_COLUMN */
} currency_state;

static inline currency_state state_of(const pricer *with, const valued_rows *at, size_t currency)
{
    size_t stride = with->engine->stride;
    cvr_currency_columns columns =
        cvr_columns_of(with->drivers->book, &at->state->netting->layout, currency);
    return (currency_state){columns.terms, columns.rate * stride,
                            (columns.extras + CVR_RATE_VARIANCE) * stride,
                            (columns.extras + CVR_LOG_ACCOUNT) * stride,
                            currency > 0 ? columns.fx * stride : CVR_NO_COLUMN};
}

/* `slope` is in the currency's short rate at the horizon. */
ALWAYS_INLINE void add_value(const pricer *with, const valued_rows *at, const currency_state *in,
                             size_t row, size_t i, vec value, vec slope)
{
    add_to(at->values + row * with->engine->stride + i, value);
    if (!at->deltas)
        return;
    double *deltas = at->deltas + row * at->state->row_stride + i;
    add_to(deltas + in->rate, slope);
    if (in->fx != CVR_NO_COLUMN)
        add_to(deltas + in->fx, value);
}

void find_units(const pricer *with, const valued_rows *at, size_t currency) PER_ISA(find_units);

/* Of the log of the asset's forward, from each lane's time to the maturity. */
void find_deviations(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                     double *deviations) PER_ISA(find_deviations);

/* Before and after a payoff's formula: each row has a forward and a discount of its own. */
void discount_by_rates(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                       cvr_payoff_block *block) PER_ISA(discount_by_rates);
void add_discounted(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                    const cvr_payoff_block *block) PER_ISA(add_discounted);

void price_on_bonds(const pricer *with, const valued_rows *at, const cvr_cashflow *flow)
    PER_ISA(price_on_bonds);
void pay_on_bonds(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                  const double *weights) PER_ISA(pay_on_bonds);

#endif
