/* Quantiles: of a sample, and from noisy values of P(loss > x) at evenly spaced x. */
#ifndef CVR_MLMC_QUANTILE_H
#define CVR_MLMC_QUANTILE_H

#include <stdbool.h>
#include <stddef.h>

/* Reorders the values. The i-th smallest stands for the probability (i - 1/2) / count, which leaves
 * no bias of order 1 / count in an exponential tail. The probability must lie between two such. */
double cvr_sample_quantile(double *values, size_t count, double probability);

/* Places are counted in spacings from the first point. There are at least 4 points. */
typedef struct {
    bool found; /* if not, place is the end beyond which the crossing lies */
    double place;
    double error; /* of interpolating: tiny where the curve is smooth, 1/2 across a jump */
    double fall;  /* of the curve, over the cell */
} cvr_crossing;

/* Where the curve first falls to `probability`. */
cvr_crossing cvr_find_crossing(const double *curve, size_t count, double probability);

/* By a cubic through the nearest points, in logarithms if they are all positive. */
double cvr_interpolate(const double *curve, size_t count, double place);

#endif
