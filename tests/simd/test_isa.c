/* The names, as a build for another family of processors has them. */
#undef CVR_SCALAR_NAME
#define CVR_SCALAR_NAME "aarch64"
#include "simd/isa.c" /* NOLINT */

#include "testing.h"

static void scalar_kernels_go_by_the_family_and_can_still_be_asked_for(void **state)
{
    (void)state;
    assert_string_equal(cvr_isa_name(CVR_ISA_SCALAR), "aarch64");
    const char *const names[] = {"scalar", "aarch64"};
    for (size_t i = 0; i < COUNT(names); i++) {
        cvr_isa isa = CVR_ISA_AVX2;
        assert_true(cvr_isa_from_name(names[i], &isa));
        assert_int_equal(isa, CVR_ISA_SCALAR);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scalar_kernels_go_by_the_family_and_can_still_be_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
