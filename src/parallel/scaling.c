#include "parallel/scaling.h"

#include <math.h>

/* Of a collective on a thousand ranks, and the time that a round's small ones take together. */
static const double STEPS = 10;
static const double ROUND_SECONDS = 1.5e-3;

void cvr_scaling_add_slice(cvr_scaling *scaling, const cvr_pace *pace, const cvr_dealer *dealer,
                           uint64_t reduced_bytes, bool ends_round)
{
    double messages = ROUND_SECONDS + 2 * (double)reduced_bytes / CVR_USUAL_BANDWIDTH;
    for (const cvr_lot *lot = dealer->lots; lot < dealer->lots + dealer->lot_count; lot++) {
        double chunk = pace->work[lot->series] * pace->of_series[lot->series];
        scaling->this_round = fmax(scaling->this_round, chunk + messages);
    }
    if (ends_round)
        *scaling = (cvr_scaling){.earlier_rounds = scaling->earlier_rounds + scaling->this_round};
}

double cvr_useful_ranks(const cvr_scaling *scaling, double sampling_seconds, double serial_seconds,
                        uint64_t broadcast_bytes)
{
    double fixed = serial_seconds + scaling->earlier_rounds + scaling->this_round +
                   STEPS * (double)broadcast_bytes / CVR_USUAL_BANDWIDTH;
    /* N (fixed + sampling / N) = 2 (serial + sampling) */
    return fixed > 0 ? fmax(1, floor((sampling_seconds + 2 * serial_seconds) / fixed)) : 1;
}
