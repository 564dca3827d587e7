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
    return CVR_PROBES + problem->statistic_count + problem->part_count;
}

static inline size_t cvr_first_square(const cvr_problem *problem)
{
    return cvr_watched_count(problem) + problem->offline_size;
}

static inline size_t cvr_offline_sum_count(const cvr_problem *problem)
{
    return problem->offline ? cvr_first_square(problem) + cvr_watched_count(problem) + 1 : 0;
}

/* For each confidence, the sets of scenarios that the contributions are averaged over. */
typedef enum {
    CVR_TAIL,        /* beyond VaR */
    CVR_WIDE_TAIL,   /* beyond a lower loss, to see how the parts grow with the whole */
    CVR_COARSE_TAIL, /* beyond VaR by half of the inner samples, to see the bias */
    CVR_TAILS
} cvr_tail;

/* Doubling the samples halves a bias, or at best quarters it, so what is left is from 1 to 1/3 of
 * what that removed. The tail's weights take off this much of it. */
#define CVR_EXTRAPOLATION (2.0 / 3)

/* One more set takes each scenario less its mirror image, to see how a part varies in the tail. */
enum { CVR_CONTRAST = CVR_TAILS, CVR_SPLIT_SETS };

/* The contributions' sums are a count like a level's, their work, and for each confidence a row for
 * each part, one for the parts' total, and one for the mass, which is the sum for a loss of 1. */
enum { CVR_SPLIT_WORK = 1, CVR_SPLIT_ROWS };

/* A row has a sum for each tail, then the square of a chunk's contrast, then the products of its
 * first sum with these. The mass has the square that a part with a variance of 1 would give. */
enum { CVR_TIMES_ITSELF = CVR_SPLIT_SETS, CVR_TIMES_TOTAL, CVR_TIMES_MASS, CVR_SPLIT_ROW_SIZE };

static inline size_t cvr_split_row(const cvr_problem *problem, size_t confidence, size_t row)
{
    return CVR_SPLIT_ROWS + (confidence * (problem->part_count + 2) + row) * CVR_SPLIT_ROW_SIZE;
}

#endif
