#include "parallel/worker.h"

#include "cvarisk/cvarisk.h"
#include "parallel/clock.h"

#include <math.h>

typedef struct {
    MPI_Request halt;
    const volatile sig_atomic_t *stop_flag;
    double give_up_at;
} watch;

/* The master may not have had the signal that this rank has. A rank that gives up takes the rest of
 * the slice's ranges without sampling them, which ends the slice and the run. */
static bool may_go_on(void *context)
{
    watch *own = context;
    int flag = own->stop_flag ? *own->stop_flag : 0;
    if (flag != 0) {
        own->give_up_at = fmin(own->give_up_at, cvr_now() + CVR_GRACE_SECONDS);
        if (flag == CVARISK_STOP_NOW || cvr_now() >= own->give_up_at)
            return false;
    }
    int arrived = 0;
    MPI_Test(&own->halt, &arrived, MPI_STATUS_IGNORE);
    return !arrived;
}

/* A master that samples is slow to answer, so it is asked a range ahead. */
static cvr_range sample_and_ask(cvr_protocol *protocol, cvr_range range,
                                const cvr_heartbeat *heartbeat)
{
    MPI_Comm communicator = protocol->team->communicator;
    cvr_range next = {0};
    MPI_Request answer = MPI_REQUEST_NULL;
    MPI_Irecv(&next, sizeof next, MPI_BYTE, CVR_MASTER, CVR_TAG_RANGE, communicator, &answer);
    bool asks_ahead = protocol->dealer.master_samples;
    if (!asks_ahead)
        cvr_protocol_sample(protocol, range, heartbeat);
    MPI_Send(NULL, 0, MPI_BYTE, CVR_MASTER, CVR_TAG_REQUEST, communicator);
    if (asks_ahead)
        cvr_protocol_sample(protocol, range, heartbeat);
    cvr_team_wait(protocol->team, &answer);
    return next;
}

static void sample_slice(cvr_protocol *protocol, const cvr_heartbeat *heartbeat)
{
    cvr_range range = cvr_protocol_begin_slice(protocol);
    if (cvr_dealer_is_empty(&protocol->dealer)) {
        cvr_protocol_sample(protocol, range, heartbeat);
    } else {
        while (range.count > 0)
            range = sample_and_ask(protocol, range, heartbeat);
    }
    cvr_protocol_end_slice(protocol);
}

void cvr_worker_serve(cvr_protocol *protocol)
{
    watch own = {MPI_REQUEST_NULL, protocol->stop_flag, INFINITY};
    MPI_Irecv(NULL, 0, MPI_BYTE, CVR_MASTER, CVR_TAG_HALT, protocol->team->communicator, &own.halt);
    const cvr_heartbeat heartbeat = {may_go_on, &own};
    for (;;) {
        switch (cvr_protocol_order(protocol, CVR_ORDER_FINISH)) {
        case CVR_ORDER_ADOPT:
            cvr_protocol_adopt(protocol, (cvr_span){0});
            break;
        case CVR_ORDER_SAMPLE:
            sample_slice(protocol, &heartbeat);
            break;
        case CVR_ORDER_EXPLAIN:
            (void)cvr_protocol_explain(protocol);
            break;
        case CVR_ORDER_FINISH:
            cvr_team_wait(protocol->team, &own.halt);
            return;
        }
    }
}
