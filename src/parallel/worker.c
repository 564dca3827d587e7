#include "parallel/worker.h"

static bool is_not_halted(void *halt)
{
    int arrived = 0;
    MPI_Test(halt, &arrived, MPI_STATUS_IGNORE);
    return !arrived;
}

/* Asks before sampling, so that the answer is there when it is needed. */
static cvr_range sample_and_ask(cvr_crew *crew, cvr_range range, const cvr_heartbeat *heartbeat)
{
    MPI_Comm communicator = crew->team->communicator;
    cvr_range next = {0};
    MPI_Request answer = MPI_REQUEST_NULL;
    MPI_Irecv(&next, sizeof next, MPI_BYTE, CVR_MASTER, CVR_TAG_RANGE, communicator, &answer);
    MPI_Send(NULL, 0, MPI_BYTE, CVR_MASTER, CVR_TAG_REQUEST, communicator);
    cvr_crew_sample(crew, range, heartbeat);
    cvr_team_wait(crew->team, &answer);
    return next;
}

static void sample_slice(cvr_crew *crew, const cvr_heartbeat *heartbeat)
{
    cvr_range range = cvr_crew_begin_slice(crew);
    if (cvr_dealer_is_empty(&crew->dealer)) {
        cvr_crew_sample(crew, range, heartbeat);
    } else {
        while (range.count > 0)
            range = sample_and_ask(crew, range, heartbeat);
    }
    cvr_crew_end_slice(crew);
}

void cvr_worker_serve(cvr_crew *crew)
{
    MPI_Request halt = MPI_REQUEST_NULL;
    MPI_Irecv(NULL, 0, MPI_BYTE, CVR_MASTER, CVR_TAG_HALT, crew->team->communicator, &halt);
    const cvr_heartbeat heartbeat = {is_not_halted, &halt};
    for (;;) {
        switch (cvr_crew_order(crew, CVR_ORDER_FINISH)) {
        case CVR_ORDER_ADOPT:
            cvr_crew_adopt(crew, (cvr_span){0});
            break;
        case CVR_ORDER_SAMPLE:
            sample_slice(crew, &heartbeat);
            break;
        case CVR_ORDER_EXPLAIN:
            (void)cvr_crew_explain(crew);
            break;
        case CVR_ORDER_FINISH:
            cvr_team_wait(crew->team, &halt);
            return;
        }
    }
}
