/* The fast way to sample many payoffs on lognormal assets from one state. Most payoffs belong to
 * the few samples that have hundreds each. Those payoffs are interchangeable, so only the number at
 * each level is drawn, and the lanes go across them. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_WITHIN_SAMPLE_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_WITHIN_SAMPLE_H

#include "finance/simulate/valuation.h"

/* The state must be one vector of copies of a sample. Adds a part of the sum of that many payoffs
 * to each lane of the values. */
void gbm_within_sample(const valuer *with, const payoff_job *job, size_t payoffs)
    PER_ISA(gbm_within_sample);

#endif
