#include "../testing.h"

#include "mlmc/estimates.h"
#include "mlmc/level_law.h"

/* Finds by bisection how many of the 2^32 uniforms give each level. */
static void weights_match_the_chance_of_each_level(void **unused)
{
    (void)unused;
    const double decays[] = {17.0 / 16, 1.5, 1.99};
    for (size_t d = 0; d < COUNT(decays); d++) {
        cvr_level_law law = cvr_level_law_make(exp2(-decays[d]), decays[d], CVR_DEEPEST_LEVEL);
        uint64_t deeper = 0;
        for (int level = law.cap; level >= 0; level--) {
            uint64_t words = 0;
            for (uint64_t step = UINT64_C(1) << 32; step > 0; step /= 2)
                if (words + step <= UINT64_C(1) << 32 &&
                    cvr_level_draw(&law, ((double)(words + step) - 0.5) * 0x1p-32) >= level)
                    words += step;
            assert_near(law.weight[level] * (double)(words - deeper) * 0x1p-32, 1, 1e-15);
            deeper = words;
        }
        assert_near(1 / law.weight[3], (1 - exp2(-decays[d])) * exp2(-3 * decays[d]), 1e-9);
    }
}

static void moments_are_those_of_a_bernoulli_variable(void **unused)
{
    (void)unused;
    const double sums[] = {100, 100, 100, 100};
    cvr_moments moments = cvr_moments_of(sums, 4, 1000, 4);
    assert_near(moments.samples, 4000, 0);
    assert_near(moments.mean, 0.1, 1e-15);
    assert_near(moments.variance, 4 * 0.09 * 1000 / 999, 1e-14);
    assert_near(moments.kurtosis, (1 - 3 * 0.09) / 0.09, 1e-12);
}

static void a_level_of_zeros_keeps_a_variance(void **unused)
{
    (void)unused;
    cvr_moments levels[] = {{1e6, 1, 0, 1e-3, 1e3}, {500, 1, 0, 0, 0}, {1e9, 1, 0, 7e-6, 1e5}};
    cvr_temper_variances(levels, COUNT(levels), 1, 1);
    /* The paper's (events + 2) / (samples + 2 / prior), with no event and a prior of 5e-4. */
    assert_near(levels[1].variance, 2 / (500 + 2 / 5e-4), 1e-12);
    assert_near(levels[2].variance, 7e-6, 1e-8);
}

static double bias_after(double first, double second, double third, double error)
{
    cvr_moments levels[] = {{1, 1, first, error * error, 3},
                            {1, 1, second, error * error, 3},
                            {1, 1, third, error * error, 3}};
    return cvr_remaining_bias(levels, COUNT(levels), 0.5);
}

static void bias_is_the_rest_of_a_geometric_series(void **unused)
{
    (void)unused;
    assert_near(bias_after(-4, -2, -1, 1e-6), 1, 1e-4);
    assert_near(bias_after(4, 2.4, 1.44, 1e-6), 1.44 * 0.6 / 0.4, 1e-4);
}

static void one_small_or_noisy_mean_does_not_decide_the_bias(void **unused)
{
    (void)unused;
    assert_true(bias_after(4, 2, 0, 1e-6) > 0.5);
    cvr_moments noisy[] = {{1, 1, 4, 1e-9, 3}, {1, 1, 2, 1e-9, 3}, {1, 1, 90, 1e4, 3}};
    /* The last level says nothing, which leaves the root mean square of a prediction of 1 +- 1/2.
     */
    assert_near(cvr_remaining_bias(noisy, COUNT(noisy), 0.5), sqrt(1.25), 0.01);
}

static void doubt_does_not_pile_up_over_levels_that_say_nothing(void **unused)
{
    (void)unused;
    cvr_moments levels[8] = {{1, 1, 1, 1e-9, 3}};
    for (size_t l = 1; l < COUNT(levels); l++)
        levels[l] = (cvr_moments){1, 1, 0, 1e6, 3};
    assert_near(cvr_remaining_bias(levels, 8, 0.5) / cvr_remaining_bias(levels, 7, 0.5), 0.55,
                1e-3);
}

static void the_allocation_meets_its_budget_at_least_cost(void **unused)
{
    (void)unused;
    const double variances[] = {4, 1, 0};
    const double costs[] = {1, 4, 9};
    double samples[3];
    cvr_allocate(variances, costs, (double[3]){0}, 3, 0.01, samples);
    assert_near(variances[0] / samples[0] + variances[1] / samples[1], 0.01, 1e-15);
    /* At the optimum, a unit of work buys the same at each level. */
    assert_near(4 / (samples[0] * samples[0]), 1 / (4 * samples[1] * samples[1]), 1e-18);
    assert_near(samples[2], 0, 0);

    /* Samples already drawn are put to use. */
    cvr_allocate(variances, costs, (double[]){0, 500, 7}, 3, 0.01, samples);
    assert_near(samples[0], 4 / (0.01 - 1.0 / 500), 1e-9);
    assert_near(samples[1], 500, 0);
    assert_near(samples[2], 7, 0);
    cvr_allocate(variances, costs, (double[]){600, 500, 0}, 3, 0.01, samples);
    assert_near(samples[0] + samples[1] + samples[2], 1100, 0);
}

static void rates_pass_over_zeros(void **unused)
{
    (void)unused;
    const double values[] = {-64, 16, 0, 1};
    assert_near(cvr_growth_rate(values, COUNT(values)), -2, 1e-14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_match_the_chance_of_each_level),
        cmocka_unit_test(moments_are_those_of_a_bernoulli_variable),
        cmocka_unit_test(a_level_of_zeros_keeps_a_variance),
        cmocka_unit_test(bias_is_the_rest_of_a_geometric_series),
        cmocka_unit_test(one_small_or_noisy_mean_does_not_decide_the_bias),
        cmocka_unit_test(doubt_does_not_pile_up_over_levels_that_say_nothing),
        cmocka_unit_test(the_allocation_meets_its_budget_at_least_cost),
        cmocka_unit_test(rates_pass_over_zeros),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
