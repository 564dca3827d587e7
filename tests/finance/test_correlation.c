#include "finance/market/correlation.h"
#include "testing.h"

static void assert_is_root(size_t size, const double *root, const double *matrix)
{
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            double product = 0;
            for (size_t k = 0; k < size; k++)
                product += root[i * size + k] * root[j * size + k];
            assert_near(product, matrix[i * size + j], 1e-12);
        }
}

static void assert_zero_from(size_t size, const double *root, size_t rows, size_t column)
{
    for (size_t i = 0; i < rows; i++)
        for (size_t k = column; k < size; k++)
            assert_true(root[i * size + k] == 0);
}

/* Inner products of unit vectors in three dimensions, the leading ones in a plane. */
static void finds_both_ranks_of_a_singular_matrix(void **state)
{
    (void)state;
    enum { SIZE = 11, LEADING = 5 };
    double matrix[SIZE * SIZE];
    double root[SIZE * SIZE];
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++) {
            double up_i = i < LEADING ? 0 : 0.3 * i;
            double up_j = j < LEADING ? 0 : 0.3 * j;
            matrix[i * SIZE + j] = cos(up_i) * cos(up_j) * cos(i - j) + sin(up_i) * sin(up_j);
        }
    size_t leading_rank = 0;
    size_t rank = 0;
    assert_true(cvr_correlation_root(SIZE, matrix, LEADING, root, &leading_rank, &rank));
    assert_int_equal(leading_rank, 2);
    assert_int_equal(rank, 3);
    assert_is_root(SIZE, root, matrix);
    assert_zero_from(SIZE, root, LEADING, 2);
    assert_zero_from(SIZE, root, SIZE, 3);
}

static bool has_root(double ab, double ac, double bc)
{
    const double matrix[] = {1, ab, ac, ab, 1, bc, ac, bc, 1};
    double root[9];
    size_t leading_rank = 0;
    size_t rank = 0;
    bool found = cvr_correlation_root(3, matrix, 1, root, &leading_rank, &rank);
    if (found)
        assert_is_root(3, root, matrix);
    return found;
}

/* Three correlations are possible just when their determinant is not negative. */
static void agrees_with_the_determinant(void **state)
{
    (void)state;
    for (int a = -10; a <= 10; a++)
        for (int b = -10; b <= 10; b++)
            for (int c = -10; c <= 10; c++) {
                int determinant = 1000 + 2 * a * b * c - 10 * (a * a + b * b + c * c);
                assert_int_equal(has_root(a / 10.0, b / 10.0, c / 10.0), determinant >= 0);
            }
}

static void loadings_fill_the_pairs_that_are_not_listed(void **state)
{
    (void)state;
    enum { ASSET, FIRST, APART, SECOND, CREDIT };
    cvr_party parties[] = {{.loading = 0.5}, {.loading = 0.9}, {.loading = 0.4}};
    cvr_correlation pairs[] = {{ASSET, FIRST, 0.1}, {ASSET, CREDIT, -0.3}, {SECOND, CREDIT, 0.4}};
    cvr_case book = {.asset_count = 1,
                     .party_count = COUNT(parties),
                     .parties = parties,
                     .correlation_count = COUNT(pairs),
                     .correlations = pairs};
    const double wanted[4][4] = {
        {1, -0.3, 0.1, -0.12}, {-0.3, 1, 0.5, 0.4}, {0.1, 0.5, 1, 0.2}, {-0.12, 0.4, 0.2, 1}};
    const size_t rows[] = {0, 2, CVR_UNLINKED, 3, 1};

    cvr_arena arena = {0};
    cvr_linked_drivers linked;
    assert_true(cvr_link_drivers(&book, &arena, &linked));
    assert_int_equal(linked.size, 4);
    assert_memory_equal(linked.row, rows, sizeof rows);
    assert_is_root(4, linked.root, (const double *)wanted);
    assert_int_equal(linked.asset_rank, 1);
    assert_int_equal(linked.rank, 4);
    cvr_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_both_ranks_of_a_singular_matrix),
        cmocka_unit_test(agrees_with_the_determinant),
        cmocka_unit_test(loadings_fill_the_pairs_that_are_not_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
