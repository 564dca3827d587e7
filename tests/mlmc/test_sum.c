#include "../testing.h"

#include "mlmc/sum.h"
#include "simd/random.h"

static void order_and_grouping_do_not_change_the_bits(void **unused)
{
    (void)unused;
    enum { TERMS = 4096 };
    double terms[TERMS];
    cvr_random random = cvr_random_open(CVR_ISA_SCALAR, 1, 0, 0);
    cvr_normals(&random, terms, TERMS);
    cvr_sum forward = {0};
    cvr_sum parts[7] = {0};
    for (int i = 0; i < TERMS; i++) {
        terms[i] = ldexp(terms[i], i % 140 - 70);
        assert_true(cvr_sums_add(&forward, &terms[i], 1));
    }
    for (int i = TERMS; i-- > 0;)
        assert_true(cvr_sums_add(&parts[i % 7], &terms[i], 1));
    cvr_sum limb_by_limb = {0}; /* as MPI adds them */
    for (size_t part = 0; part < COUNT(parts); part++)
        for (int i = 0; i < CVR_SUM_LIMBS; i++)
            limb_by_limb.limb[i] += parts[part].limb[i];
    cvr_sum merged = {0};
    cvr_sums_merge(&merged, &limb_by_limb, 1);
    assert_memory_equal(&merged, &forward, sizeof merged);
}

static void a_small_term_survives_large_ones(void **unused)
{
    (void)unused;
    const double terms[] = {1e23, -0x1.8p-70, -1e23};
    cvr_sum sum = {0};
    for (size_t i = 0; i < COUNT(terms); i++)
        assert_true(cvr_sums_add(&sum, &terms[i], 1));
    assert_near(cvr_sum_value(&sum), -0x1.8p-70, 0);
}

static void counts_past_32_bits_are_exact(void **unused)
{
    (void)unused;
    const double chunk = 0x1p31 + 1;
    cvr_sum sum = {0};
    for (int i = 0; i < 100000; i++)
        cvr_sums_add(&sum, &chunk, 1);
    assert_near(cvr_sum_value(&sum), 100000 * chunk, 0);
}

static void what_does_not_fit_is_refused(void **unused)
{
    (void)unused;
    const double terms[] = {NAN, INFINITY, -INFINITY, 0x1p80, -1e300};
    for (size_t i = 0; i < COUNT(terms); i++)
        assert_false(cvr_sums_add(&(cvr_sum){0}, &terms[i], 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(order_and_grouping_do_not_change_the_bits),
        cmocka_unit_test(a_small_term_survives_large_ones),
        cmocka_unit_test(counts_past_32_bits_are_exact),
        cmocka_unit_test(what_does_not_fit_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
