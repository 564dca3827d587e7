/* Follows the steps of src/parallel/protocol.h. A broadcast is taken to go down a binomial tree,
 * and a reduction to be a reduce-scatter and a gather, as in Open MPI and MPICH. */
#include "predict.h"

#include "parallel/protocol.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What Linux adds to any sleep, and how often a sampling rank 0 looks for requests. */
static const double TIMER_SLACK = 5e-5;
static const double HEARTBEAT = 1e-3;

/* A rank's next visit to the dealer. */
typedef struct {
    double at;
    double busy_until;
    bool is_master;
} visit;

/* A binary heap, with the earliest first. */
typedef struct {
    size_t count;
    visit *visits;
} queue;

static void push(queue *line, visit next)
{
    size_t i = line->count++;
    for (; i > 0 && line->visits[(i - 1) / 2].at > next.at; i = (i - 1) / 2)
        line->visits[i] = line->visits[(i - 1) / 2];
    line->visits[i] = next;
}

static visit pop(queue *line)
{
    visit first = line->visits[0];
    visit last = line->visits[--line->count];
    size_t i = 0;
    for (size_t child = 1; child < line->count; i = child, child = 2 * i + 1) {
        child += child + 1 < line->count && line->visits[child + 1].at < line->visits[child].at;
        if (line->visits[child].at >= last.at)
            break;
        line->visits[i] = line->visits[child];
    }
    line->visits[i] = last;
    return first;
}

typedef struct {
    const recorded_round *round;
    network net;
    cvr_dealer dealer;
    queue line;
    int64_t nanoseconds[CVR_SERIES_COUNT];
    double master_is_free;
    double end;
} slice;

/* How late a rank that has waited so long sees a message. */
static double mean_nap(double waited)
{
    double nap = cvr_team_nap(waited, 0);
    return nap > 0 ? (nap + TIMER_SLACK) / 2 : 0;
}

/* Gives a rank a range that it can begin at `start`, and books its next visit. */
static void take(slice *now, cvr_range range, double start, bool is_master)
{
    const recorded_round *round = now->round;
    double seconds = 0;
    for (int64_t i = 0; i < range.count; i++)
        seconds += round->seconds[range.series][range.first + i - round->plan.done[range.series]];
    now->nanoseconds[range.series] += (int64_t)(1e9 * seconds);
    double end = start + seconds;
    now->end = fmax(now->end, end);
    double asks_at = (now->dealer.master_samples ? start : end) + now->net.latency;
    if (range.count > 0)
        push(&now->line, (visit){is_master ? end : asks_at, end, is_master});
}

/* When the answer to a request that has just come reaches the worker. */
static double answer(slice *now, double arrived)
{
    double seen = arrived;
    if (now->dealer.master_samples)
        seen = HEARTBEAT * ceil(arrived / HEARTBEAT);
    else if (arrived > now->master_is_free)
        seen += mean_nap(arrived - now->master_is_free);
    now->master_is_free = fmax(now->master_is_free, seen) + now->net.latency;
    return now->master_is_free + now->net.latency;
}

/* Returns how long the ranks sample for. */
static double play_slice(slice *now)
{
    cvr_dealer *dealer = &now->dealer;
    for (int i = 0; i < dealer->ranks; i++)
        take(now, cvr_dealer_deal(dealer), 0, i == 0 && dealer->master_samples);
    if (cvr_dealer_is_empty(dealer))
        return now->end;
    while (now->line.count > 0) {
        visit next = pop(&now->line);
        double ready = next.is_master ? next.at : fmax(next.busy_until, answer(now, next.at));
        take(now, cvr_dealer_deal(dealer), ready, next.is_master);
    }
    return now->end;
}

static double steps_among(int ranks)
{
    return ceil(log2(ranks));
}

static double broadcast(int ranks, network net, double bytes)
{
    return steps_among(ranks) * (net.latency + bytes / net.bandwidth);
}

static double reduction(int ranks, network net, double bytes)
{
    return 2 * (steps_among(ranks) * net.latency + (1 - 1.0 / ranks) * bytes / net.bandwidth);
}

/* Each step of a collective waits for a rank that has been napping. */
static double waking(int ranks, double waited)
{
    return steps_among(ranks) * mean_nap(waited);
}

void predict_round(const recorded_round *round, int ranks, network net, cvr_pace *pace,
                   prediction *sum)
{
    sum->planning += round->planning + (ranks > 1 ? round->adopting : 0);
    sum->messages += waking(ranks, round->planning) + 2 * broadcast(ranks, net, 0) +
                     broadcast(ranks, net, round->broadcast_bytes);
    memcpy(pace->work, round->work, sizeof pace->work);

    visit *visits = calloc((size_t)ranks, sizeof *visits);
    if (!visits)
        abort();
    for (cvr_plan plan = round->plan; !cvr_round_is_complete(&plan);) {
        slice now = {.round = round, .net = net, .line.visits = visits};
        cvr_pace_open_slice(pace, &plan, ranks, INFINITY, &now.dealer);
        double seconds = play_slice(&now);
        double busy = cvr_pace_measure(pace, &plan, &now.dealer, now.nanoseconds) / ranks;
        sum->sampling += busy;
        sum->waiting += seconds - busy;
        sum->messages += broadcast(ranks, net, 0) + broadcast(ranks, net, sizeof now.dealer);
        /* The ranks' reports, the limbs in use, and the sums. */
        sum->messages += 2 * (waking(ranks, seconds) + reduction(ranks, net, 0)) +
                         reduction(ranks, net, round->reduced_bytes) + round->per_slice;
        for (size_t i = 0; i < now.dealer.lot_count; i++)
            plan.done[now.dealer.lots[i].series] = now.dealer.lots[i].next;
    }
    free(visits);
}

prediction predict(const recording *run, int ranks, network net)
{
    prediction sum = {.setting_up = run->setting_up + run->ending,
                      .messages = broadcast(ranks, net, run->input_bytes)};
    cvr_pace pace = {0};
    for (size_t i = 0; i < run->round_count; i++)
        predict_round(&run->rounds[i], ranks, net, &pace, &sum);
    return sum;
}

double seconds_in(const prediction *times)
{
    return times->setting_up + times->planning + times->messages + times->sampling + times->waiting;
}
