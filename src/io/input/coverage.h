/* A matrix of correlations may cover more names than the book has. */
#ifndef CVR_IO_INPUT_COVERAGE_H
#define CVR_IO_INPUT_COVERAGE_H

#include "io/input/grid.h"

typedef struct {
    bool *has; /* by driver */
    size_t unknown_count;
    const cvr_node
        *unknown[CVR_MAX_COLUMNS]; /* a cell for each name that the book lacks, in order */
} cvr_coverage;

/* Takes one of the matrix's names, with its driver or CVR_NOT_FOUND. The cell may be NULL. */
void cvr_cover(cvr_coverage *matrix, const cvr_node *cell, size_t driver);

/* A name that the book lacks is harmless, unless it stands for a driver that the matrix lacks. */
void cvr_check_coverage(cvr_reader *reader, const cvr_coverage *matrix, size_t pair_count);

#endif
