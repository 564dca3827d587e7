/* The linker's --wrap sends the library's own calls through the functions here, so what is recorded
 * is the real run. Processor time keeps other users of the machine out of it. */
#include "record.h"

#include "parallel/master.h"
#include "run/context.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
#define WRAPPED(name) __typeof__(name) __real_##name, __wrap_##name
WRAPPED(cvr_master_begin);
WRAPPED(cvr_master_sample);
WRAPPED(cvr_solver_adopt);
WRAPPED(cvr_solver_sample);

static recording run;
static double lap_start;
static double in_chunks; /* of this slice */
static double in_adopt;  /* since the last slice */
static uint64_t bytes_sent;
static bool round_is_open;

static double processor_seconds(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double lap(void)
{
    double start = lap_start;
    lap_start = processor_seconds();
    return lap_start - start;
}

static void *resize(void *array, size_t count, size_t size)
{
    void *resized = realloc(array, count * size);
    if (!resized) {
        fputs("out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return resized;
}

void __wrap_cvr_master_begin(cvr_master *master, cvr_watch watch)
{
    run.setting_up = lap();
    bytes_sent = master->protocol->team->broadcast_bytes;
    run.input_bytes = (double)bytes_sent;
    __real_cvr_master_begin(master, watch);
}

void __wrap_cvr_solver_adopt(cvr_solver *solver)
{
    double start = processor_seconds();
    __real_cvr_solver_adopt(solver);
    in_adopt += processor_seconds() - start;
}

cvarisk_status __wrap_cvr_solver_sample(cvr_solver *solver, size_t series, int64_t chunk,
                                        const cvr_heartbeat *heartbeat, cvr_sum *sums,
                                        cvr_error *error)
{
    double start = processor_seconds();
    cvarisk_status status = __real_cvr_solver_sample(solver, series, chunk, heartbeat, sums, error);
    double seconds = processor_seconds() - start;
    recorded_round *round = &run.rounds[run.round_count - 1];
    round->seconds[series][chunk - round->plan.done[series]] = seconds;
    in_chunks += seconds;
    return status;
}

static void open_round(const cvr_protocol *protocol)
{
    run.rounds = resize(run.rounds, ++run.round_count, sizeof *run.rounds);
    recorded_round *round = &run.rounds[run.round_count - 1];
    *round = (recorded_round){
        .plan = cvr_solver_state(protocol->solver)->plan,
        .planning = lap(),
        .adopting = in_adopt,
        .broadcast_bytes = (double)(protocol->team->broadcast_bytes - bytes_sent),
    };
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        int64_t chunks = round->plan.target[s] - round->plan.done[s];
        if (chunks > 0)
            round->seconds[s] = resize(NULL, (size_t)chunks, sizeof(double));
    }
}

cvarisk_status __wrap_cvr_master_sample(cvr_master *master, double most_seconds, cvr_error *error)
{
    const cvr_protocol *protocol = master->protocol;
    if (!round_is_open)
        open_round(protocol);
    in_chunks = 0;
    uint64_t reduced_before = protocol->team->reduced_bytes;
    cvarisk_status status = __real_cvr_master_sample(master, most_seconds, error);

    recorded_round *round = &run.rounds[run.round_count - 1];
    memcpy(round->work, master->pace.work, sizeof round->work);
    round->reduced_bytes =
        fmax(round->reduced_bytes, (double)(protocol->team->reduced_bytes - reduced_before));
    double besides_chunks = lap() - in_chunks;
    round->per_slice = round_is_open ? fmin(round->per_slice, besides_chunks) : besides_chunks;
    round_is_open = !cvr_round_is_complete(&cvr_solver_state(protocol->solver)->plan);
    bytes_sent = protocol->team->broadcast_bytes;
    in_adopt = 0;
    return status;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

const recording *record(cvarisk_context *context, const char *path)
{
    double start = lap_start = processor_seconds();
    cvarisk_status status = cvarisk_run_case(context, path);
    run.ending = lap();
    run.seconds = lap_start - start;
    run.useful_ranks = context->job.useful_ranks;
    return status == CVARISK_OK || status == CVARISK_UNCONVERGED ? &run : NULL;
}
