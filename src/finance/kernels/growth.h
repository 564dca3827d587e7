/* The fast way to sample payoffs on lognormal assets, with a lane for each inner sample. A payoff
 * is drawn as two growth factors with signed shares, which then serve every row and every trade. */
#ifndef CVR_FINANCE_KERNELS_GROWTH_H
#define CVR_FINANCE_KERNELS_GROWTH_H

#include "finance/kernels/settlement.h"

/* Adds the sum of that many payoffs, each at its own random level, to each half of the values. */
void sample_by_growth(const valuer *with, const payoff_job *job, size_t halves, size_t payoffs)
    PER_ISA(sample_by_growth);

#endif
