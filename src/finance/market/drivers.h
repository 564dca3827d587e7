/* The linear map from a scenario's independent normals, the factors, to the correlated normals
 * that drive each asset, each short rate and each party's spread. The linked drivers' factors come
 * first. */
#ifndef CVR_FINANCE_MARKET_DRIVERS_H
#define CVR_FINANCE_MARKET_DRIVERS_H

#include "finance/market/correlation.h"

typedef struct {
    const cvr_case *book;
    cvr_linked_drivers linked;
    size_t factors;
    double *own_weight; /* for each party that is not linked, on a factor of its own */
} cvr_drivers;

bool cvr_drivers_make(const cvr_case *book, cvr_arena *arena, cvr_drivers *drivers);

/* Drivers are numbered as in cvr_correlation. */
double cvr_linked_driver(const cvr_drivers *drivers, size_t driver, const double *factors);

double cvr_party_correlation(const cvr_drivers *drivers, size_t party, size_t market_driver);

/* Writes party p's driver to out[p * stride]. */
void cvr_party_drivers(const cvr_drivers *drivers, const double *factors, double *out,
                       size_t stride);

/* The map's transpose: from slopes in the market's and then the parties' drivers to a gradient. */
void cvr_factor_gradient(const cvr_drivers *drivers, const double *slopes, double *gradient);

#endif
