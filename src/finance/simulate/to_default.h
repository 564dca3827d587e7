/* The first two steps of sample_exposures. They fill sampler->state and sampler->chances. */
#ifndef CVR_FINANCE_SIMULATE_TO_DEFAULT_H
#define CVR_FINANCE_SIMULATE_TO_DEFAULT_H

#include "finance/simulate/exposure.h"

/* default_times.c */
void draw_default_times(exposure_sampler *sampler, const tile *samples) PER_ISA(draw_default_times);

void simulate_to_default(exposure_sampler *sampler, const tile *samples)
    PER_ISA(simulate_to_default);

#endif
