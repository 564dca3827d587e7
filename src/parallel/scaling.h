/* How many ranks a run could have used well, by Amdahl's law. What more ranks cannot shorten is the
 * time outside slices, and in each round the dearest chunk and the messages. */
#ifndef CVR_PARALLEL_SCALING_H
#define CVR_PARALLEL_SCALING_H

#include "parallel/pace.h"

/* The network that estimates assume: seconds for a message, and bytes a second for each rank. */
#define CVR_USUAL_LATENCY 5e-6
#define CVR_USUAL_BANDWIDTH 3e9

typedef struct {
    double earlier_rounds; /* seconds that they would last on any number of ranks */
    double this_round;
} cvr_scaling;

/* Call it after cvr_pace_measure. */
void cvr_scaling_add_slice(cvr_scaling *scaling, const cvr_pace *pace, const cvr_dealer *dealer,
                           uint64_t reduced_bytes, bool ends_round);

/* The most ranks that would be at least 50% efficient. Sampling is added over the ranks. */
double cvr_useful_ranks(const cvr_scaling *scaling, double sampling_seconds, double serial_seconds,
                        uint64_t broadcast_bytes);

#endif
