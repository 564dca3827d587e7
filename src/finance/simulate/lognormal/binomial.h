/* Binomial counts, exact to the chance's 64th binary digit. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_BINOMIAL_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_BINOMIAL_H

#include "finance/simulate/noise.h"

/* How many of the trials succeed. It takes about two random bits for each. */
size_t draw_binomial(noise_source *noise, size_t trials, double chance) PER_ISA(draw_binomial);

#endif
