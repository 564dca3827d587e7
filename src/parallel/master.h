/* Rank 0: it answers the others' requests. Among few ranks it samples too, and answers from its
 * heartbeat. */
#ifndef CVR_PARALLEL_MASTER_H
#define CVR_PARALLEL_MASTER_H

#include "parallel/protocol.h"
#include "parallel/scaling.h"

typedef enum {
    CVR_CARRY_ON,
    CVR_WIND_DOWN, /* end the slice with the ranges that the ranks hold */
    CVR_HALT       /* drop the slice */
} cvr_urgency;

typedef struct {
    cvr_urgency (*urgency)(void *context); /* asked about once a millisecond */
    /* Called once on CVR_HALT, outside any chunk and before the workers are told: they may be dead,
     * and this process may soon be. */
    void (*rescue)(void *context);
    void *context;
} cvr_watch;

typedef struct {
    cvr_protocol *protocol;
    cvr_watch watch;
    bool halted;

    double *shared_constants; /* as the workers have them */
    bool has_shared;

    cvr_pace pace;
    cvr_scaling scaling;
    double closing_time;
    int askers; /* workers that have yet to get an empty range */
    MPI_Request request;

    uint64_t requests;
    double serving_seconds;
    double sampling_seconds; /* added over the ranks */
} cvr_master;

/* Memory comes from the arena; check arena->failed. */
void cvr_master_init(cvr_master *master, cvr_protocol *protocol, cvr_arena *arena);

/* Takes charge of the workers, which are in cvr_worker_serve until they are dismissed. */
void cvr_master_begin(cvr_master *master, cvr_watch watch);
void cvr_master_dismiss(cvr_master *master);

/* Makes every rank adopt the state. Call it before the first slice, and after each plan. */
void cvr_master_share(cvr_master *master);

/* Samples a slice of the round, meant to end within most_seconds, and merges it into the state.
 * Gives CVARISK_STOPPED if any rank's stop flag is set. A halt, which gives that too, and a failure
 * leave the state as it was. After anything but CVARISK_OK, dismiss the workers. */
cvarisk_status cvr_master_sample(cvr_master *master, double most_seconds, cvr_error *error);

#endif
