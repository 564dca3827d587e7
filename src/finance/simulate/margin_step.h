/* Under margin, an exposure is mostly the noise of one short step, from the call to default. Were
 * the value linear in that step, Bachelier's formula would give the exposure's mean. The linear
 * exposure less that mean is therefore a control variate, which leaves little of the step's noise
 * and smooths the exposure's kink. */
#ifndef CVR_FINANCE_SIMULATE_MARGIN_STEP_H
#define CVR_FINANCE_SIMULATE_MARGIN_STEP_H

#include "finance/simulate/exposure.h"

/* Takes it off the outputs of a tile that has just been sampled, if that asked for it and
 * its term allows it. They keep their means, but may then be below 0. */
void control_margin_step(exposure_sampler *sampler, const tile *samples)
    PER_ISA(control_margin_step);

#endif
