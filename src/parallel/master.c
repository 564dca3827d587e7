#include "parallel/master.h"

#include "parallel/clock.h"

#include <math.h>
#include <string.h>

/* The first slice is only a probe, since nothing is known of the machine or the problem. */
static const double GUESSED_PACE = 2e-8;
static const double PROBE_SECONDS = 0.01;

/* A slice that has taken this many times what was meant is closed. */
static const double MOST_OVERRUN = 2;

void cvr_master_init(cvr_master *master, cvr_crew *crew, cvr_arena *arena)
{
    *master = (cvr_master){.crew = crew, .request = MPI_REQUEST_NULL};
    master->shared_constants =
        CVR_NEW(arena, double, cvr_solver_state(crew->solver)->constant_count);
}

static cvr_urgency urgency(const cvr_master *master)
{
    return master->halted ? CVR_HALT : master->watch.urgency(master->watch.context);
}

static void halt_workers(cvr_master *master)
{
    const cvr_team *team = master->crew->team;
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
    master->crew->team->while_waiting = halt_if_urgent;
    master->crew->team->context = master;
}

void cvr_master_dismiss(cvr_master *master)
{
    master->crew->team->while_waiting = NULL;
    cvr_crew_order(master->crew, CVR_ORDER_FINISH);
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
    const cvr_state *state = cvr_solver_state(master->crew->solver);
    cvr_span changed = changed_constants(master, state);
    if (changed.count > 0)
        memcpy(master->shared_constants + changed.first, state->constants + changed.first,
               changed.count * sizeof *state->constants);
    master->has_shared = true;
    cvr_crew_order(master->crew, CVR_ORDER_ADOPT);
    cvr_crew_adopt(master->crew, changed);
}

static double chunk_work(const cvr_master *master, size_t series)
{
    return fmax(1, cvr_solver_chunk_work(master->crew->solver, series));
}

static void open_slice(cvr_master *master, double most_seconds)
{
    cvr_crew *crew = master->crew;
    const cvr_plan *plan = &cvr_solver_state(crew->solver)->plan;
    bool is_probe = master->overall_pace == 0;
    double usual_pace = is_probe ? GUESSED_PACE : master->overall_pace;
    double chunk_seconds[CVR_SERIES_COUNT] = {0};
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        if (plan->done[s] < plan->target[s])
            chunk_seconds[s] =
                chunk_work(master, s) * (master->pace[s] > 0 ? master->pace[s] : usual_pace);
    }
    cvr_dealer_open(&crew->dealer, plan, chunk_seconds, crew->team->size,
                    is_probe ? fmin(PROBE_SECONDS, most_seconds) : most_seconds);
    master->closing_time = cvr_now() + MOST_OVERRUN * crew->dealer.seconds;
}

static cvr_range deal(cvr_master *master)
{
    if (urgency(master) != CVR_CARRY_ON || cvr_now() > master->closing_time)
        cvr_dealer_close(&master->crew->dealer);
    return cvr_dealer_deal(&master->crew->dealer);
}

/* Only while a request is sure to come, so that no receive need ever be cancelled. */
static void expect_request(cvr_master *master)
{
    if (master->askers > 0)
        MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, CVR_TAG_REQUEST,
                  master->crew->team->communicator, &master->request);
}

static void answer(cvr_master *master, int worker)
{
    cvr_range range = deal(master);
    MPI_Send(&range, sizeof range, MPI_BYTE, worker, CVR_TAG_RANGE,
             master->crew->team->communicator);
    if (range.count == 0)
        master->askers--;
    expect_request(master);
    master->requests++;
}

static bool answer_requests(void *context)
{
    cvr_master *master = context;
    while (master->askers > 0) {
        double start = cvr_now();
        int arrived = 0;
        MPI_Status status;
        MPI_Test(&master->request, &arrived, &status);
        if (!arrived)
            break;
        answer(master, status.MPI_SOURCE);
        master->serving_seconds += cvr_now() - start;
    }
    return urgency(master) != CVR_HALT;
}

static void sample_slice(cvr_master *master)
{
    cvr_crew *crew = master->crew;
    const cvr_heartbeat heartbeat = {answer_requests, master};
    cvr_crew_order(crew, CVR_ORDER_SAMPLE);
    cvr_range range = cvr_crew_begin_slice(crew);
    master->askers = cvr_dealer_is_empty(&crew->dealer) ? 0 : crew->team->size - 1;
    expect_request(master);
    for (; range.count > 0; range = deal(master))
        cvr_crew_sample(crew, range, &heartbeat);
    halt_if_urgent(master);
    while (master->askers > 0)
        answer(master, cvr_team_wait(crew->team, &master->request));
    cvr_crew_end_slice(crew);
}

static void measure_paces(cvr_master *master, const cvr_plan *before)
{
    const cvr_crew *crew = master->crew;
    double all_seconds = 0;
    double all_work = 0;
    for (size_t i = 0; i < crew->dealer.lot_count; i++) {
        size_t series = crew->dealer.lots[i].series;
        int64_t chunks = crew->dealer.lots[i].next - before->done[series];
        double work = (double)chunks * chunk_work(master, series);
        double seconds = 1e-9 * (double)crew->tally.nanoseconds[series];
        if (chunks > 0)
            master->pace[series] = seconds / work;
        all_seconds += seconds;
        all_work += work;
    }
    if (all_work > 0)
        master->overall_pace = all_seconds / all_work;
    master->sampling_seconds += all_seconds;
}

static void merge_slice(const cvr_crew *crew, cvr_state *state)
{
    for (size_t i = 0; i < crew->dealer.lot_count; i++) {
        const cvr_lot *lot = &crew->dealer.lots[i];
        cvr_span span = cvr_solver_span(crew->solver, lot->series);
        cvr_sums_merge(state->sums + span.first, crew->sums + span.first, span.count);
        state->plan.done[lot->series] = lot->next;
    }
}

cvarisk_status cvr_master_sample(cvr_master *master, double most_seconds, cvr_error *error)
{
    cvr_crew *crew = master->crew;
    open_slice(master, most_seconds);
    sample_slice(master);
    if (crew->tally.failed > 0) {
        cvr_crew_order(crew, CVR_ORDER_EXPLAIN);
        cvarisk_status status = cvr_crew_explain(crew);
        *error = crew->error;
        return status;
    }
    if (master->halted || crew->tally.halted > 0)
        return CVARISK_STOPPED;
    cvr_state *state = cvr_solver_state(crew->solver);
    measure_paces(master, &state->plan);
    merge_slice(crew, state);
    return crew->tally.asked_to_stop > 0 ? CVARISK_STOPPED : CVARISK_OK;
}
