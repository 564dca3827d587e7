/* Draws a tile's rows together on their way to the margin call, as plan/coupling.h describes. */
#ifndef CVR_FINANCE_SIMULATE_COUPLED_ROWS_H
#define CVR_FINANCE_SIMULATE_COUPLED_ROWS_H

#include "finance/simulate/exposure.h"

/* For paths that are at the horizon. Returns them with their drifts. */
path_block begin_coupling(exposure_sampler *sampler, const tile *samples, path_block paths)
    PER_ISA(begin_coupling);

/* Once they are at the call, writes each variant's likelihood ratio. */
void weigh_coupled_rows(exposure_sampler *sampler, const tile *samples) PER_ISA(weigh_coupled_rows);

/* The share of a move that the drifts undo acts through the ratio, and not along the path. */
void couple_deltas(const exposure_sampler *sampler, const tile *samples) PER_ISA(couple_deltas);

#endif
