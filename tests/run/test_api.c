/* The public API on three ranks, with a problem whose callback can be made to misbehave. */
#include "cvarisk/cvarisk.h"
#include "io/results.h"
#include "parallel/ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The loss is standard normal, so P(loss > 1) is this. */
static const double TRUTH = 0.15865525393145705;

/* Past the trial batches that set a run up. */
enum { LATE_CALL = 40 };

typedef struct {
    cvarisk_context *context;
    cvarisk_nested nested;
    char folder[32];
    char path[64];
    double noise;
    long calls;
    enum { BEHAVE, GIVE_NAN, GIVE_UP, STOP_SOON, STOP_NOW } late;
    sig_atomic_t stop_flag;
} bench;

static const char *noisy_loss(const cvarisk_batch *batch, double *x)
{
    bench *b = batch->context;
    for (size_t i = 0; i < batch->count; i++)
        x[i] = batch->given[i] + b->noise * batch->normals[i];
    if (++b->calls != LATE_CALL)
        return NULL;
    if (b->late == GIVE_NAN)
        x[batch->count / 2] = NAN;
    if (b->late == STOP_SOON || b->late == STOP_NOW)
        b->stop_flag = b->late == STOP_SOON ? CVARISK_STOP_SOON : CVARISK_STOP_NOW;
    return b->late == GIVE_UP ? "the pricer is down" : NULL;
}

static void open_context(bench *b, MPI_Comm communicator)
{
    cvarisk_destroy(b->context);
    b->context = cvarisk_create(communicator);
    assert_non_null(b->context);
    cvarisk_set(b->context, "risk.thresholds", "[1]");
    cvarisk_set(b->context, "method.estimator", "adaptive");
    cvarisk_set(b->context, "method.tolerance", "0.02");
    cvarisk_set_output(b->context, b->path, CVARISK_RESUME);
    cvarisk_set_stop_flag(b->context, &b->stop_flag);
}

static int set_up(void **state)
{
    bench *b = *state = calloc(1, sizeof *b);
    if (!b)
        return 1;
    *b = (bench){.folder = "/tmp/cvarisk-test-XXXXXX", .noise = 2};
    b->nested = (cvarisk_nested){
        .name = "noisy", .context = b, .z = {.normals = 1}, .x = {noisy_loss, .normals = 1}};
    assert_non_null(mkdtemp(b->folder));
    snprintf(b->path, sizeof b->path, "%s/out.h5", b->folder);
    open_context(b, MPI_COMM_WORLD);
    return 0;
}

/* Fails if the run left anything else behind, or if a worker wrote a file. */
static int tear_down(void **state)
{
    bench *b = *state;
    cvarisk_destroy(b->context);
    if (world_rank() == 0)
        unlink(b->path);
    assert_int_equal(rmdir(b->folder), 0);
    free(b);
    return 0;
}

static void expect(bench *b, cvarisk_status status, const char *words)
{
    b->calls = 0;
    b->stop_flag = 0;
    cvarisk_status got = cvarisk_run_nested(b->context, &b->nested);
    const char *message = cvarisk_get_message(b->context);
    if (got != status || !strstr(message, words) || (status == CVARISK_OK && message[0]))
        fail_msg("status %d, and the message '%s'", got, message);
    b->late = BEHAVE;
}

static cvarisk_figure probability(const bench *b)
{
    const cvarisk_results *results = cvarisk_get_results(b->context);
    assert_int_equal(results != NULL, world_rank() == 0);
    return results ? results->probability.items[0] : (cvarisk_figure){0};
}

static void a_stopped_run_resumes_on_another_communicator_with_the_same_bits(void **state)
{
    bench *b = *state;
    cvarisk_set_output(b->context, NULL, CVARISK_REFUSE);
    expect(b, CVARISK_OK, "");
    const cvarisk_figure unbroken = probability(b);

    /* Short slices, so that each stop leaves work for the next. */
    cvarisk_set_checkpoint_interval(b->context, 0.001);
    cvarisk_set_output(b->context, b->path, CVARISK_RESUME);
    for (int rank = 0; rank < RANKS; rank++) {
        b->late = world_rank() == rank ? STOP_SOON : BEHAVE;
        expect(b, CVARISK_STOPPED, "asked to stop");
    }
    b->late = STOP_NOW;
    expect(b, CVARISK_STOPPED, "asked to stop");

    MPI_Comm pair = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() < 2 ? 0 : MPI_UNDEFINED, 0, &pair);
    if (pair == MPI_COMM_NULL) {
        cvarisk_destroy(b->context);
        b->context = NULL;
        return;
    }
    open_context(b, pair);
    MPI_Comm_free(&pair);
    expect(b, CVARISK_OK, "");
    const cvarisk_figure resumed = probability(b);
    assert_memory_equal(&resumed, &unbroken, sizeof resumed);
    if (world_rank() == 0)
        assert_near(resumed.estimate, TRUTH, 3 * resumed.error);
}

static uint64_t samples_in_file(const bench *b)
{
    cvr_arena arena = {0};
    cvr_record record = {0};
    cvr_error error;
    assert_int_equal(cvr_results_read(b->path, true, &arena, &record, &error), CVARISK_OK);
    uint64_t samples = record.results->inner_samples;
    cvr_arena_free(&arena);
    return samples;
}

static void a_bad_sample_on_one_rank_ends_all_and_leaves_the_file(void **state)
{
    bench *b = *state;
    cvarisk_set(b->context, "method.tolerance", "0.1");
    expect(b, CVARISK_OK, "");
    const uint64_t good = world_rank() == 0 ? samples_in_file(b) : 0;

    cvarisk_set(b->context, "method.tolerance", "0.001");
    for (int rank = 0; rank < RANKS; rank++) {
        b->late = world_rank() == rank ? GIVE_NAN : BEHAVE;
        expect(b, CVARISK_FAILURE, "not a number");
        assert_null(cvarisk_get_results(b->context));
    }
    b->late = world_rank() == 1 ? GIVE_UP : BEHAVE;
    expect(b, CVARISK_FAILURE, "the pricer is down");
    assert_non_null(strstr(cvarisk_get_message(b->context), "on rank 1"));
    if (world_rank() == 0)
        assert_int_equal(samples_in_file(b), good);
}

static void mistakes_reach_every_rank_and_can_be_put_right(void **state)
{
    bench *b = *state;
    cvarisk_set(b->context, "method.tolerance", "0.1");
    cvarisk_set(b->context, "method.sead", "2");
    expect(b, CVARISK_BAD_INPUT, "sead");
    cvarisk_set(b->context, "method.sead", NULL);

    cvarisk_set_isa(b->context, "neon");
    expect(b, CVARISK_BAD_INPUT, "neon");
    cvarisk_set_isa(b->context, "auto");

    cvarisk_set_time_limit(b->context, NAN);
    expect(b, CVARISK_BAD_INPUT, "time limit");
    cvarisk_set_time_limit(b->context, INFINITY);

    b->noise = world_rank() == 2 ? 3 : 2;
    expect(b, CVARISK_BAD_INPUT, "on rank 2: the problem is not the same");
    b->noise = 2;
    expect(b, CVARISK_OK, "");

    b->noise = 3;
    expect(b, CVARISK_BAD_INPUT, "different problem");
    assert_int_equal(cvarisk_run_nested(b->context, NULL), CVARISK_BAD_INPUT);
    assert_int_equal(cvarisk_run_case(b->context, "absent.yaml"), CVARISK_BAD_INPUT);
}

/* The case is one short forward. Its CVA is 85,361, and nearly in proportion to the spread. */
static void sensitivities_and_profiles_reach_the_results(void **state)
{
    bench *b = *state;
    cvarisk_set(b->context, "risk.thresholds", "[]");
    cvarisk_set(b->context, "risk.confidence", "[]");
    cvarisk_set(b->context, "risk.sensitivities", "true");
    cvarisk_set(b->context, "risk.profile", "[1, 5]");
    assert_int_equal(cvarisk_run_case(b->context, "jobs/cases/forward.yaml"), CVARISK_OK);
    const cvarisk_results *results = cvarisk_get_results(b->context);
    if (world_rank() > 0)
        return;
    assert_int_equal(results->sensitivity_count, 3);
    const cvarisk_sensitivity *spread = results->sensitivities;
    assert_string_equal(spread->factor, "ACME");
    assert_string_equal(spread->kind, "spread");
    assert_near(spread->delta.estimate, 85361.0 / 180, 70);

    /* By Black's formula for a put, and the forward's value at the spot's 5% quantile. */
    const cvarisk_exposure *exposure = &results->exposure;
    assert_int_equal(exposure->name_count, 1);
    assert_int_equal(exposure->time_count, 2);
    assert_near(exposure->expected[0].estimate, 705780, 4 * exposure->expected[0].error);
    assert_near(exposure->pfe[0].estimate, 2666060, 4 * exposure->pfe[0].error);
    assert_true(exposure->pfe[0].error <= 0.02 * exposure->pfe[0].estimate);
    assert_near(exposure->pfe[1].estimate + exposure->pfe[1].error, 0, 0);
}

/* Rewrites the file as if each chunk of each level had been drawn 2^doublings times. */
static void inflate_file(const bench *b, int doublings)
{
    cvr_arena arena = {0};
    cvr_record record = {0};
    cvr_output output = {0};
    cvr_error error;
    assert_int_equal(cvr_results_read(b->path, true, &arena, &record, &error), CVARISK_OK);
    cvr_state state = *record.state;
    for (int i = 0; i < doublings; i++)
        cvr_sums_merge(state.sums, state.sums, state.sum_count);
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++)
        state.plan.target[series] = state.plan.done[series] <<= doublings;
    state.plan.target[CVR_SERIES_LEVELS] += 10;
    record.state = &state;
    assert_int_equal(cvr_output_claim(b->path, &output, &error), CVARISK_OK);
    assert_int_equal(cvr_results_write(&output, &record, &error), CVARISK_OK);
    cvr_output_release(&output);
    cvr_arena_free(&arena);
}

static void counts_past_2_to_the_32_are_sampled_on_and_saved(void **state)
{
    bench *b = *state;
    enum { DOUBLINGS = 32 };
    cvarisk_set(b->context, "method.tolerance", "0.05");
    cvarisk_set(b->context, "method.start_level", "0");
    expect(b, CVARISK_OK, "");
    const cvarisk_results *results = cvarisk_get_results(b->context);
    const cvarisk_level before = results ? results->levels[0] : (cvarisk_level){0};
    if (results)
        inflate_file(b, DOUBLINGS);

    expect(b, CVARISK_OK, "");
    results = cvarisk_get_results(b->context);
    if (!results)
        return;
    const cvarisk_level *after = &results->levels[0];
    assert_in_range(after->samples - (before.samples << DOUBLINGS), 10, 10 * before.samples);
    assert_near(after->mean, before.mean, 1e-8);
    assert_near(after->inner_samples, before.inner_samples, 1e-6);
    assert_true(samples_in_file(b) > (uint64_t)after->samples);
}

static void a_case_gives_contributions_with_a_row_for_each_name(void **state)
{
    bench *b = *state;
    cvarisk_set(b->context, "method.estimator", "auto");
    assert_int_equal(cvarisk_run_case(b->context, "jobs/cases/hedged.yaml"), CVARISK_OK);
    const cvarisk_results *results = cvarisk_get_results(b->context);
    if (!results)
        return;
    const cvarisk_contributions *parts = &results->contributions;
    assert_true(parts->name_count == 4 && parts->confidence_count == 2);
    assert_string_equal(parts->names[3], "(hedges)");
    assert_true(parts->confidences[1] == 0.99);
    const cvarisk_value hedges = parts->es[3 * parts->confidence_count + 1];
    assert_near(hedges.estimate, -10564.66, 4 * hedges.error);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(a_stopped_run_resumes_on_another_communicator_with_the_same_bits),
        TEST(a_bad_sample_on_one_rank_ends_all_and_leaves_the_file),
        TEST(mistakes_reach_every_rank_and_can_be_put_right),
        TEST(a_case_gives_contributions_with_a_row_for_each_name),
        TEST(sensitivities_and_profiles_reach_the_results),
        TEST(counts_past_2_to_the_32_are_sampled_on_and_saved),
    };
    return cmocka_run_group_tests(tests, start_mpi, finish_mpi);
}
