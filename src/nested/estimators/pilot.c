/* The pilot's chunks: plain nested Monte Carlo, as in section 2.3 of the paper, in two halves whose
 * difference measures the inner noise. */
#include "nested/estimators/chunk.h"

#include <math.h>

/* How far an estimate may lie from its quieter half, by what an earlier look found. Were one heavy
 * sample let go further, it would set the scale and the levels of the whole run. */
static double furthest_from_half(const cvr_pilot_findings *found, double samples)
{
    if (found->inner_variance == 0)
        return INFINITY;
    return fmax(2 * found->loss_scale, 8 * sqrt(found->inner_variance / samples));
}

void cvr_sample_pilot(cvr_chunk *chunk, double *sums)
{
    const cvr_plan *plan = &chunk->estimation->state.plan;
    if (!cvr_sample_in_parts(chunk, 2))
        return;
    double per_sample = 1 / (double)chunk->shape.inner;
    double furthest = furthest_from_half(&plan->pilot, (double)chunk->shape.inner);
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        const double *halves = chunk->inner.sums + cvr_slots_for(2) * s;
        double quiet = 2 * halves[fabs(halves[1]) < fabs(halves[0])] * per_sample;
        double rest = (halves[0] + halves[1] + halves[2]) * per_sample - quiet;
        double kept = fabs(rest) > furthest ? furthest / fabs(rest) : 1;
        double loss = chunk->scenarios.known[s] + quiet + kept * rest - plan->pilot.centre;
        double noise = kept * (halves[0] - halves[1]) * per_sample;
        sums[CVR_PILOT_LOSS] += loss;
        sums[CVR_PILOT_SQUARE] += loss * loss;
        sums[CVR_PILOT_NOISE] += noise * noise;
        double bin =
            CVR_PILOT_BINS / 2.0 + CVR_PILOT_BINS_A_UNIT * asinh(loss / plan->pilot.loss_scale);
        sums[CVR_PILOT_HISTOGRAM + (size_t)fmin(CVR_PILOT_BINS - 1, fmax(0, bin))]++;
    }
}
