/* Cuts a slice out of a round, and deals it in ranges of chunks. The dearest chunks go first and
 * ranges shrink toward the end, so that the ranks finish together. What has been dealt is always
 * a prefix of each series. A dealer is plain data, and nothing here calls MPI or reads a clock. */
#ifndef CVR_PARALLEL_DEALER_H
#define CVR_PARALLEL_DEALER_H

#include "nested/state.h"

typedef struct {
    size_t series;
    int64_t first;
    int64_t count; /* 0 when there is no more to do */
} cvr_range;

/* A series' part in the slice. */
typedef struct {
    size_t series;
    int64_t next;
    int64_t end;
    double chunk_seconds;
} cvr_lot;

typedef struct {
    int ranks; /* that sample */
    bool master_samples;
    double seconds;        /* that the slice may be expected to last, at most */
    double undealt;        /* seconds of one rank */
    double shortest_range; /* seconds */
    double longest_range;
    size_t current;
    size_t lot_count;
    cvr_lot lots[CVR_SERIES_COUNT];
} cvr_dealer;

/* Takes the same share of what every series has left, so that the figures improve evenly. The slice
 * aims to end within most_seconds, but takes at least one chunk of each unfinished series. */
void cvr_dealer_open(cvr_dealer *dealer, const cvr_plan *plan,
                     const double chunk_seconds[CVR_SERIES_COUNT], int ranks, double most_seconds);

/* Deals one range to every rank that samples, and returns this rank's. Each does so on its own copy
 * of the dealer, so a small round needs no request at all. */
cvr_range cvr_dealer_deal_around(cvr_dealer *dealer, int rank);

cvr_range cvr_dealer_deal(cvr_dealer *dealer);
bool cvr_dealer_is_empty(const cvr_dealer *dealer);

/* Ends the slice with what has been dealt. */
void cvr_dealer_close(cvr_dealer *dealer);

#endif
