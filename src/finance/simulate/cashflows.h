/* Adds cashflows' payoffs, or their prices, to the values of a netting set's paths. A value is in
 * the base currency, over the base currency's bank account. */
#ifndef CVR_FINANCE_SIMULATE_CASHFLOWS_H
#define CVR_FINANCE_SIMULATE_CASHFLOWS_H

#include "finance/simulate/valued_rows.h"

/* The flows that have a formula, for rows at the time of their branch. */
void price_flows(const pricer *with, const valued_rows *at) PER_ISA(price_flows);

/* For rows at the cashflow's maturity. Unless growth is NULL, they hold the spot at default, and
 * it is the factor by which that has grown since. */
void pay_cashflow(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                  const double *growth) PER_ISA(pay_cashflow);

/* Likewise, with several growth factors for each lane. */
void pay_draws(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
               const cvr_draws *draws) PER_ISA(pay_draws);

#endif
