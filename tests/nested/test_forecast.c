/* The time left is the work left over a measured rate, and work depends on no clock. */
#include "solving.h"

#include "finance/cva.h"
#include "io/input.h"

#include <stdio.h>

enum { MOST_READINGS = 4096, SEEDS = 3 };

static const double WORK_A_READING = 4e6;

typedef struct {
    size_t count;
    cvr_outlook outlooks[MOST_READINGS];
} readings;

typedef struct {
    double all;
    double shown;
    double within_twofold;
} score;

static void sample_and_read(cvr_solver *solver, readings *taken)
{
    cvr_state *state = cvr_solver_state(solver);
    cvr_error error;
    double work = 0;
    while (cvr_solver_plan(solver, &error) == CVR_GO_ON)
        for (size_t s = 0; s < CVR_SERIES_COUNT; s++)
            for (int64_t *done = &state->plan.done[s]; *done < state->plan.target[s]; ++*done) {
                if (work >= WORK_A_READING * (double)taken->count && taken->count < MOST_READINGS)
                    taken->outlooks[taken->count++] = cvr_solver_outlook(solver);
                assert_int_equal(cvr_solver_sample(solver, s, *done, NULL, state->sums, &error),
                                 CVARISK_OK);
                work += cvr_solver_chunk_work(solver, s);
            }
}

static void add_run(const char *path, const char *tolerance, uint64_t seed, score *total)
{
    static readings taken;
    cvr_input input;
    cvr_error error;
    cvr_problem *problem = NULL;
    assert_int_equal(cvr_input_read(path, &tolerance, 1, &input, &error), CVARISK_OK);
    input.book.request.seed = seed;
    assert_int_equal(cvr_cva_problem(&input.book, cvr_isa_best(), &problem, &error), CVARISK_OK);
    cvr_solver *solver = new_solver(problem, &input.book.request);
    taken.count = 0;
    sample_and_read(solver, &taken);
    const double in_the_end = cvr_solver_outlook(solver).work_done;
    for (const cvr_outlook *at = taken.outlooks; at < taken.outlooks + taken.count; at++) {
        double ratio = at->work_left / (in_the_end - at->work_done);
        total->all++;
        total->shown += at->has_forecast;
        total->within_twofold += at->has_forecast && ratio >= 0.5 && ratio <= 2;
    }
    cvr_solver_destroy(solver);
    problem->destroy(problem);
    cvr_input_free(&input);
}

static void nine_forecasts_in_ten_are_within_a_factor_of_two(void **state)
{
    (void)state;
    score total = {0};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        add_run("jobs/cases/hedged.yaml", "method.tolerance=0.002", seed, &total);
        add_run("jobs/cases/book.yaml", "method.tolerance=0.0007", seed, &total);
        add_run("jobs/cases/collateral.yaml", "method.tolerance=0.002", seed, &total);
    }
    printf("%g readings, %g shown, %g right\n", total.all, total.shown, total.within_twofold);
    assert_true(total.shown > total.all / 3);
    assert_true(total.within_twofold >= 0.9 * total.shown);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nine_forecasts_in_ten_are_within_a_factor_of_two)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
