/* Built once for each instruction set, against the C library. */
#include "../kernel_testing.h"

#include "simd/complex.h"

#include <complex.h>

static void exp_and_log_are_good_to_the_last_places(void **unused)
{
    (void)unused;
    for (int i = -6900; i <= 6900; i++) {
        double x = i * 0.10000123;
        assert_near(vec_exp(splat(x))[0] / exp(x), 1, 1e-15);
        assert_near(vec_log(splat(exp(x)))[LANES - 1], log(exp(x)), 1e-15 * fabs(x));
        double near_one = 1 + x * 1e-4;
        assert_near(vec_log(splat(near_one))[0], log(near_one), 1e-15 * fabs(log(near_one)));
    }
}

static void exp_gives_its_mirror_image(void **unused)
{
    (void)unused;
    for (int i = -6900; i <= 6900; i++) {
        double x = i * 0.10000123;
        vec mirror;
        assert_near(mirrored_exp(splat(x), &mirror)[0] / exp(x), 1, 1e-15);
        assert_near(mirror[LANES - 1] / exp(-x), 1, 1e-15);
    }
}

static void square_roots_hold_from_zero_up(void **unused)
{
    (void)unused;
    assert_near(vec_sqrt(splat(0))[0], 0, 0);
    for (int i = -3000; i <= 3000; i++)
        assert_near(vec_sqrt(splat(exp(i * 0.07)))[0] / exp(i * 0.035), 1, 1e-12);
}

static void the_normal_tail_keeps_its_relative_accuracy(void **unused)
{
    (void)unused;
    for (int i = -2400; i <= 2400; i++)
        assert_near(normal_tail(splat(i * 0.01), bell(splat(i * 0.01)))[0] /
                        (0.5 * erfc(i * 0.01 * sqrt(0.5))),
                    1, 1e-12);
}

static void assert_complex_near(complex_vec got, double complex wanted)
{
    assert_near(cabs((got.re[0] + I * got.im[LANES - 1]) / wanted - 1), 0, 1e-9);
}

static void complex_functions_hold_at_every_angle(void **unused)
{
    (void)unused;
    for (int k = -31; k <= 31; k++)
        for (int power = -30; power <= 3; power++) {
            double complex z = cexp(power + 0.5 + 0.1 * k * I);
            complex_vec in = {splat(creal(z)), splat(cimag(z))};
            assert_complex_near(complex_sqrt(in), csqrt(z));
            assert_complex_near(complex_exp(in), cexp(z));
            assert_complex_near(complex_log1p(in), power < -12 ? z - z * z / 2 : clog(1 + z));
        }
}

static void masks_place_numbers_in_order(void **unused)
{
    (void)unused;
    const double numbers[] = {10, 11, 12, 13, 14, 15, 16, 17};
    for (unsigned mask = 0; mask < 1U << LANES; mask++) {
        vec spread = spread_over(numbers, mask);
        uint32_t lanes[LANES];
        size_t count = (size_t)(append_where(lanes, lane_places(100), mask) - lanes);
        assert_int_equal(count, __builtin_popcount(mask));
        vec below = splat(1);
        for (size_t i = 0; i < count; i++) {
            assert_near(spread[lanes[i] - 100], numbers[i], 0);
            below[lanes[i] - 100] = -1;
        }
        assert_int_equal(less_mask(below, splat(0)), mask);
    }
}

static void lanes_are_multiplied_and_scattered(void **unused)
{
    (void)unused;
    const double primes[] = {2, 3, 5, 7, 11, 13, 17, 19, 23};
    const uint32_t places[] = {5, 0, 7, 2, 6, 1, 4, 3};
    double products[2];
    double wanted[2] = {1, 1};
    double scattered[8] = {0};
    store_products(load(primes), load(primes + 1), &products[0], &products[1]);
    scatter(scattered, places, primes);
    for (int i = 0; i < LANES; i++) {
        wanted[0] *= primes[i];
        wanted[1] *= primes[i + 1];
        assert_near(scattered[places[i]], primes[i], 0);
    }
    assert_memory_equal(products, wanted, sizeof wanted);
}

static void a_uniform_gives_back_its_word(void **unused)
{
    (void)unused;
    const uint32_t words[] = {0, 1, 0x7fffffff, 0x80000000, 0x9e3779b9, UINT32_MAX};
    for (size_t i = 0; i < COUNT(words); i++)
        assert_int_equal(word_of_uniform(splat((words[i] + 0.5) * 0x1p-32))[LANES - 1], words[i]);
}

static void a_nan_sample_is_not_hidden(void **unused)
{
    (void)unused;
    assert_true(isnan(positive_part(splat(NAN))[0]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exp_and_log_are_good_to_the_last_places),
        cmocka_unit_test(exp_gives_its_mirror_image),
        cmocka_unit_test(square_roots_hold_from_zero_up),
        cmocka_unit_test(the_normal_tail_keeps_its_relative_accuracy),
        cmocka_unit_test(complex_functions_hold_at_every_angle),
        cmocka_unit_test(masks_place_numbers_in_order),
        cmocka_unit_test(lanes_are_multiplied_and_scattered),
        cmocka_unit_test(a_uniform_gives_back_its_word),
        cmocka_unit_test(a_nan_sample_is_not_hidden),
    };
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
