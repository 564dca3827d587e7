/* Reading a tail curve, P(loss > x), from noisy values at evenly spaced x. */
#ifndef CVR_MLMC_QUANTILE_H
#define CVR_MLMC_QUANTILE_H

#include <stdbool.h>
#include <stddef.h>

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
