/* Runs a case on one rank, and keeps the processor time of every chunk and of all between them. */
#ifndef REPLAY_RECORD_H
#define REPLAY_RECORD_H

#include "cvarisk/cvarisk.h"
#include "nested/state.h"

typedef struct {
    cvr_plan plan;                     /* as the round began */
    double work[CVR_SERIES_COUNT];     /* counted in a chunk */
    double *seconds[CVR_SERIES_COUNT]; /* of each chunk, from the round's first */
    double planning;                   /* by rank 0 alone, before the round */
    double adopting;                   /* the part of that which the workers then repeat */
    double broadcast_bytes;
    double reduced_bytes; /* in a slice */
    double per_slice;     /* clearing, packing and merging sums */
} recorded_round;

typedef struct {
    size_t round_count;
    recorded_round *rounds;
    double setting_up;
    double input_bytes;
    double ending; /* the last plan, the figures and the file */
    double seconds;
    double useful_ranks; /* as --stats would say */
} recording;

/* The recording lasts as long as the program. NULL if the run failed; the context says why. */
const recording *record(cvarisk_context *context, const char *path);

#endif
