#include "parallel/packing.h"
#include "testing.h"

enum { SUMS = 1000, BLOCKS = 4, RANKS = 3 };

static uint64_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state >> 24;
}

/* Each rank uses its own random choice of limbs in each stretch of 100 sums. */
static void fill(cvr_sum *sums, uint64_t *state)
{
    uint64_t limbs = 0;
    for (size_t i = 0; i < SUMS; i++) {
        if (i % 100 == 0)
            limbs = next_random(state) % 8 ? 0 : next_random(state);
        for (int limb = 0; limb < CVR_SUM_LIMBS; limb++)
            sums[i].limb[limb] =
                limbs >> limb & 1 ? (int64_t)next_random(state) - (INT64_C(1) << 39) : 0;
    }
}

static void adding_packed_sums_is_adding_the_sums(void **unused)
{
    (void)unused;
    for (uint64_t seed = 0; seed < 200; seed++) {
        uint64_t state = seed;
        static cvr_sum sums[RANKS][SUMS];
        cvr_sum wanted[SUMS] = {{{0}}};
        uint8_t used[BLOCKS] = {0};
        for (int rank = 0; rank < RANKS; rank++) {
            uint8_t own[BLOCKS];
            fill(sums[rank], &state);
            cvr_sums_merge(wanted, sums[rank], SUMS);
            cvr_find_used_limbs(sums[rank], SUMS, own);
            for (size_t block = 0; block < BLOCKS; block++)
                used[block] |= own[block];
        }
        size_t bytes = cvr_pack(sums[0], SUMS, used);
        for (int rank = 1; rank < RANKS; rank++) {
            assert_int_equal(cvr_pack(sums[rank], SUMS, used), bytes);
            for (size_t i = 0; i < bytes / sizeof(int64_t); i++)
                sums[0][i / CVR_SUM_LIMBS].limb[i % CVR_SUM_LIMBS] +=
                    sums[rank][i / CVR_SUM_LIMBS].limb[i % CVR_SUM_LIMBS];
        }
        cvr_unpack(sums[0], SUMS, used, bytes);
        cvr_sum found[SUMS] = {{{0}}};
        cvr_sums_merge(found, sums[0], SUMS);
        assert_memory_equal(found, wanted, sizeof wanted);
    }
}

static void small_amounts_take_half_the_room_and_untouched_ones_none(void **unused)
{
    (void)unused;
    cvr_sum sums[SUMS] = {{{0}}};
    double terms[SUMS] = {0};
    uint8_t used[BLOCKS];
    for (size_t i = 0; i < 256; i++)
        terms[i] = -1e-5 / (double)(i + 1);
    assert_int_equal(cvr_packing_blocks(SUMS), BLOCKS);
    assert_true(cvr_sums_add(sums, terms, SUMS));
    cvr_find_used_limbs(sums, SUMS, used);
    assert_int_equal(cvr_pack(sums, SUMS, used), 256 * sizeof(cvr_sum) / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(adding_packed_sums_is_adding_the_sums),
        cmocka_unit_test(small_amounts_take_half_the_room_and_untouched_ones_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
