/* Polynomial interpolation on [-1, 1], through the roots of a Chebyshev polynomial. */
#ifndef CVR_MLMC_CHEBYSHEV_H
#define CVR_MLMC_CHEBYSHEV_H

#include <stddef.h>

double cvr_chebyshev_node(size_t count, size_t index);

/* The interpolant at x is the sum of weights[k] times the value at node k. */
void cvr_chebyshev_weights(size_t count, double x, double *weights);

/* The coefficient of T_j is the sum over k of matrix[k * count + j] times the value at node k. */
void cvr_chebyshev_transform(size_t count, double *matrix);

#endif
