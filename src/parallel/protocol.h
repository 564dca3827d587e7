/* The steps that the master and the workers take alike. The master broadcasts an order, and then
 * every rank takes the steps that belong to it:
 *
 *   ADOPT    cvr_protocol_adopt
 *   SAMPLE   cvr_protocol_begin_slice; cvr_protocol_sample for each range; cvr_protocol_end_slice
 *   EXPLAIN  cvr_protocol_explain
 *   FINISH   nothing
 *
 * If a slice has more than one range for each rank, every worker sends REQUESTs, each answered
 * with a RANGE, until it gets an empty one. Each worker gets one HALT in a run, at the end or
 * sooner, and samples no more after it. A rank that has failed or halted still takes every step,
 * so none is ever left waiting. */
#ifndef CVR_PARALLEL_PROTOCOL_H
#define CVR_PARALLEL_PROTOCOL_H

#include "nested/solver.h"
#include "parallel/dealer.h"
#include "parallel/team.h"

#include <signal.h>

typedef enum { CVR_ORDER_ADOPT, CVR_ORDER_SAMPLE, CVR_ORDER_EXPLAIN, CVR_ORDER_FINISH } cvr_order;
enum { CVR_TAG_REQUEST, CVR_TAG_RANGE, CVR_TAG_HALT };

/* How long a stop that is not urgent waits for the ranks to finish what they hold, which is usually
 * half a second's work. */
enum { CVR_GRACE_SECONDS = 1 };

/* Added over the ranks at the end of a slice. */
typedef struct {
    int64_t failed;
    int64_t halted;
    int64_t asked_to_stop;
    int64_t nanoseconds[CVR_SERIES_COUNT];
} cvr_slice_report;

typedef struct {
    cvr_team *team;
    cvr_solver *solver;
    const volatile sig_atomic_t *stop_flag; /* or NULL */
    cvr_dealer dealer;
    cvr_sum *sums; /* of this slice alone; laid out like the state's */
    uint8_t *used_limbs;
    cvr_slice_report report;
    cvarisk_status status; /* once it is not CVARISK_OK, this rank samples no more */
    cvr_error error;
} cvr_protocol;

/* Not collective. The sums come from the arena; check arena->failed. */
void cvr_protocol_init(cvr_protocol *protocol, cvr_team *team, cvr_solver *solver,
                       const volatile sig_atomic_t *stop_flag, cvr_arena *arena);

/* Returns the master's order on every rank. */
cvr_order cvr_protocol_order(cvr_protocol *protocol, cvr_order order);

/* Shares the master's plan, and the constants that the master says have changed. */
void cvr_protocol_adopt(cvr_protocol *protocol, cvr_span changed);

/* Shares the master's dealer, and returns this rank's first range. */
cvr_range cvr_protocol_begin_slice(cvr_protocol *protocol);

/* Not collective. */
void cvr_protocol_sample(cvr_protocol *protocol, cvr_range range, const cvr_heartbeat *heartbeat);

/* Adds up the reports and the sums on the master, where they stay until the next slice. */
void cvr_protocol_end_slice(cvr_protocol *protocol);

/* Gives every rank the status and the message of the first that failed. */
cvarisk_status cvr_protocol_explain(cvr_protocol *protocol);

#endif
