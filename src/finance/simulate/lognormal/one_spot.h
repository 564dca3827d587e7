/* The fast way to default, for a set whose whole state is the spot of one lognormal asset. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_ONE_SPOT_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_ONE_SPOT_H

#include "finance/simulate/exposure.h"

void grow_to_default(exposure_sampler *sampler, const tile *samples) PER_ISA(grow_to_default);

#endif
