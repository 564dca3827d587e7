#include "../testing.h"

#include "simd/random.h"

#include <Random123/philox.h>

enum { BLOCKS = CVR_RANDOM_GROUP / 4, HALF = CVR_RANDOM_GROUP / 2 };

static double scalar_uniform(const cvr_random *start, uint64_t seed, size_t position)
{
    uint64_t block = start->block + position / CVR_RANDOM_GROUP * BLOCKS + position % BLOCKS;
    philox4x32_ctr_t counter = {{(uint32_t)block,
                                 (uint32_t)start->purpose << 16 | (uint32_t)(block >> 32),
                                 (uint32_t)start->chunk, (uint32_t)(start->chunk >> 32)}};
    philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    uint32_t word = philox4x32(counter, key).v[position % CVR_RANDOM_GROUP / BLOCKS];
    return (word + 0.5) * 0x1p-32;
}

/* The vector for an all-zero key and counter, as Random123 publishes it. */
static void lanes_give_the_known_answer(void **unused)
{
    (void)unused;
    const uint32_t words[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        double uniforms[CVR_RANDOM_GROUP];
        cvr_random random = cvr_random_open(isa, 0, 0, 0);
        cvr_uniforms(&random, uniforms, CVR_RANDOM_GROUP);
        for (size_t w = 0; w < COUNT(words); w++)
            assert_near(uniforms[w * BLOCKS], (words[w] + 0.5) * 0x1p-32, 0);
    }
}

static void lanes_match_random123_across_the_32_bit_boundary(void **unused)
{
    (void)unused;
    const uint64_t seed = 0xfedcba9876543210;
    enum { WANTED = 3 * CVR_RANDOM_GROUP + 5 };
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        cvr_random start = cvr_random_open(isa, seed, 0xabcd, 0x123456789a);
        start.block = (UINT64_C(1) << 32) - BLOCKS;
        cvr_random random = start;
        double uniforms[WANTED + 1] = {[WANTED] = -1};
        cvr_uniforms(&random, uniforms, WANTED);
        for (size_t i = 0; i < WANTED; i++)
            assert_near(uniforms[i], scalar_uniform(&start, seed, i), 0);
        assert_near(uniforms[WANTED], -1, 0);
        assert_int_equal(random.block, start.block + (size_t)4 * BLOCKS);
    }
}

static void normals_are_box_muller_of_those_uniforms(void **unused)
{
    (void)unused;
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        cvr_random random = cvr_random_open(isa, 7, 1, 2);
        for (int group = 0; group < 500; group++) {
            cvr_random start = random;
            double normals[CVR_RANDOM_GROUP];
            cvr_normals(&random, normals, CVR_RANDOM_GROUP);
            for (size_t i = 0; i < HALF; i++) {
                double radius = sqrt(-2 * log(scalar_uniform(&start, 7, i)));
                double angle = 4 * acos(0) * scalar_uniform(&start, 7, HALF + i);
                assert_near(normals[i], radius * cos(angle), 2e-9);
                assert_near(normals[HALF + i], radius * sin(angle), 2e-9);
            }
        }
    }
}

static void quantiles_invert_the_normal_distribution(void **unused)
{
    (void)unused;
    enum { POINTS = 1403 };
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        double values[POINTS];
        for (int i = 0; i < POINTS; i++)
            values[i] = 0.5 * erfc((9 - 0.01 * i) * sqrt(0.5));
        cvr_random_open(isa, 0, 0, 0).kernels->quantiles(values, POINTS);
        for (int i = 0; i < POINTS; i++)
            assert_near(values[i], 0.01 * i - 9, 1e-8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lanes_give_the_known_answer),
        cmocka_unit_test(lanes_match_random123_across_the_32_bit_boundary),
        cmocka_unit_test(normals_are_box_muller_of_those_uniforms),
        cmocka_unit_test(quantiles_invert_the_normal_distribution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
