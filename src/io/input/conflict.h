/* Finds the few drivers to blame for a correlation matrix that is not positive semi-definite. */
#ifndef CVR_IO_INPUT_CONFLICT_H
#define CVR_IO_INPUT_CONFLICT_H

#include "finance/market/correlation.h"

/* Marks rows of the matrix whose correlations cannot hold together, though they could without any
 * one of them. If that takes long to show, more rows stay marked. NULL if memory ran out. */
bool *cvr_find_conflict(size_t size, const double *matrix, cvr_arena *arena);

#endif
