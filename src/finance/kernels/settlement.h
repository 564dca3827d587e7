/* Adds one trade's payoff, or its price, to the values of a netting set's paths. */
#ifndef CVR_FINANCE_KERNELS_SETTLEMENT_H
#define CVR_FINANCE_KERNELS_SETTLEMENT_H

#include "finance/kernels/valuation.h"

/* One sample of some payoffs in each lane, or their prices. */
typedef struct {
    const defaults *state;
    int level;
    const double *weights;
    double scale; /* on top of the weights */
    double *values;
    double *deltas; /* or NULL */
} payoff_job;

void price_position(const valuer *with, const payoff_job *job, const cvr_position *position)
    PER_ISA(price_position);

/* with->paths must have reached the trade's maturity. Above level 0, takes off the coarse payoff.
 */
void settle_position(const valuer *with, const payoff_job *job, const cvr_group *group,
                     const cvr_position *position) PER_ISA(settle_position);

void settle_draws(const valuer *with, const payoff_job *job, const cvr_position *position,
                  const cvr_draws *draws) PER_ISA(settle_draws);

#endif
