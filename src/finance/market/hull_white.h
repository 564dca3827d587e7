/* The Hull-White model in Cheyette's variables, which need no fitted drift. With x = r - f(0,t),
 *
 *     dx = (phi - a x) dt + sigma dW,     dphi = (sigma^2 - 2 a phi) dt,
 *     P(t,T) = P(0,T) / P(0,t) * exp(-B x - B^2 phi / 2),     B = (1 - exp(-a (T - t))) / a.
 *
 * These are the functions of curve.h with a time in each lane. */
#ifndef CVR_FINANCE_MARKET_HULL_WHITE_H
#define CVR_FINANCE_MARKET_HULL_WHITE_H

#include "finance/market/process.h"
#include "simd/functions.h"
#include "simd/search.h"

extern const cvr_model hull_white_model PER_ISA(hull_white_model);

static inline vec search_curve(const cvr_term_structure *zero_rates, vec time)
{
    uint32_t pieces[LANES];
    count_passed(zero_rates->times + 1, zero_rates->count - 2, time, pieces);
    vec start = gather(zero_rates->times, pieces);
    vec end = gather(zero_rates->times + 1, pieces);
    vec rate = gather(zero_rates->values, pieces);
    vec forward = (gather(zero_rates->values + 1, pieces) * end - rate * start) / (end - start);
    return rate * vec_min(time, start) + forward * positive_part(time - start);
}

ALWAYS_INLINE vec curve_integral(const cvr_term_structure *zero_rates, vec time)
{
    enum { FEW_TENORS = 10 };
    if (zero_rates->count > FEW_TENORS)
        return search_curve(zero_rates, time);
    vec integral = {0};
    double start = 0;
    double before = 0;
    double forward = 0;
    for (size_t k = 0; k < zero_rates->count; k++) {
        double after = zero_rates->values[k] * zero_rates->times[k];
        double change = (after - before) / (zero_rates->times[k] - start) - forward;
        integral += change * positive_part(time - start);
        forward += change;
        start = zero_rates->times[k];
        before = after;
    }
    return integral;
}

ALWAYS_INLINE vec bond_loading(double mean_reversion, vec span)
{
    vec decay = mean_reversion * span;
    if (fabs(mean_reversion) < 1e-5)
        return span * (1 - decay * (0.5 - decay * (1.0 / 6)));
    return (1 - vec_exp(-decay)) * (1 / mean_reversion);
}

/* B(t,T), from B(t,s) and B(s,T). */
ALWAYS_INLINE vec chain_loadings(double mean_reversion, vec first, vec second)
{
    return first + (1 - mean_reversion * first) * second;
}

/* The log of a bond over its forward price as of today. */
ALWAYS_INLINE vec log_bond(vec loading, vec rate, vec variance)
{
    return -loading * (rate + 0.5 * loading * variance);
}

#endif
