/* How long chunks take on this machine, as learnt from the slices so far. It decides how work is
 * dealt, and never what is sampled. Nothing here calls MPI or reads a clock. */
#ifndef CVR_PARALLEL_PACE_H
#define CVR_PARALLEL_PACE_H

#include "parallel/dealer.h"

typedef struct {
    double work[CVR_SERIES_COUNT]; /* counted in one chunk of this round; the caller sets it */
    /* Seconds for a unit of work, or 0 before there is a measure. */
    double of_series[CVR_SERIES_COUNT];
    double overall;
} cvr_pace;

/* cvr_dealer_open, with the chunks' expected times. */
void cvr_pace_open_slice(const cvr_pace *pace, const cvr_plan *plan, int ranks, double most_seconds,
                         cvr_dealer *dealer);

/* Learns from a slice that has ended, given the plan from before it and each series' time added
 * over the ranks. Returns the sum of those times, in seconds. */
double cvr_pace_measure(cvr_pace *pace, const cvr_plan *before, const cvr_dealer *dealer,
                        const int64_t nanoseconds[CVR_SERIES_COUNT]);

#endif
