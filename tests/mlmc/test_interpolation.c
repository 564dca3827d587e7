#include "../testing.h"

#include "mlmc/chebyshev.h"
#include "mlmc/quantile.h"

static void chebyshev_interpolation_gives_the_exponential(void **unused)
{
    (void)unused;
    enum { NODES = 16 };
    double transform[NODES * NODES];
    cvr_chebyshev_transform(NODES, transform);
    const double places[] = {-1, -0.3, 0.77, cvr_chebyshev_node(NODES, 5)};
    for (size_t i = 0; i < COUNT(places); i++) {
        double weights[NODES];
        cvr_chebyshev_weights(NODES, places[i], weights);
        double by_weights = 0;
        double by_series = 0;
        for (size_t k = 0; k < NODES; k++) {
            double value = exp(cvr_chebyshev_node(NODES, k));
            by_weights += weights[k] * value;
            for (size_t j = 0; j < NODES; j++)
                by_series += transform[k * NODES + j] * value * cos((double)j * acos(places[i]));
        }
        assert_near(by_weights, exp(places[i]), 1e-13);
        assert_near(by_series, exp(places[i]), 1e-13);
    }
}

static void a_normal_quantile_is_found_within_its_error(void **unused)
{
    (void)unused;
    double curve[8];
    for (int i = 0; i < 8; i++)
        curve[i] = 0.5 * erfc((2 + 0.1 * i) * sqrt(0.5));
    cvr_crossing crossing = cvr_find_crossing(curve, 8, 0.01);
    assert_true(crossing.found);
    assert_near(2 + 0.1 * crossing.place, 2.3263478740, 1e-7);
    assert_true(crossing.error < 1e-3);
    assert_near(cvr_interpolate(curve, 8, 6.5), 0.5 * erfc(2.65 * sqrt(0.5)), 1e-8);
}

static void a_jump_is_placed_no_better_than_its_cell(void **unused)
{
    (void)unused;
    const double curve[] = {1, 1, 1, 0, 0, 0};
    cvr_crossing crossing = cvr_find_crossing(curve, COUNT(curve), 0.01);
    assert_near(crossing.place, 2.5, 0.5);
    assert_near(crossing.error, 0.5, 0);
}

static void a_crossing_off_the_grid_is_not_invented(void **unused)
{
    (void)unused;
    const double curve[] = {0.5, 0.4, 0.3, 0.2};
    assert_false(cvr_find_crossing(curve, 4, 0.1).found);
    assert_false(cvr_find_crossing(curve, 4, 0.6).found);
    assert_near(cvr_find_crossing(curve, 4, 0.1).place, 3, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chebyshev_interpolation_gives_the_exponential),
        cmocka_unit_test(a_normal_quantile_is_found_within_its_error),
        cmocka_unit_test(a_jump_is_placed_no_better_than_its_cell),
        cmocka_unit_test(a_crossing_off_the_grid_is_not_invented),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
