#include "finance/market/correlation.h"

#include <math.h>
#include <string.h>

/* A variance below the first is rounding. Dropping it moves a correlation by at most its root. */
static const double NO_VARIANCE = 1e-12;
static const double LARGEST_MISFIT = 2e-6;

/* Four running sums, since one would wait on every addition. */
static double dot(const double *left, const double *right, size_t count)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += left[i + lane] * right[i + lane];
    for (; i < count; i++)
        sums[0] += left[i] * right[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

typedef struct {
    size_t size;
    const double *matrix;
    double *root;
    size_t rank;
} factorisation;

/* A row's unexplained variance is kept in its last column, which is the last to be needed. */
static double *variance_left(const factorisation *factor, size_t row)
{
    return &factor->root[(row + 1) * factor->size - 1];
}

static void add_column(factorisation *factor, size_t pivot)
{
    size_t size = factor->size;
    size_t column = factor->rank++;
    double deviation = sqrt(*variance_left(factor, pivot));
    for (size_t row = 0; row < size; row++) {
        double *weights = &factor->root[row * size];
        double weight = 0;
        if (*variance_left(factor, row) > NO_VARIANCE) {
            double explained = dot(weights, &factor->root[pivot * size], column);
            weight = (factor->matrix[pivot * size + row] - explained) / deviation;
        }
        *variance_left(factor, row) -= weight * weight;
        if (row == pivot)
            *variance_left(factor, row) = 0;
        weights[column] = weight;
    }
}

/* Adds columns until the first `rows` rows have no variance left. */
static void explain_rows(factorisation *factor, size_t rows)
{
    while (rows > 0 && factor->rank < factor->size) {
        size_t pivot = 0;
        for (size_t row = 1; row < rows; row++)
            if (*variance_left(factor, row) > *variance_left(factor, pivot))
                pivot = row;
        if (*variance_left(factor, pivot) <= NO_VARIANCE)
            return;
        add_column(factor, pivot);
    }
}

/* Only a positive semi-definite matrix is the square of anything. */
static bool reproduces_matrix(const factorisation *factor)
{
    size_t size = factor->size;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j <= i; j++) {
            double product = dot(&factor->root[i * size], &factor->root[j * size], factor->rank);
            if (!(fabs(product - factor->matrix[i * size + j]) <= LARGEST_MISFIT))
                return false;
        }
    return true;
}

bool cvr_correlation_root(size_t size, const double *matrix, size_t leading, double *root,
                          size_t *leading_rank, size_t *rank)
{
    factorisation factor = {.size = size, .matrix = matrix, .root = root};
    memset(root, 0, size * size * sizeof *root);
    for (size_t row = 0; row < size; row++)
        *variance_left(&factor, row) = matrix[row * size + row];

    explain_rows(&factor, leading);
    *leading_rank = factor.rank;
    explain_rows(&factor, size);
    *rank = factor.rank;

    for (size_t row = 0; factor.rank < size && row < size; row++)
        *variance_left(&factor, row) = 0;
    return reproduces_matrix(&factor);
}

/* Rows are the assets, the short rates, CREDIT, then the parties that a correlation names. */
static void number_rows(const cvr_case *book, cvr_linked_drivers *linked)
{
    size_t credit = cvr_market_drivers(book) + book->party_count;
    for (size_t driver = 0; driver < credit; driver++)
        linked->row[driver] = CVR_UNLINKED;
    for (size_t i = 0; i < book->correlation_count; i++) {
        linked->row[book->correlations[i].first] = 0;
        linked->row[book->correlations[i].second] = 0;
    }
    for (size_t driver = 0; driver < cvr_market_drivers(book); driver++)
        linked->row[driver] = linked->size++;
    linked->row[credit] = linked->size++;
    for (size_t driver = cvr_market_drivers(book); driver < credit; driver++)
        if (linked->row[driver] != CVR_UNLINKED)
            linked->row[driver] = linked->size++;
}

static void set_pair(cvr_linked_drivers *linked, size_t first, size_t second, double value)
{
    linked->matrix[first * linked->size + second] = value;
    linked->matrix[second * linked->size + first] = value;
}

static void set_listed_pairs(const cvr_case *book, cvr_linked_drivers *linked)
{
    for (size_t i = 0; i < book->correlation_count; i++) {
        const cvr_correlation *pair = &book->correlations[i];
        set_pair(linked, linked->row[pair->first], linked->row[pair->second], pair->value);
    }
}

/* A party with a loading takes that share of each of CREDIT's correlations. */
static void set_implied_pairs(const cvr_case *book, cvr_linked_drivers *linked)
{
    const double *with_credit = &linked->matrix[cvr_market_drivers(book) * linked->size];
    for (size_t party = 0; party < book->party_count; party++) {
        size_t row = linked->row[cvr_market_drivers(book) + party];
        double loading = book->parties[party].loading;
        if (row == CVR_UNLINKED || loading == 0)
            continue;
        for (size_t other = 0; other < linked->size; other++)
            if (other != row)
                set_pair(linked, row, other, loading * with_credit[other]);
    }
}

bool cvr_link_drivers(const cvr_case *book, cvr_arena *arena, cvr_linked_drivers *linked)
{
    *linked = (cvr_linked_drivers){
        .row = CVR_NEW(arena, size_t, cvr_market_drivers(book) + book->party_count + 1)};
    if (!linked->row)
        return false;
    number_rows(book, linked);

    size_t size = linked->size;
    linked->matrix = CVR_NEW(arena, double, size *size);
    linked->root = CVR_NEW(arena, double, size *size);
    if (!linked->matrix || !linked->root)
        return false;
    for (size_t row = 0; row < size; row++)
        set_pair(linked, row, row, 1);
    set_listed_pairs(book, linked); /* first for CREDIT's own, then again to take precedence */
    set_implied_pairs(book, linked);
    set_listed_pairs(book, linked);
    return cvr_correlation_root(size, linked->matrix, cvr_market_drivers(book), linked->root,
                                &linked->asset_rank, &linked->rank);
}
