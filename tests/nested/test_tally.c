/* The smoothing kernels against plain quadrature. */
#include "../testing.h"

#include "nested/estimators/tally.h"

#include <stdlib.h>

static void check_against_quadrature(double (*loss)(double), double margin)
{
    enum { NODES = 32, STEPS = 260000 };
    cvr_line *line = malloc(sizeof *line);
    assert_non_null(line);
    cvr_line_make(NODES, line);
    double losses[NODES];
    for (size_t k = 0; k < NODES; k++)
        losses[k] = loss(line->nodes[k]);
    cvr_grid grid = {.count = 24};
    for (size_t i = 0; i < grid.count; i++)
        grid.losses[i] = -3.01 + 0.25 * (double)i;

    cvr_measures truth = {0};
    const double width = 2 * CVR_LINE_END / STEPS;
    for (int step = 0; step < STEPS; step++) {
        double t = (step + 0.5) * width - CVR_LINE_END;
        double mass = width * exp(-t * t / 2) / sqrt(4 * acos(0));
        double value = loss(t);
        for (size_t i = 0; i < grid.count && value > grid.losses[i]; i++) {
            truth.at[CVR_EXCEEDS][i] += mass;
            truth.at[CVR_EXCESS][i] += mass * (value - grid.losses[i]);
        }
    }
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        cvr_measures found = {0};
        CVR_FOR_ISA(cvr_tally_kernels, isa)->add_line(&grid, line, losses, 0.5, &found);
        for (cvr_measure measure = 0; measure < CVR_MEASURES; measure++)
            for (size_t i = 0; i < grid.count; i++)
                assert_near(2 * found.at[measure][i], truth.at[measure][i], margin);
    }
    free(line);
}

static double rising(double t)
{
    return 5 * expm1(0.18 * t);
}

static double falling(double t)
{
    return 0.3 - t;
}

/* Its peak, just above a grid point, lies inside a cell. */
static double humped(double t)
{
    return 0.995 - (t - 0.2) * (t - 0.2);
}

static double wavy(double t)
{
    return 2 * sin(0.8 * t) + 0.1 * t;
}

static double flat(double t)
{
    return 0.6 + 0 * t;
}

static void monotone_losses(void **unused)
{
    (void)unused;
    check_against_quadrature(rising, 5e-5);
    check_against_quadrature(falling, 2e-5);
}

static void every_crossing_is_found(void **unused)
{
    (void)unused;
    check_against_quadrature(humped, 4e-5);
    check_against_quadrature(wavy, 1e-3);
}

static void a_loss_that_ignores_the_line_gives_an_indicator(void **unused)
{
    (void)unused;
    check_against_quadrature(flat, 1e-8);
}

/* The error in the chance that a standard normal passes 1. */
static double blur_bias(cvr_isa isa, double width)
{
    const double step = 1e-3;
    cvr_grid grid = {.count = 8, .losses = {1, 2, 3, 4, 5, 6, 7, 8}};
    cvr_measures found = {0};
    for (int i = -8000; i <= 8000; i++) {
        double mass = step * exp(-pow(i * step, 2) / 2) / sqrt(4 * acos(0));
        CVR_FOR_ISA(cvr_tally_kernels, isa)->add_blurred(&grid, i * step, width, mass, &found);
    }
    double tail = 0.5 * erfc(sqrt(0.5));
    assert_near(found.at[CVR_EXCESS][0], exp(-0.5) / sqrt(4 * acos(0)) - tail, 1e-7);
    return found.at[CVR_EXCEEDS][0] - tail;
}

static void blurring_has_a_bias_of_the_fourth_order(void **unused)
{
    (void)unused;
    double fourth_derivative = -2 * exp(-0.5) / sqrt(4 * acos(0));
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++)
        for (int tenths = 1; tenths <= 3; tenths++) {
            double expected = -pow(0.1 * tenths, 4) / 504 * fourth_derivative;
            assert_near(blur_bias(isa, 0.1 * tenths), expected, 0.02 * expected);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monotone_losses),
        cmocka_unit_test(every_crossing_is_found),
        cmocka_unit_test(a_loss_that_ignores_the_line_gives_an_indicator),
        cmocka_unit_test(blurring_has_a_bias_of_the_fourth_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
