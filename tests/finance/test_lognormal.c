/* Coupled lognormal paths against the exact moments of Milstein's scheme. */
#include "../kernel_testing.h"

#include "finance/simulate/lognormal/milstein.h"

enum { MOST_PATHS = 600 };

static const double VOL = 0.4;
static const double DRIFT = 0.1;

typedef struct {
    long double fine;
    long double fine_square;
    long double coarse_square;
    long double product;
} moments;

static long double milstein(long double step, long double move)
{
    return 1 + DRIFT * step + VOL * move + 0.5L * VOL * VOL * (move * move - step);
}

/* Over two steps the factors are polynomials, for which three Gauss-Hermite nodes are exact. */
static moments exact_moments(double years, size_t steps)
{
    const long double weights[] = {1 / 6.0L, 2 / 3.0L, 1 / 6.0L};
    long double step = years / (long double)steps;
    long double node = sqrtl(3 * step);
    moments pair = {0};
    for (int a = -1; a <= 1; a++) {
        for (int b = -1; b <= 1; b++) {
            long double weight = weights[a + 1] * weights[b + 1];
            long double fine = milstein(step, a * node) * milstein(step, b * node);
            long double coarse = milstein(2 * step, (a + b) * node);
            pair.fine += weight * fine;
            pair.fine_square += weight * fine * fine;
            pair.coarse_square += weight * coarse * coarse;
            pair.product += weight * fine * coarse;
        }
    }
    long double pairs = (long double)steps / 2;
    return (moments){powl(pair.fine, pairs), powl(pair.fine_square, pairs),
                     powl(pair.coarse_square, pairs), powl(pair.product, pairs)};
}

static double years_of(size_t path, bool own_dates)
{
    return own_dates && path % 2 ? 0.25 : 1;
}

/* Each has a mean of 1. */
typedef struct {
    average fine;
    average square;
    average gap;
} ratios;

static void add_path(ratios *to, moments exact, double fine, double coarse)
{
    long double gap = exact.fine_square - 2 * exact.product + exact.coarse_square;
    add_sample(&to->fine, fine / (double)exact.fine);
    add_sample(&to->square, fine * fine / (double)exact.fine_square);
    add_sample(&to->gap, (fine - coarse) * (fine - coarse) / (double)gap);
}

/* The coarse paths follow straight after the fine ones, so a vector that spills would show. */
static ratios walk_many(noise_source *noise, size_t count, size_t steps, bool own_dates)
{
    double paths[2 * MOST_PATHS + LANES];
    double roots[MOST_PATHS + LANES] = {0};
    double leads[MOST_PATHS + LANES] = {0};
    for (size_t path = 0; path < count; path++)
        roots[path] = sqrt(years_of(path, own_dates) / (double)steps);
    const moments exact[] = {exact_moments(years_of(0, own_dates), steps),
                             exact_moments(years_of(1, own_dates), steps)};
    path_order order = {
        {VOL, DRIFT - 0.5 * VOL * VOL}, count, steps,        own_dates ? roots : NULL, roots[0],
        own_dates ? leads : NULL,       paths, paths + count};
    ratios found = {0};
    while (found.fine.count < (steps > 100 ? 1500 : 20000)) {
        cvr_normals(noise->random, leads, count);
        walk_paths(noise, &order);
        for (size_t path = 0; path < count; path++)
            add_path(&found, exact[path % 2], order.fine[path], order.coarse[path]);
    }
    return found;
}

static void paths_have_the_exact_moments(void **unused)
{
    (void)unused;
    const size_t counts[] = {1, LANES + 1, MOST_PATHS - 1};
    const size_t steps[] = {2, 4, 6, 32, 90, 256, 2050};
    cvr_arena arena = {0};
    cvr_random random = cvr_random_open(THIS_ISA, 1, 0, 0);
    noise_source noise = make_noise_source(LANES, 1, &arena);
    restart_noise(&noise, &random);
    for (size_t c = 0; c < 2 * COUNT(counts); c++) {
        for (size_t s = 0; s < COUNT(steps); s++) {
            ratios found = walk_many(&noise, counts[c / 2], steps[s], c % 2);
            assert_near(mean_of(found.fine), 1, 4.5 * error_of(found.fine));
            assert_near(mean_of(found.square), 1, 4.5 * error_of(found.square));
            /* It is skewed, so its log is the nearer to normal. */
            assert_near(log(mean_of(found.gap)), 0, 5 * error_of(found.gap) / mean_of(found.gap));
            assert_near(mean_of(found.gap), 1, 0.4);
        }
    }
    cvr_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(paths_have_the_exact_moments)};
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
