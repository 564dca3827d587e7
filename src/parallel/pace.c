#include "parallel/pace.h"

#include <math.h>

/* The first slice is only a probe, since nothing is known of the machine or the problem. */
static const double GUESSED_PACE = 2e-8;
static const double PROBE_SECONDS = 0.01;

void cvr_pace_open_slice(const cvr_pace *pace, const cvr_plan *plan, int ranks, double most_seconds,
                         cvr_dealer *dealer)
{
    bool is_probe = pace->overall == 0;
    double usual = is_probe ? GUESSED_PACE : pace->overall;
    double chunk_seconds[CVR_SERIES_COUNT] = {0};
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++)
        chunk_seconds[s] = pace->work[s] * (pace->of_series[s] > 0 ? pace->of_series[s] : usual);
    cvr_dealer_open(dealer, plan, chunk_seconds, ranks,
                    is_probe ? fmin(PROBE_SECONDS, most_seconds) : most_seconds);
}

double cvr_pace_measure(cvr_pace *pace, const cvr_plan *before, const cvr_dealer *dealer,
                        const int64_t nanoseconds[CVR_SERIES_COUNT])
{
    double all_seconds = 0;
    double all_work = 0;
    for (const cvr_lot *lot = dealer->lots; lot < dealer->lots + dealer->lot_count; lot++) {
        double work = (double)(lot->next - before->done[lot->series]) * pace->work[lot->series];
        double seconds = 1e-9 * (double)nanoseconds[lot->series];
        if (work > 0)
            pace->of_series[lot->series] = seconds / work;
        all_seconds += seconds;
        all_work += work;
    }
    if (all_work > 0)
        pace->overall = all_seconds / all_work;
    return all_seconds;
}
