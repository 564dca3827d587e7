/* The pilot's chunks: plain nested Monte Carlo, as in section 2.3 of the paper, in two halves whose
 * difference measures the inner noise. */
#include "nested/estimators/chunk.h"

#include <math.h>

void cvr_sample_pilot(cvr_chunk *chunk, double *sums)
{
    const cvr_plan *plan = &chunk->estimation->state.plan;
    if (!cvr_sample_in_parts(chunk, 2))
        return;
    double per_sample = 1 / (double)chunk->shape.inner;
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        const double *halves = chunk->inner.sums + 3 * s;
        double loss = chunk->scenarios.known[s] + (halves[0] + halves[1] + halves[2]) * per_sample -
                      plan->pilot.centre;
        double noise = (halves[0] - halves[1]) * per_sample;
        sums[CVR_PILOT_LOSS] += loss;
        sums[CVR_PILOT_SQUARE] += loss * loss;
        sums[CVR_PILOT_NOISE] += noise * noise;
        double bin =
            CVR_PILOT_BINS / 2.0 + CVR_PILOT_BINS_A_UNIT * asinh(loss / plan->pilot.loss_scale);
        sums[CVR_PILOT_HISTOGRAM + (size_t)fmin(CVR_PILOT_BINS - 1, fmax(0, bin))]++;
    }
}
