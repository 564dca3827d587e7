/* The fast way to sample payoffs on lognormal assets, with a lane for each inner sample. A payoff
 * is drawn as two growth factors with signed shares, which then serve every row and every trade. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_ACROSS_SAMPLES_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_ACROSS_SAMPLES_H

#include "finance/simulate/valuation.h"

/* Adds the sum of that many payoffs, each at its own random level, to each half of the values. */
void gbm_across_samples(const valuer *with, const payoff_job *job, size_t halves, size_t payoffs)
    PER_ISA(gbm_across_samples);

#endif
