#include "nested/user/problem.h"

#include "testing.h"

#include <string.h>

typedef struct {
    double amount;
    const char *failure; /* what X reports where Z is above 10 */
    size_t most_rows;
} settings;

static const char *noisy_loss(const cvarisk_batch *batch, double *x)
{
    settings *own = batch->context;
    own->most_rows = batch->count > own->most_rows ? batch->count : own->most_rows;
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->given[i] > 10 && own->failure)
            return own->failure;
        x[i] = own->amount * (batch->given[i] + batch->normals[i]);
    }
    return NULL;
}

static const char *root_of_given(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++)
        x[i] = sqrt(batch->given[i] + 20);
    return NULL;
}

static const char *rare_loss(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++)
        x[i] = batch->normals[i] > 3.5 ? ((settings *)batch->context)->amount : 0;
    return NULL;
}

static const char *second_less_first(const cvarisk_batch *batch, double *z)
{
    for (size_t i = 0; i < batch->count; i++)
        z[i] = batch->normals[2 * i + 1] - batch->normals[2 * i];
    return NULL;
}

static const char *positive_part(const cvarisk_batch *batch, double *values)
{
    for (size_t i = 0; i < batch->count; i++)
        values[i] = fmax(values[i], 0);
    return NULL;
}

static const char *times_y(const cvarisk_batch *batch, double *values)
{
    for (size_t i = 0; i < batch->count; i++)
        values[i] *= batch->given[i];
    return NULL;
}

static const char *copy_given(const cvarisk_batch *batch, double *values)
{
    memcpy(values, batch->given, batch->count * sizeof *values);
    return NULL;
}

/* dS = S dt + S dW / 2 over a unit of time, which multiplies the mean by e, or by (1 + 1/n)^n. */
static const char *milstein(const cvarisk_batch *batch, double *values)
{
    double dt = 1 / (double)batch->steps;
    for (size_t i = 0; i < batch->count; i++) {
        double dw = sqrt(dt) * batch->normals[i];
        values[i] *= 1 + dt + dw / 2 + (dw * dw - dt) / 8;
    }
    return NULL;
}

static const cvarisk_variable NOISE = {.draw = noisy_loss, .normals = 1};
static const cvarisk_variable PATH = {.draw = copy_given, .step = milstein, .step_normals = 1};

static cvarisk_nested doubly(settings *own)
{
    return (cvarisk_nested){.name = "trial", .context = own, .z = {.normals = 1}, .x = NOISE};
}

static cvarisk_nested triply(settings *own)
{
    cvarisk_nested nested = doubly(own);
    nested.y = NOISE;
    nested.f = positive_part;
    return nested;
}

static cvr_problem *create(cvarisk_nested nested, const cvr_request *request)
{
    cvr_request defaults = cvr_request_defaults();
    cvr_problem *problem = NULL;
    cvr_error error = {{0}};
    cvr_user_problem(&nested, request ? request : &defaults, cvr_isa_best(), &problem, &error);
    assert_string_equal(error.message, "");
    return problem;
}

typedef struct {
    cvarisk_status status;
    cvr_error error;
    double mean;
    double variance;
    double margin; /* four standard errors */
} moments;

/* Of the inner samples in one scenario, and then destroys the problem. */
static moments sample_at(cvr_problem *problem, double z, uint64_t batches)
{
    moments result = {0};
    cvr_random random = cvr_random_open(cvr_isa_best(), 1, 0, 0);
    double known = NAN;
    cvr_scenarios one = {.count = 1, .normals = &z, .node_count = 1, .nodes = &(double){0}};
    result.status = problem->set_scenarios(problem, &one, &random, &known, &result.error);
    double count = (double)(batches * problem->batch);
    for (uint64_t i = 0; i < batches && result.status == CVARISK_OK; i++) {
        cvr_run run = {i * problem->batch, (uint32_t)problem->batch, 0, CVR_WHOLE_SAMPLE};
        double sum = 0;
        double square = 0;
        result.status = problem->sample(problem, &run, 1, &random, &sum, &square, &result.error);
        result.mean += sum / count;
        result.variance += square / count;
    }
    result.variance -= result.mean * result.mean;
    result.margin = 4 * sqrt(result.variance / count) * problem->scale;
    result.mean = (known + result.mean) * problem->scale;
    result.variance *= problem->scale * problem->scale;
    problem->destroy(problem);
    return result;
}

static double mean_positive_part(double mean, double deviation)
{
    double ratio = mean / deviation;
    return mean * erfc(-ratio / sqrt(2)) / 2 +
           deviation * exp(-ratio * ratio / 2) / sqrt(8 * atan(1));
}

static void doubly_nested_samples_have_the_law_of_x(void **state)
{
    (void)state;
    moments got = sample_at(create(doubly(&(settings){.amount = 3}), NULL), 0.5, 64);
    assert_near(got.mean, 1.5, got.margin);
    assert_near(got.variance, 9, 0.1);
}

static void triply_nested_samples_are_unbiased(void **state)
{
    (void)state;
    cvr_request request = cvr_request_defaults();
    for (request.payoff_samples = 0; request.payoff_samples <= 3; request.payoff_samples += 3) {
        moments got = sample_at(create(triply(&(settings){.amount = 1}), &request), 0.3, 64);
        assert_near(got.mean, mean_positive_part(0.3, 1), got.margin);
        assert_true(got.margin < 0.02); /* one payoff for each Y would add 0.16 */
    }
}

static void capped_levels_telescope_and_their_bias_is_counted(void **state)
{
    (void)state;
    cvr_request request = cvr_request_defaults();
    request.max_path_level = 2;
    cvr_problem *problem = create(triply(&(settings){.amount = 1}), &request);
    double bias = problem->traits.relative_bias;
    moments got = sample_at(problem, 0, 256);
    assert_near(got.mean, mean_positive_part(0, sqrt(1 + 1.0 / 4)), got.margin);
    double truth = mean_positive_part(0, 1);
    assert_true(got.mean - truth > 4 * got.margin);
    assert_near(got.mean, truth, bias * truth);
}

static void steps_leave_no_bias(void **state)
{
    (void)state;
    cvarisk_nested nested = {.name = "paths", .z = {.normals = 1}, .x = PATH};
    moments got = sample_at(create(nested, NULL), 1, 64);
    assert_near(got.mean, exp(1), got.margin);
    assert_true(got.margin < 0.03); /* which takes fine and coarse paths that stay close */

    /* f(E[X | Y], Y) = e Y^2, and E[Y^2] = exp(2 + 1/4). */
    nested.y = PATH;
    nested.f = times_y;
    got = sample_at(create(nested, NULL), 1, 64);
    assert_near(got.mean, exp(3.25), got.margin);
    assert_true(got.margin < 1);
}

static void capped_steps_give_the_finest_scheme(void **state)
{
    (void)state;
    cvr_request request = cvr_request_defaults();
    request.max_path_level = 2;
    request.max_payoff_level = 1;
    cvarisk_nested nested = {
        .name = "paths", .z = {.normals = 1}, .y = PATH, .x = PATH, .f = positive_part};
    moments got = sample_at(create(nested, &request), 1, 64);
    assert_near(got.mean, pow(1.25, 4) * pow(1.5, 2), got.margin);
}

static void deep_levels_come_in_small_batches(void **state)
{
    (void)state;
    cvr_request request = cvr_request_defaults();
    request.payoff_samples = 1024;
    request.max_path_level = 3;
    settings own = {.amount = 1};
    moments got = sample_at(create(triply(&own), &request), 0, 1);
    assert_near(got.mean, mean_positive_part(0, 1), got.margin);
    assert_in_range(own.most_rows, 64, 1024);
}

static void nodes_share_their_random_numbers(void **state)
{
    (void)state;
    cvarisk_nested nested = doubly(&(settings){.amount = 1});
    nested.z = (cvarisk_variable){.draw = second_less_first, .normals = 2};
    nested.smoothing.normal = 1;
    nested.smoothing.nodes = 8;
    cvr_problem *problem = create(nested, NULL);
    assert_memory_equal(problem->traits.direction, ((double[]){0, 1}), 2 * sizeof(double));

    const double nodes[8] = {0, -3, -2, -1, 1, 2, 3, 4};
    cvr_scenarios scenarios = {2, (double[]){100, 0, -100, 0}, 8, nodes, false};
    const cvr_run runs[] = {{0, 1500, 1, CVR_WHOLE_SAMPLE}, {0, 7, 0, CVR_WHOLE_SAMPLE}};
    cvr_random random = cvr_random_open(cvr_isa_best(), 1, 0, 0);
    cvr_error error;
    double known[2][8];
    double sums[2][8];
    assert_int_equal(problem->set_scenarios(problem, &scenarios, &random, *known, &error), 0);
    assert_int_equal(problem->sample(problem, runs, 2, &random, *sums, NULL, &error), 0);
    for (size_t run = 0; run < 2; run++) {
        double unit = problem->scale / runs[run].count;
        assert_near(sums[run][0] * unit, run == 0 ? 100 : -100, 2);
        for (size_t node = 0; node < 8; node++)
            assert_near((sums[run][node] - sums[run][0]) * unit, nodes[node], 1e-10);
    }
    problem->destroy(problem);
}

static void scale_follows_the_amounts(void **state)
{
    (void)state;
    const double amounts[] = {1e-290, 1e-9, 1, -3e12, 1e290};
    for (size_t i = 0; i < 2 * COUNT(amounts); i++) {
        settings own = {.amount = amounts[i / 2]};
        cvarisk_nested nested = doubly(&own);
        nested.x.draw = i % 2 ? rare_loss : noisy_loss;
        cvr_problem *problem = create(nested, NULL);
        assert_near(log2(problem->scale / fabs(own.amount)), 0, 2);
        assert_near(log2(problem->scale), ilogb(problem->scale), 0);
        problem->destroy(problem);
    }
}

static void samples_that_are_all_zero_take_the_thresholds_scale(void **state)
{
    (void)state;
    cvr_request request = cvr_request_defaults();
    for (request.threshold_count = 0; request.threshold_count < 2; request.threshold_count++) {
        request.thresholds[0] = -1100;
        cvr_problem *problem = create(doubly(&(settings){.amount = 0}), &request);
        assert_near(problem->scale, request.threshold_count ? 1024 : 1, 0);
        problem->destroy(problem);
    }
}

static void failures_are_reported(void **state)
{
    (void)state;
    settings own = {.amount = 1, .failure = "no quote"};
    moments got = sample_at(create(doubly(&own), NULL), 11, 1);
    assert_int_equal(got.status, CVARISK_FAILURE);
    assert_string_equal(got.error.message, "trial: the callback for X failed: no quote");

    cvarisk_nested nested = triply(&(settings){.amount = 1});
    nested.x.draw = root_of_given; /* f would turn its NaN into 0 */
    got = sample_at(create(nested, NULL), -30, 1);
    assert_int_equal(got.status, CVARISK_FAILURE);
    assert_non_null(strstr(got.error.message, "X failed: it gave a value that is not a number"));

    got = sample_at(create(doubly(&(settings){.amount = 1e300}), NULL), 1e10, 1);
    assert_int_equal(got.status, CVARISK_FAILURE);
    assert_string_equal(got.error.message, "trial: an inner sample is not finite");
}

static void assert_refused(const cvarisk_nested *nested, const char *reason)
{
    cvr_request request = cvr_request_defaults();
    cvr_problem *problem = NULL;
    cvr_error error;
    assert_int_equal(cvr_user_problem(nested, &request, CVR_ISA_SCALAR, &problem, &error),
                     CVARISK_BAD_INPUT);
    assert_null(problem);
    assert_non_null(strstr(error.message, reason));
    assert_int_equal(cvr_user_digest(nested), 0);
}

static void unsound_descriptions_are_refused(void **state)
{
    (void)state;
    const cvarisk_variable z = {.normals = 1};
    const struct {
        cvarisk_nested nested;
        const char *reason;
    } cases[] = {
        {{.z = z, .x = NOISE}, "needs a name"},
        {{.name = "a", .x = NOISE}, "a: z.normals"},
        {{.name = "a", .z = z}, "x.draw"},
        {{.name = "a", .z = {.normals = 1, .size = 2}, .x = NOISE}, "z.size"},
        {{.name = "a", .z = {.normals = 1, .step = milstein}, .x = NOISE}, "cannot have steps"},
        {{.name = "a", .z = {.normals = SIZE_MAX}, .x = NOISE}, "CVARISK_MAX_ROW"},
        {{.name = "a", .z = z, .y = NOISE, .x = NOISE}, "both y.draw and f"},
        {{.name = "a", .z = z, .x = NOISE, .f = times_y}, "both y.draw and f"},
        {{.name = "a", .z = z, .x = {.draw = copy_given, .step_normals = 1}}, "without a step"},
        {{.name = "a", .z = z, .x = NOISE, .smoothing = {1, 8}}, "smoothing.normal"},
        {{.name = "a", .z = z, .x = NOISE, .smoothing = {0, 12}}, "smoothing.nodes"},
        {{.name = "a", .z = {.normals = 2}, .x = NOISE, .smoothing = {1, 0}}, "smoothing.nodes"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(&cases[i].nested, cases[i].reason);
    assert_refused(NULL, "needs a name");
}

static void digest_tells_problems_apart(void **state)
{
    (void)state;
    settings own = {.amount = 1.5};
    cvarisk_nested nested = doubly(&own);
    uint64_t digest = cvr_user_digest(&nested);
    cvarisk_nested others[] = {nested, nested, triply(&own), doubly(&(settings){.amount = 1.501}),
                               doubly(&(settings){.amount = 3})};
    others[0].name = "other";
    others[1].smoothing.nodes = 8;
    for (size_t i = 0; i < COUNT(others); i++)
        assert_int_not_equal(cvr_user_digest(&others[i]), digest);

    cvarisk_nested same = doubly(&(settings){.amount = nextafter(1.5, 2)});
    assert_int_equal(cvr_user_digest(&same), digest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doubly_nested_samples_have_the_law_of_x),
        cmocka_unit_test(triply_nested_samples_are_unbiased),
        cmocka_unit_test(capped_levels_telescope_and_their_bias_is_counted),
        cmocka_unit_test(steps_leave_no_bias),
        cmocka_unit_test(capped_steps_give_the_finest_scheme),
        cmocka_unit_test(deep_levels_come_in_small_batches),
        cmocka_unit_test(nodes_share_their_random_numbers),
        cmocka_unit_test(scale_follows_the_amounts),
        cmocka_unit_test(samples_that_are_all_zero_take_the_thresholds_scale),
        cmocka_unit_test(failures_are_reported),
        cmocka_unit_test(unsound_descriptions_are_refused),
        cmocka_unit_test(digest_tells_problems_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
