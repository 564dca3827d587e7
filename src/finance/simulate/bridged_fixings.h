/* The sum of many fixings on a lognormal asset, drawn on the Brownian bridges between a path's
 * steps. The rest of the path need not stop for them, and one sum serves every row. */
#ifndef CVR_FINANCE_SIMULATE_BRIDGED_FIXINGS_H
#define CVR_FINANCE_SIMULATE_BRIDGED_FIXINGS_H

#include "finance/simulate/noise.h"

/* Writes the sum of the fixings within a walk that has yet to be taken, for a spot that starts at
 * 1. The walk begins `done` steps after its `begin`. */
void sum_bridged_fixings(const cvr_walk *walk, size_t done, const cvr_memory *memory,
                         cvr_random *random, double *sums) PER_ISA(sum_bridged_fixings);

#endif
