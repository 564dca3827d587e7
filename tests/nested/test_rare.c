/* What is seldom or never drawn, and callbacks that must be cut short. */
#include "solving.h"

#include <string.h>

enum { COMMON, RARE, AMOUNTS, OFFLINE_SAMPLES = 1000 };

/* The loss is always 0. Offline, one amount is 1, and the other is an exponential variable in a
 * share `chance` of the chunks. */
typedef struct {
    cvr_problem problem;
    double chance;
    double bounds[AMOUNTS];
    const char *endless; /* the callback that runs until it is told to stop */
} rarity;

static void linger(cvr_problem *problem, const char *callback)
{
    const char *endless = ((rarity *)problem)->endless;
    while (endless && strcmp(endless, callback) == 0 && !cvr_should_stop(&problem->poll, 100))
        continue;
}

static cvarisk_status survey(cvr_problem *problem, cvr_random *random, double *values,
                             cvr_error *error)
{
    (void)random;
    (void)error;
    linger(problem, "survey");
    values[0] = 1;
    return CVARISK_OK;
}

static void offline(cvr_problem *problem, cvr_random *random, double *values)
{
    linger(problem, "offline");
    double uniforms[2];
    cvr_uniforms(random, uniforms, 2);
    values[CVR_PROBE_ORIGIN] = values[CVR_PROBE_TAIL] = values[CVR_PROBE_SLOPE] = 0;
    values[CVR_PROBES + COMMON] = 1;
    values[CVR_PROBES + RARE] = uniforms[0] < ((rarity *)problem)->chance ? -log(uniforms[1]) : 0;
}

static void adopt(cvr_problem *problem, const double *means)
{
    (void)problem;
    (void)means;
}

static cvarisk_status set_scenarios(cvr_problem *problem, const cvr_scenarios *scenarios,
                                    cvr_random *random, double *known, cvr_error *error)
{
    (void)random;
    (void)error;
    linger(problem, "set_scenarios");
    for (size_t i = 0; i < scenarios->count; i++)
        known[i] = problem->poll.stopped ? NAN : 0;
    return CVARISK_OK;
}

static cvarisk_status sample(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                             cvr_random *random, double *sums, double *squares, cvr_error *error)
{
    (void)runs;
    (void)random;
    (void)error;
    linger(problem, "sample");
    for (size_t r = 0; r < run_count; r++)
        sums[r] = squares[r] = problem->poll.stopped ? NAN : 0;
    return CVARISK_OK;
}

static cvr_solver *begin(rarity *self, size_t required, cvr_request request)
{
    self->bounds[COMMON] = 1;
    self->problem = (cvr_problem){
        .scale = 1,
        .factors = 1,
        .max_scenarios = 256,
        .batch = 4096,
        .traits = {.sample_work = 1, .offline_work = 1e4},
        .set_scenarios = set_scenarios,
        .sample = sample,
        .survey_size = 1,
        .survey_chunks = 1,
        .survey = survey,
        .offline_samples = OFFLINE_SAMPLES,
        .statistic_count = AMOUNTS,
        .required_statistics = required,
        .statistic_bounds = self->bounds,
        .offline = offline,
        .adopt = adopt,
    };
    return new_solver(&self->problem, &request);
}

typedef struct {
    cvr_verdict verdict;
    cvr_error reason;
    cvarisk_value rare;
} outcome;

static outcome run(rarity self, size_t required, uint64_t seed)
{
    cvr_request request = cvr_request_defaults();
    request.seed = seed;
    request.tolerance = 0.5;
    cvr_solver *solver = begin(&self, required, request);
    outcome got = {0};
    got.verdict = solve(solver, &got.reason);
    assert_true(cvr_solver_statistic(solver, RARE, &got.rare));
    cvr_solver_destroy(solver);
    return got;
}

static void only_proof_gives_exactly_zero(void **unused)
{
    (void)unused;
    outcome proved = run((rarity){.chance = 0}, AMOUNTS, 1);
    assert_int_equal(proved.verdict, CVR_CONVERGED);
    assert_true(proved.rare.estimate == 0 && proved.rare.error == 0);

    outcome unseen = run((rarity){.bounds[RARE] = 1}, AMOUNTS, 1);
    assert_int_equal(unseen.verdict, CVR_UNCONVERGED);
    assert_true(unseen.rare.estimate == 0 && unseen.rare.error > 0);
    assert_non_null(strstr(unseen.reason.message, "too rare to draw"));
}

static void a_rare_amount_is_sampled_until_its_error_holds(void **unused)
{
    (void)unused;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        outcome got = run((rarity){.chance = 0.01, .bounds[RARE] = 1}, AMOUNTS, seed);
        assert_int_equal(got.verdict, CVR_CONVERGED);
        assert_near(got.rare.estimate, 0.01, 3.5 * got.rare.error);
    }
}

/* A dozen events each. Plain standard errors miss by more than 4.5 about once in a hundred. */
static void amounts_that_rest_on_few_events_have_wide_errors(void **unused)
{
    (void)unused;
    int misses = 0;
    for (uint64_t seed = 1; seed <= 1000; seed++) {
        outcome got = run((rarity){.chance = 0.2, .bounds[RARE] = 1}, RARE, seed);
        misses += fabs(got.rare.estimate - 0.2) > 4.5 * got.rare.error;
    }
    assert_in_range(misses, 0, 2);
}

static void a_loss_never_seen_to_move_is_not_exactly_zero(void **unused)
{
    (void)unused;
    cvr_request request = cvr_request_defaults();
    request.confidences[request.confidence_count++] = 0.99;
    for (int proved = 0; proved <= 1; proved++) {
        rarity self = {0};
        cvr_solver *solver = begin(&self, AMOUNTS, request);
        self.problem.loss_is_constant = proved;
        assert_int_equal(solve(solver, &(cvr_error){{0}}),
                         proved ? CVR_CONVERGED : CVR_UNCONVERGED);
        cvr_arena arena = {0};
        cvarisk_results results = {0};
        cvr_solver_results(solver, &arena, &results);
        assert_int_equal(results.es.items[0].error == 0, proved);
        cvr_arena_free(&arena);
        cvr_solver_destroy(solver);
    }
}

static bool count_down(void *beats)
{
    return --*(int *)beats > 0;
}

static void any_callback_can_be_interrupted(void **unused)
{
    (void)unused;
    const char *callbacks[] = {"survey", "offline", "set_scenarios", "sample"};
    const size_t series[] = {CVR_SERIES_SURVEY, CVR_SERIES_OFFLINE, CVR_SERIES_PILOT,
                             CVR_SERIES_PILOT};
    for (size_t i = 0; i < COUNT(callbacks); i++) {
        rarity self = {.endless = callbacks[i]};
        cvr_solver *solver = begin(&self, AMOUNTS, cvr_request_defaults());
        cvr_state *state = cvr_solver_state(solver);
        state->plan.pilot.samples = 8;
        int beats = 3;
        cvr_error error;
        assert_int_equal(cvr_solver_sample(solver, series[i], 0,
                                           &(cvr_heartbeat){count_down, &beats}, state->sums,
                                           &error),
                         CVARISK_STOPPED);
        assert_int_equal(beats, 0);
        for (size_t s = 0; s < state->sum_count; s++)
            assert_true(cvr_sum_value(&state->sums[s]) == 0);
        cvr_solver_destroy(solver);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_proof_gives_exactly_zero),
        cmocka_unit_test(a_rare_amount_is_sampled_until_its_error_holds),
        cmocka_unit_test(amounts_that_rest_on_few_events_have_wide_errors),
        cmocka_unit_test(a_loss_never_seen_to_move_is_not_exactly_zero),
        cmocka_unit_test(any_callback_can_be_interrupted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
