#include "parallel/master.h"

#include "parallel/clock.h"

#include <math.h>
#include <string.h>

/* A slice that has taken this many times what was meant is closed. */
static const double MOST_OVERRUN = 2;

void cvr_master_init(cvr_master *master, cvr_protocol *protocol, cvr_arena *arena)
{
    *master = (cvr_master){.protocol = protocol, .request = MPI_REQUEST_NULL};
    master->shared_constants =
        CVR_NEW(arena, double, cvr_solver_state(protocol->solver)->constant_count);
}

static cvr_urgency urgency(const cvr_master *master)
{
    return master->halted ? CVR_HALT : master->watch.urgency(master->watch.context);
}

static void halt_workers(cvr_master *master)
{
    const cvr_team *team = master->protocol->team;
    master->halted = true;
    for (int rank = CVR_MASTER + 1; rank < team->size; rank++)
        MPI_Send(NULL, 0, MPI_BYTE, rank, CVR_TAG_HALT, team->communicator);
}

static void halt_if_urgent(void *context)
{
    cvr_master *master = context;
    if (master->halted || urgency(master) != CVR_HALT)
        return;
    master->watch.rescue(master->watch.context);
    halt_workers(master);
}

void cvr_master_begin(cvr_master *master, cvr_watch watch)
{
    master->watch = watch;
    master->protocol->team->while_waiting = halt_if_urgent;
    master->protocol->team->context = master;
}

void cvr_master_dismiss(cvr_master *master)
{
    master->protocol->team->while_waiting = NULL;
    cvr_protocol_order(master->protocol, CVR_ORDER_FINISH);
    if (!master->halted)
        halt_workers(master);
}

static bool same_bits(double a, double b)
{
    return a == b && !signbit(a) == !signbit(b);
}

/* From the first constant that the workers have wrong to the last. */
static cvr_span changed_constants(const cvr_master *master, const cvr_state *state)
{
    size_t first = 0;
    size_t end = state->constant_count;
    if (master->has_shared) {
        while (first < end && same_bits(state->constants[first], master->shared_constants[first]))
            first++;
        while (first < end &&
               same_bits(state->constants[end - 1], master->shared_constants[end - 1]))
            end--;
    }
    return (cvr_span){first, end - first};
}

void cvr_master_share(cvr_master *master)
{
    const cvr_state *state = cvr_solver_state(master->protocol->solver);
    cvr_span changed = changed_constants(master, state);
    if (changed.count > 0)
        memcpy(master->shared_constants + changed.first, state->constants + changed.first,
               changed.count * sizeof *state->constants);
    master->has_shared = true;
    cvr_protocol_order(master->protocol, CVR_ORDER_ADOPT);
    cvr_protocol_adopt(master->protocol, changed);
}

static void open_slice(cvr_master *master, double most_seconds)
{
    cvr_protocol *protocol = master->protocol;
    const cvr_plan *plan = &cvr_solver_state(protocol->solver)->plan;
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++)
        if (plan->done[s] < plan->target[s])
            master->pace.work[s] = fmax(1, cvr_solver_chunk_work(protocol->solver, s));
    cvr_pace_open_slice(&master->pace, plan, protocol->team->size, most_seconds, &protocol->dealer);
    master->closing_time = cvr_now() + MOST_OVERRUN * protocol->dealer.seconds;
}

static cvr_range deal(cvr_master *master)
{
    if (urgency(master) != CVR_CARRY_ON || cvr_now() > master->closing_time)
        cvr_dealer_close(&master->protocol->dealer);
    return cvr_dealer_deal(&master->protocol->dealer);
}

/* Only while a request is sure to come, so that no receive need ever be cancelled. */
static void expect_request(cvr_master *master)
{
    if (master->askers > 0)
        MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, CVR_TAG_REQUEST,
                  master->protocol->team->communicator, &master->request);
}

static void answer(cvr_master *master, int worker)
{
    double start = cvr_now();
    cvr_range range = deal(master);
    MPI_Send(&range, sizeof range, MPI_BYTE, worker, CVR_TAG_RANGE,
             master->protocol->team->communicator);
    if (range.count == 0)
        master->askers--;
    expect_request(master);
    master->requests++;
    master->serving_seconds += cvr_now() - start;
}

static bool answer_requests(void *context)
{
    cvr_master *master = context;
    while (master->askers > 0) {
        int arrived = 0;
        MPI_Status status;
        MPI_Test(&master->request, &arrived, &status);
        if (!arrived)
            break;
        answer(master, status.MPI_SOURCE);
    }
    return urgency(master) != CVR_HALT;
}

static void sample_slice(cvr_master *master)
{
    cvr_protocol *protocol = master->protocol;
    const cvr_heartbeat heartbeat = {answer_requests, master};
    cvr_protocol_order(protocol, CVR_ORDER_SAMPLE);
    cvr_range range = cvr_protocol_begin_slice(protocol);
    master->askers = cvr_dealer_is_empty(&protocol->dealer) ? 0 : protocol->team->size - 1;
    expect_request(master);
    for (; range.count > 0; range = deal(master))
        cvr_protocol_sample(protocol, range, &heartbeat);
    halt_if_urgent(master);
    while (master->askers > 0)
        answer(master, cvr_team_wait(protocol->team, &master->request));
    cvr_protocol_end_slice(protocol);
}

static void merge_slice(const cvr_protocol *protocol, cvr_state *state)
{
    for (size_t i = 0; i < protocol->dealer.lot_count; i++) {
        const cvr_lot *lot = &protocol->dealer.lots[i];
        cvr_span span = cvr_solver_span(protocol->solver, lot->series);
        cvr_sums_merge(state->sums + span.first, protocol->sums + span.first, span.count);
        state->plan.done[lot->series] = lot->next;
    }
}

cvarisk_status cvr_master_sample(cvr_master *master, double most_seconds, cvr_error *error)
{
    cvr_protocol *protocol = master->protocol;
    uint64_t reduced_before = protocol->team->reduced_bytes;
    open_slice(master, most_seconds);
    sample_slice(master);
    if (protocol->report.failed > 0) {
        cvr_protocol_order(protocol, CVR_ORDER_EXPLAIN);
        cvarisk_status status = cvr_protocol_explain(protocol);
        *error = protocol->error;
        return status;
    }
    if (master->halted || protocol->report.halted > 0)
        return CVARISK_STOPPED;
    cvr_state *state = cvr_solver_state(protocol->solver);
    master->sampling_seconds += cvr_pace_measure(&master->pace, &state->plan, &protocol->dealer,
                                                 protocol->report.nanoseconds);
    merge_slice(protocol, state);
    cvr_scaling_add_slice(&master->scaling, &master->pace, &protocol->dealer,
                          protocol->team->reduced_bytes - reduced_before,
                          cvr_round_is_complete(&state->plan));
    return protocol->report.asked_to_stop > 0 ? CVARISK_STOPPED : CVARISK_OK;
}
