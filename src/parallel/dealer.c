#include "parallel/dealer.h"

#include <math.h>
#include <stdlib.h>

static const double USUAL_SLICE_SECONDS = 3;

/* From here on the master only deals. The little that it would sample is worth less than prompt
 * answers, which let the others ask late, when it is clear who is free. */
enum { RANKS_FOR_A_FULL_TIME_DEALER = 64 };

/* A master that samples answers once a millisecond, so a shorter range would leave a rank idle. */
static const double SHORTEST_RANGE_SECONDS = 1e-3;

/* The time that the master is given for one request. With many ranks this sets the shortest range,
 * so that requests cannot come faster than they are answered. */
static const double REQUEST_SECONDS = 1e-5;

/* Ranks idle for about one shortest range, or half a chunk, at the end of a slice. */
enum { SHORTEST_RANGES_IN_A_SLICE = 100, DEAREST_CHUNKS_IN_A_SLICE = 10 };

/* A rank holds up to two ranges, which it must finish before a slice can end early. */
enum { LONGEST_RANGES_IN_A_SLICE = 12 };

/* A range is this part of a rank's fair share of what is left: two for the ranges that it holds,
 * and one to spare for a rank that is slower than the rest. */
enum { RANGES_IN_A_SHARE = 3 };

static int dearest_first(const void *left, const void *right)
{
    const cvr_lot *a = left;
    const cvr_lot *b = right;
    if (a->chunk_seconds != b->chunk_seconds)
        return a->chunk_seconds > b->chunk_seconds ? -1 : 1;
    return a->series > b->series ? -1 : 1;
}

static double seconds_in_lots(const cvr_dealer *dealer)
{
    double seconds = 0;
    for (size_t i = 0; i < dealer->lot_count; i++) {
        const cvr_lot *lot = &dealer->lots[i];
        seconds += (double)(lot->end - lot->next) * lot->chunk_seconds;
    }
    return seconds;
}

/* Rounds up, to between one chunk and all that the lot has. */
static int64_t whole_chunks(const cvr_lot *lot, double chunks)
{
    int64_t left = lot->end - lot->next;
    return chunks < (double)left ? (int64_t)fmax(1, ceil(chunks)) : left;
}

static void keep_share(cvr_dealer *dealer, double share)
{
    for (size_t i = 0; i < dealer->lot_count; i++) {
        cvr_lot *lot = &dealer->lots[i];
        lot->end = lot->next + whole_chunks(lot, share * (double)(lot->end - lot->next));
    }
}

static double slice_seconds(double shortest_range, double dearest_chunk, double most_seconds)
{
    double efficient = fmax(SHORTEST_RANGES_IN_A_SLICE * shortest_range,
                            DEAREST_CHUNKS_IN_A_SLICE * dearest_chunk);
    /* It lasts as long as its dearest chunk anyway, so the other ranks may as well be busy. */
    return fmax(dearest_chunk, fmin(most_seconds, fmax(USUAL_SLICE_SECONDS, efficient)));
}

void cvr_dealer_open(cvr_dealer *dealer, const cvr_plan *plan,
                     const double chunk_seconds[CVR_SERIES_COUNT], int ranks, double most_seconds)
{
    bool master_samples = ranks < RANKS_FOR_A_FULL_TIME_DEALER;
    ranks -= !master_samples;
    *dealer = (cvr_dealer){.ranks = ranks, .master_samples = master_samples};
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        if (plan->done[s] < plan->target[s])
            dealer->lots[dealer->lot_count++] =
                (cvr_lot){s, plan->done[s], plan->target[s], chunk_seconds[s]};
    }
    if (cvr_dealer_is_empty(dealer))
        return;
    qsort(dealer->lots, dealer->lot_count, sizeof *dealer->lots, dearest_first);

    double shortest = fmax(SHORTEST_RANGE_SECONDS, REQUEST_SECONDS * ranks);
    dealer->seconds = slice_seconds(shortest, dealer->lots[0].chunk_seconds, most_seconds);
    keep_share(dealer, dealer->seconds * ranks / seconds_in_lots(dealer));
    dealer->undealt = seconds_in_lots(dealer);
    dealer->shortest_range = fmin(shortest, dealer->undealt / ranks);
    dealer->longest_range = fmax(USUAL_SLICE_SECONDS, dealer->seconds) / LONGEST_RANGES_IN_A_SLICE;
}

cvr_range cvr_dealer_deal(cvr_dealer *dealer)
{
    if (cvr_dealer_is_empty(dealer))
        return (cvr_range){0};
    cvr_lot *lot = &dealer->lots[dealer->current];
    double seconds = dealer->undealt / dealer->ranks / RANGES_IN_A_SHARE;
    seconds = fmax(dealer->shortest_range, fmin(seconds, dealer->longest_range));
    cvr_range range = {lot->series, lot->next, whole_chunks(lot, seconds / lot->chunk_seconds)};
    lot->next += range.count;
    dealer->undealt -= (double)range.count * lot->chunk_seconds;
    if (lot->next == lot->end)
        dealer->current++;
    return range;
}

cvr_range cvr_dealer_deal_around(cvr_dealer *dealer, int rank)
{
    cvr_range own = {0};
    for (int other = 0; other < dealer->ranks && !cvr_dealer_is_empty(dealer); other++) {
        cvr_range range = cvr_dealer_deal(dealer);
        if (other + !dealer->master_samples == rank)
            own = range;
    }
    return own;
}

bool cvr_dealer_is_empty(const cvr_dealer *dealer)
{
    return dealer->current == dealer->lot_count;
}

void cvr_dealer_close(cvr_dealer *dealer)
{
    dealer->current = dealer->lot_count;
}
