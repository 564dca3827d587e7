/* Heston's model: dS = drift S dt + root(v) S dW, and dv = kappa (theta - v) dt + xi root(v) dB,
 * where B = rho W + root(1 - rho^2) times a Brownian motion of the asset's own. */
#ifndef CVR_FINANCE_MARKET_HESTON_H
#define CVR_FINANCE_MARKET_HESTON_H

#include "finance/market/process.h"
#include "simd/functions.h"

typedef struct {
    double theta;
    double kappa;
    double xi;
    double rho;
} heston;

static inline heston heston_of(const cvr_asset *asset)
{
    const double *given = asset->parameters;
    return (heston){given[0] * given[0], given[1], given[2], given[3]};
}

/* In heston_smile.c. */
bool heston_has_smile(const cvr_asset *asset) PER_ISA(heston_has_smile);
void heston_smile(const cvr_smile *smile) PER_ISA(heston_smile);

#endif
