/* Adds one trade's payoff, or its price, to the values of a netting set's paths. */
#ifndef CVR_FINANCE_SIMULATE_CASHFLOWS_H
#define CVR_FINANCE_SIMULATE_CASHFLOWS_H

#include "finance/simulate/valuation.h"

/* One sample of some payoffs in each lane, or their prices. */
typedef struct {
    const defaults *state;
    int level;
    const double *weights;
    double scale; /* on top of the weights */
    double *values;
    double *deltas; /* or NULL */
} payoff_job;

void price_cashflow(const valuer *with, const payoff_job *job, const cvr_cashflow *cashflow)
    PER_ISA(price_cashflow);

/* with->paths must have reached the trade's maturity. Above level 0, takes off the coarse payoff.
 */
void pay_cashflow(const valuer *with, const payoff_job *job, const cvr_group *group,
                  const cvr_cashflow *cashflow) PER_ISA(pay_cashflow);

void pay_draws(const valuer *with, const payoff_job *job, const cvr_cashflow *cashflow,
               const cvr_draws *draws) PER_ISA(pay_draws);

#endif
