/* Binomial counts against their distribution. */
#include "../kernel_testing.h"

#include "finance/simulate/lognormal/binomial.h"

enum { DRAWS = 20000, MOST_TRIALS = 5000 };

static double chance_of(size_t successes, size_t trials, double chance)
{
    double k = (double)successes;
    double n = (double)trials;
    return exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) + k * log(chance) +
               (n - k) * log1p(-chance));
}

/* Kolmogorov's distance. */
static double distance_from_law(noise_source *noise, size_t trials, double chance)
{
    size_t seen[MOST_TRIALS + 1] = {0};
    for (size_t i = 0; i < DRAWS; i++) {
        size_t successes = draw_binomial(noise, trials, chance);
        assert_true(successes <= trials);
        seen[successes]++;
    }
    double gap = 0;
    double widest = 0;
    for (size_t k = 0; k <= trials; k++) {
        gap += (double)seen[k] / DRAWS - chance_of(k, trials, chance);
        widest = fmax(widest, fabs(gap));
    }
    return widest;
}

static void counts_follow_the_binomial_law(void **unused)
{
    (void)unused;
    const size_t trials[] = {1, 2, 63, 64, 65, 128, MOST_TRIALS};
    const double chances[] = {1e-3, 0.125, 0.3535533905932738, 0.5, 0.97};
    cvr_arena arena = {0};
    cvr_random random = cvr_random_open(THIS_ISA, 1, 0, 0);
    noise_source noise = make_noise_source(LANES, 1, &arena);
    restart_noise(&noise, &random);
    for (size_t t = 0; t < COUNT(trials); t++) {
        for (size_t c = 0; c < COUNT(chances); c++) /* a true law fails once in 1e5 */
            assert_near(distance_from_law(&noise, trials[t], chances[c]), 0, 2.5 / sqrt(DRAWS));
        assert_int_equal(draw_binomial(&noise, trials[t], 0), 0);
        assert_int_equal(draw_binomial(&noise, trials[t], 1), trials[t]);
    }
    cvr_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(counts_follow_the_binomial_law)};
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
