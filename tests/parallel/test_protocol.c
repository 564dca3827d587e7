/* The master and the workers, around a stand-in solver whose sums are known in closed form. Its
 * definitions keep the real ones out of the link. */
#include "cvarisk/cvarisk.h"
#include "parallel/clock.h"
#include "parallel/master.h"
#include "parallel/ranks.h"
#include "parallel/worker.h"

/* Every series has these sums. The offline series has many more, and its last counts chunks too. */
enum { CHUNKS, INDICES, CONSTANTS, ON_MASTER, SMALL_SPAN };
enum { EXTRA_SUMS = 100000, CONSTANT_COUNT = 300000, WATCHED = 250000, NOBODY = -1 };
enum { LEVEL = CVR_SERIES_LEVELS + 2 };

struct cvr_solver {
    cvr_state state;
    double adopted;
    int failing_rank;
    int endless_rank;
    bool is_stuck;
};

cvr_state *cvr_solver_state(cvr_solver *solver)
{
    return &solver->state;
}

void cvr_solver_adopt(cvr_solver *solver)
{
    solver->adopted = solver->state.constants[WATCHED];
}

cvr_span cvr_solver_span(const cvr_solver *solver, size_t series)
{
    (void)solver;
    return (cvr_span){series * SMALL_SPAN + (series > CVR_SERIES_OFFLINE ? EXTRA_SUMS : 0),
                      SMALL_SPAN + (series == CVR_SERIES_OFFLINE ? EXTRA_SUMS : 0)};
}

double cvr_solver_chunk_work(const cvr_solver *solver, size_t series)
{
    (void)solver;
    return 1000 * (double)(series + 1);
}

cvarisk_status cvr_solver_sample(cvr_solver *solver, size_t series, int64_t chunk,
                                 const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error)
{
    if (world_rank() == solver->failing_rank)
        return cvr_fail(error, CVARISK_FAILURE, "a sample is not finite");
    if (world_rank() == solver->endless_rank) {
        solver->is_stuck = true;
        while (heartbeat->call(heartbeat->context))
            cvr_nap(1e-3);
        return CVARISK_STOPPED;
    }
    cvr_span span = cvr_solver_span(solver, series);
    const double terms[SMALL_SPAN] = {1, (double)chunk, solver->adopted, world_rank() == 0};
    assert_true(cvr_sums_add(sums + span.first, terms, SMALL_SPAN));
    if (span.count > SMALL_SPAN)
        assert_true(cvr_sums_add(sums + span.first + span.count - 1, terms, 1));
    return CVARISK_OK;
}

typedef struct {
    cvr_arena arena;
    cvr_team team;
    cvr_solver solver;
    cvr_protocol protocol;
    cvr_master master;
    cvr_error error;
    sig_atomic_t stop_flag;
    cvr_urgency urgency;
    int looks; /* times that the urgency was asked for */
    int rescues;
} rig;

/* Turns urgent once the endless chunk is under way, or the master has been waiting for it. */
static cvr_urgency urgency(void *context)
{
    rig *r = context;
    r->looks++;
    bool has_waited = r->solver.endless_rank > 0 && r->looks > 300;
    return r->solver.is_stuck || has_waited ? CVR_HALT : r->urgency;
}

static void rescue(void *context)
{
    ((rig *)context)->rescues++;
}

static void set_up(rig *r, int failing_rank, int endless_rank)
{
    *r = (rig){.team = cvr_team_join(MPI_COMM_WORLD),
               .solver = {.failing_rank = failing_rank, .endless_rank = endless_rank}};
    cvr_state *state = &r->solver.state;
    state->constant_count = CONSTANT_COUNT;
    state->constants = CVR_NEW(&r->arena, double, CONSTANT_COUNT);
    state->sum_count = CVR_SERIES_COUNT * SMALL_SPAN + EXTRA_SUMS;
    state->sums = CVR_NEW(&r->arena, cvr_sum, state->sum_count);
    cvr_protocol_init(&r->protocol, &r->team, &r->solver, &r->stop_flag, &r->arena);
    cvr_master_init(&r->master, &r->protocol, &r->arena);
    assert_false(r->arena.failed);
}

static void play(rig *r, void (*script)(rig *))
{
    if (r->team.rank == CVR_MASTER) {
        cvr_master_begin(&r->master, (cvr_watch){urgency, rescue, r});
        script(r);
        cvr_master_dismiss(&r->master);
    } else {
        cvr_worker_serve(&r->protocol);
    }
    cvr_team_leave(&r->team);
    cvr_arena_free(&r->arena);
}

static double sum_of(const rig *r, size_t series, size_t index)
{
    return cvr_sum_value(&r->solver.state.sums[cvr_solver_span(&r->solver, series).first + index]);
}

static void assert_prefix(const rig *r, size_t series, int64_t first)
{
    int64_t done = r->solver.state.plan.done[series];
    int64_t indices = (done - first) * (first + done - 1) / 2;
    assert_near(sum_of(r, series, CHUNKS), (double)(done - first), 0);
    assert_near(sum_of(r, series, INDICES), (double)indices, 0);
}

static cvarisk_status begin_round(rig *r, size_t series, int64_t target)
{
    r->solver.state.plan.target[series] = target;
    cvr_master_share(&r->master);
    return cvr_master_sample(&r->master, 60, &r->error);
}

static void sample_a_long_round(rig *r)
{
    const int64_t first = (INT64_C(1) << 32) - 5000;
    cvr_plan *plan = &r->solver.state.plan;
    plan->done[LEVEL] = first;
    plan->target[LEVEL] = first + 10000;
    plan->target[CVR_SERIES_OFFLINE] = 4;
    plan->target[CVR_SERIES_PILOT] = 7;
    cvr_master_share(&r->master);
    while (!cvr_round_is_complete(plan)) {
        assert_int_equal(cvr_master_sample(&r->master, 0.005, &r->error), CVARISK_OK);
        assert_prefix(r, LEVEL, first);
        assert_prefix(r, CVR_SERIES_OFFLINE, 0);
        assert_prefix(r, CVR_SERIES_PILOT, 0);
    }
    assert_memory_equal(plan->done, plan->target, sizeof plan->done);
    assert_near(sum_of(r, CVR_SERIES_OFFLINE, SMALL_SPAN + EXTRA_SUMS - 1), 4, 0);
    assert_in_range(sum_of(r, LEVEL, ON_MASTER), 1, 10000 - 1);
    assert_true(r->master.requests > 0);
}

static void every_slice_leaves_a_prefix_even_past_2_to_the_32(void **state)
{
    (void)state;
    rig r;
    set_up(&r, NOBODY, NOBODY);
    play(&r, sample_a_long_round);
}

static void sample_small_rounds(rig *r)
{
    r->solver.state.constants[WATCHED] = 5;
    assert_int_equal(begin_round(r, LEVEL, 2), CVARISK_OK);
    assert_int_equal(r->master.requests, 0);
    const uint64_t first_bytes = r->team.broadcast_bytes;

    r->solver.state.constants[WATCHED] = 100;
    assert_int_equal(begin_round(r, LEVEL, 5), CVARISK_OK);
    assert_int_equal(begin_round(r, LEVEL, 6), CVARISK_OK);
    assert_prefix(r, LEVEL, 0);
    assert_near(sum_of(r, LEVEL, CONSTANTS), 2 * 5 + 4 * 100, 0);
    assert_true(r->team.broadcast_bytes - first_bytes < first_bytes / 20);
    /* Whole numbers use one limb each. */
    assert_int_equal(r->team.reduced_bytes,
                     3 * (sizeof(cvr_slice_report) + SMALL_SPAN * sizeof(int64_t)));
}

static void small_rounds_send_only_what_changed(void **state)
{
    (void)state;
    rig r;
    set_up(&r, NOBODY, NOBODY);
    play(&r, sample_small_rounds);
}

static void meet_a_failure(rig *r)
{
    assert_int_equal(begin_round(r, LEVEL, 100000), CVARISK_FAILURE);
    assert_string_equal(r->error.message, r->solver.failing_rank == 0
                                              ? "a sample is not finite"
                                              : "on rank 2: a sample is not finite");
    assert_int_equal(r->solver.state.plan.done[LEVEL], 0);
    assert_prefix(r, LEVEL, 0);
}

static void a_failure_on_any_rank_reaches_the_master_and_adds_nothing(void **state)
{
    (void)state;
    for (int rank = 0; rank < RANKS; rank += 2) {
        rig r;
        set_up(&r, rank, NOBODY);
        play(&r, meet_a_failure);
    }
}

static void meet_an_endless_chunk(rig *r)
{
    assert_int_equal(begin_round(r, LEVEL, 100), CVARISK_STOPPED);
    assert_int_equal(r->rescues, 1);
    assert_int_equal(r->solver.state.plan.done[LEVEL], 0);
    assert_prefix(r, LEVEL, 0);
}

static void a_halt_breaks_into_a_chunk_on_any_rank(void **state)
{
    (void)state;
    for (int rank = 0; rank < 2; rank++) {
        rig r;
        set_up(&r, NOBODY, rank);
        play(&r, meet_an_endless_chunk);
    }
}

static void never_halt(rig *r)
{
    r->solver.endless_rank = NOBODY;
    assert_int_equal(begin_round(r, LEVEL, 100), CVARISK_STOPPED);
    assert_int_equal(r->rescues, 0);
    assert_prefix(r, LEVEL, 0);
}

static void a_workers_own_flag_breaks_into_its_chunk(void **state)
{
    (void)state;
    for (int flag = CVARISK_STOP_SOON; flag <= CVARISK_STOP_NOW; flag++) {
        rig r;
        set_up(&r, NOBODY, 1);
        r.stop_flag = r.team.rank == 1 ? flag : 0;
        play(&r, never_halt);
    }
}

static void wind_down(rig *r)
{
    r->urgency = CVR_WIND_DOWN;
    assert_int_equal(begin_round(r, LEVEL, 200), CVARISK_STOPPED);
    assert_int_equal(r->rescues, 0);
    assert_in_range(r->solver.state.plan.done[LEVEL], RANKS, 100);
    assert_prefix(r, LEVEL, 0);
}

static void winding_down_keeps_what_was_dealt_and_a_worker_may_ask_to_stop(void **state)
{
    (void)state;
    rig r;
    set_up(&r, NOBODY, NOBODY);
    r.stop_flag = r.team.rank == 1;
    play(&r, wind_down);
}

/* A rank that napped between fragments of 32 kB would take a quarter of a second over this. */
static void a_rank_naps_only_once_its_message_is_overdue(void **state)
{
    (void)state;
    const size_t long_message = (size_t)1 << 23;
    assert_true(cvr_team_nap(0.05, long_message) == 0);
    assert_true(cvr_team_nap(0.05, 64) > 0);
    assert_true(cvr_team_nap(1, long_message) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_slice_leaves_a_prefix_even_past_2_to_the_32),
        cmocka_unit_test(small_rounds_send_only_what_changed),
        cmocka_unit_test(a_failure_on_any_rank_reaches_the_master_and_adds_nothing),
        cmocka_unit_test(a_halt_breaks_into_a_chunk_on_any_rank),
        cmocka_unit_test(a_workers_own_flag_breaks_into_its_chunk),
        cmocka_unit_test(winding_down_keeps_what_was_dealt_and_a_worker_may_ask_to_stop),
        cmocka_unit_test(a_rank_naps_only_once_its_message_is_overdue),
    };
    return cmocka_run_group_tests(tests, start_mpi, finish_mpi);
}
