/* The layout of each series' sums: the estimators write them, and the figures read them. */
#ifndef CVR_NESTED_SERIES_SUMS_H
#define CVR_NESTED_SERIES_SUMS_H

#include "nested/problem.h"

/* The pilot's, after a count like a level's. Its histogram is even in asinh of the standardised
 * loss. */
enum { CVR_PILOT_LOSS = 1, CVR_PILOT_SQUARE, CVR_PILOT_NOISE, CVR_PILOT_HISTOGRAM };
enum { CVR_PILOT_BINS = 1024 };
#define CVR_PILOT_BINS_A_UNIT 64.0

/* A level's: a count, then the tally's rows. */
enum { CVR_LEVEL_INNER_SAMPLES, CVR_LEVEL_TALLY };

/* 1{loss > x} and (loss - x)+. */
typedef enum { CVR_EXCEEDS, CVR_EXCESS, CVR_MEASURES } cvr_measure;

/* A level's own estimate, and that less the coarse one. */
typedef enum { CVR_FINE, CVR_CORRECTION, CVR_QUANTITIES } cvr_quantity;

/* For each quantity, a row of grid points for each of 4 powers of one measure and 2 of the other.
 */
enum { CVR_POWER_ROWS = 6, CVR_TALLY_ROWS = CVR_QUANTITIES * CVR_POWER_ROWS };

static inline size_t cvr_tally_row(cvr_quantity quantity, cvr_measure measure)
{
    return (size_t)quantity * CVR_POWER_ROWS + (measure == CVR_EXCESS ? 4 : 0);
}

/* The offline sums are those of a chunk's values, then the squares of those that need an error,
 * then the product of the two probes. */
static inline size_t cvr_watched_count(const cvr_problem *problem)
{
    return CVR_PROBES + problem->statistic_count;
}

static inline size_t cvr_first_square(const cvr_problem *problem)
{
    return cvr_watched_count(problem) + problem->offline_size;
}

static inline size_t cvr_offline_sum_count(const cvr_problem *problem)
{
    return problem->offline ? cvr_first_square(problem) + cvr_watched_count(problem) + 1 : 0;
}

#endif
