#include "finance/market/curve.h"

#include <math.h>

static size_t piece_after(const cvr_term_structure *structure, double time)
{
    size_t piece = 0;
    while (piece + 1 < structure->count && structure->times[piece] <= time)
        piece++;
    return piece;
}

double cvr_curve_integral(const cvr_term_structure *zero_rates, double time)
{
    size_t k = piece_after(zero_rates, time);
    double start = k > 0 ? zero_rates->times[k - 1] : 0;
    double before = k > 0 ? zero_rates->values[k - 1] * start : 0;
    double after = zero_rates->values[k] * zero_rates->times[k];
    return before + (after - before) * (time - start) / (zero_rates->times[k] - start);
}

double cvr_rate_integral(const cvr_case *book, size_t currency, double time)
{
    return book->currency_count > 0 ? cvr_curve_integral(&book->currencies[currency].curve, time)
                                    : book->rate * time;
}

double cvr_discount(const cvr_case *book, size_t currency, double time)
{
    return exp(-cvr_rate_integral(book, currency, time));
}

double cvr_forward(const cvr_case *book, const cvr_asset *asset, double time)
{
    double forgone = asset->foreign > 0 ? cvr_rate_integral(book, asset->foreign, time) : 0;
    return asset->spot *
           exp(cvr_rate_integral(book, asset->currency, time) - forgone - asset->dividend * time);
}

double cvr_vol_after(const cvr_term_structure *vols, double time)
{
    return vols->values[piece_after(vols, time)];
}

double cvr_next_vol_change(const cvr_term_structure *vols, double time)
{
    for (size_t k = piece_after(vols, time); k + 1 < vols->count; k++)
        if (vols->values[k] != vols->values[k + 1])
            return vols->times[k];
    return INFINITY;
}

bool cvr_rate_is_random(const cvr_currency *currency)
{
    return currency->rate_vol.values[0] > 0 ||
           isfinite(cvr_next_vol_change(&currency->rate_vol, 0));
}

static bool is_constant(const cvr_term_structure *terms)
{
    return isinf(cvr_next_vol_change(terms, 0));
}

static bool rate_is_constant(const cvr_currency *currency)
{
    return is_constant(&currency->curve) && !cvr_rate_is_random(currency);
}

bool cvr_has_constant_terms(const cvr_case *book, const cvr_asset *asset)
{
    if (book->currency_count == 0)
        return true;
    return rate_is_constant(&book->currencies[asset->currency]) &&
           (asset->foreign == 0 ||
            (rate_is_constant(&book->currencies[asset->foreign]) && is_constant(&asset->fx_vol)));
}

double cvr_bond_loading(double mean_reversion, double span)
{
    return mean_reversion == 0 ? span : -expm1(-mean_reversion * span) / mean_reversion;
}

double cvr_rate_variance(const cvr_currency *currency, double time)
{
    return cvr_rate_variance_between(currency, 0, time);
}

double cvr_rate_variance_between(const cvr_currency *currency, double from, double time)
{
    double twice = 2 * currency->mean_reversion;
    double variance = 0;
    while (from < time) {
        double to = fmin(time, cvr_next_vol_change(&currency->rate_vol, from));
        double vol = cvr_vol_after(&currency->rate_vol, from);
        variance += (vol * vol - twice * variance) * cvr_bond_loading(twice, to - from);
        from = to;
    }
    return variance;
}

double cvr_start_of_variance(const cvr_currency *currency, double time, double variance)
{
    const cvr_term_structure *vols = &currency->rate_vol;
    const double twice = 2 * currency->mean_reversion;
    for (size_t k = piece_after(vols, time) + 1; k-- > 0 && variance > 0;) {
        double from = k > 0 ? vols->times[k - 1] : 0;
        double rate = vols->values[k] * vols->values[k];
        double whole = rate * cvr_bond_loading(twice, time - from);
        if (variance < whole)
            return time - (twice == 0 ? variance / rate : -log1p(-twice * variance / rate) / twice);
        variance = variance > whole ? (variance - whole) * exp(twice * (time - from)) : 0;
        time = from;
    }
    return time;
}
