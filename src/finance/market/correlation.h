/* The correlations of a case's drivers, as weights on independent normals. */
#ifndef CVR_FINANCE_MARKET_CORRELATION_H
#define CVR_FINANCE_MARKET_CORRELATION_H

#include "base/arena.h"
#include "finance/case.h"

#define CVR_UNLINKED SIZE_MAX

/* The linked drivers are all assets and short rates (the first rows, in order), CREDIT, and each
 * party that a correlation names. A pair that is not listed has the correlation that the loadings
 * imply, which is 0 without them. Any other party is loading * CREDIT + sqrt(1 - loading^2) * its
 * own normal. */
typedef struct {
    size_t size;
    size_t *row;       /* for each driver, or CVR_UNLINKED */
    double *matrix;    /* [size][size] */
    double *root;      /* [size][size]; root * root' = matrix */
    size_t rank;       /* columns of root from this one on are 0 */
    size_t asset_rank; /* and in the assets' and rates' rows, from this one on */
} cvr_linked_drivers;

/* False if memory ran out (see arena->failed) or the matrix is not positive semi-definite. */
bool cvr_link_drivers(const cvr_case *book, cvr_arena *arena, cvr_linked_drivers *linked);

/* Pivoted Cholesky factor of a correlation matrix, which may be singular. Pivots are taken from the
 * first `leading` rows while any of them has variance left; that gives *leading_rank. False if the
 * matrix is not positive semi-definite. */
bool cvr_correlation_root(size_t size, const double *matrix, size_t leading, double *root,
                          size_t *leading_rank, size_t *rank);

#endif
