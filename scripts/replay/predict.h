/* Plays a recording on any number of ranks, through the program's own dealer. */
#ifndef REPLAY_PREDICT_H
#define REPLAY_PREDICT_H

#include "parallel/pace.h"
#include "record.h"

typedef struct {
    double latency;   /* seconds, for a message; rank 0 also takes this long over each request */
    double bandwidth; /* bytes a second, for each rank */
} network;

/* Seconds on rank 0's clock. */
typedef struct {
    double setting_up; /* and ending */
    double planning;
    double messages;
    double sampling; /* the mean over the ranks */
    double waiting;  /* for the last rank of each slice */
} prediction;

void predict_round(const recorded_round *round, int ranks, network net, cvr_pace *pace,
                   prediction *sum);
prediction predict(const recording *run, int ranks, network net);
double seconds_in(const prediction *times);

#endif
