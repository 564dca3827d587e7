/* The nearest correlation matrix, in the sum of squares of the changes. */
#ifndef CVR_IO_INPUT_NEAREST_H
#define CVR_IO_INPUT_NEAREST_H

#include "base/arena.h"

/* Replaces a symmetric matrix that has a unit diagonal. False if memory ran out. */
bool cvr_nearest_correlations(size_t size, double *matrix, cvr_arena *arena);

/* Of a symmetric matrix. NaN if memory ran out. */
double cvr_least_eigenvalue(size_t size, const double *matrix, cvr_arena *arena);

#endif
