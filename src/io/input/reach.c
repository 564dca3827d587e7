/* Each curve and rate model is within its keys' ranges, yet may be absurd over the life of the
 * trades that use it. The bounds here keep every value, and every moment of a loss, finite. */
#include "finance/market/curve.h"
#include "io/input/book.h"
#include "io/input/points.h"

#include <math.h>

static void extend(const cvr_case *book, const cvr_trade *trades, size_t count, double *last)
{
    for (const cvr_trade *trade = trades; count > 0; trade++, count--) {
        last[0] = fmax(last[0], trade->maturity);
        for (size_t i = 0; i < trade->leg_count; i++) {
            const cvr_swap_leg *leg = &trade->legs[i];
            last[leg->currency] = fmax(last[leg->currency], leg->dates[leg->period_count]);
        }
        for (size_t i = 0; i < trade->holding_count; i++) {
            const cvr_asset *asset = &book->assets[trade->holdings[i].asset];
            size_t currency = asset->foreign > 0 ? asset->foreign : asset->currency;
            last[currency] = fmax(last[currency], trade->maturity);
        }
    }
}

/* The bounds are those that `rate` has over a century. */
static void check_curve(cvr_reader *reader, const cvr_node *market, const char *name,
                        const cvr_term_structure *curve, double last)
{
    for (size_t i = 0; i <= curve->count; i++) {
        double time = i < curve->count ? fmin(curve->times[i], last) : last;
        double integral = cvr_curve_integral(curve, time);
        if (integral < -25 || integral > 100) {
            cvr_report(reader, market,
                       "the curve of %s is out of range: its zero rate to %.3g years is %.4g%%; "
                       "write rates with their unit, as in 3.5%%",
                       name, time, 100 * integral / time);
            return;
        }
    }
}

static void check_model(cvr_reader *reader, const cvr_node *market, const cvr_currency *currency,
                        double last)
{
    const double MOST_VARIANCE = 1000;
    double bond_vol =
        cvr_largest_value(&currency->rate_vol) * cvr_bond_loading(currency->mean_reversion, last);
    if (bond_vol * bond_vol * last > MOST_VARIANCE)
        cvr_report(
            reader, market,
            "the rate_vol and mean_reversion of %s are out of range: they give its %.3g-year "
            "bond a volatility of %.3g%%",
            currency->name, last, 100 * bond_vol);
}

void cvr_check_reach(cvr_reader *reader, const cvr_node *market)
{
    const cvr_case *book = &reader->input->book;
    double last[CVR_MAX_CURRENCIES + 1] = {0};
    extend(book, book->trades, book->trade_count, last);
    extend(book, book->hedges, book->hedge_count, last);
    for (size_t i = 0; i < book->cds_count; i++)
        last[0] = fmax(last[0], book->cds[i].maturity);
    for (size_t i = 0; i < book->currency_count; i++) {
        const cvr_currency *currency = &book->currencies[i];
        last[i] = fmax(last[i], book->horizon);
        check_curve(reader, market, currency->name, &currency->curve, last[i]);
        check_model(reader, market, currency, last[i]);
    }
    for (size_t i = 0; i < book->index_count; i++) {
        const cvr_index *index = &book->indices[i];
        check_curve(reader, market, index->name, &index->curve, last[index->currency]);
    }
}
