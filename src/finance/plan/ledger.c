#include "finance/plan/ledger.h"

#include "finance/market/curve.h"

#include <math.h>

/* The first term left out of the series, as a share of the amounts. */
static const double NEGLIGIBLE = 1e-8;

/* The largest deviation of the log of a bond that a default can lose, against the last one. */
static double largest_deviation(const cvr_currency *currency, const cvr_flows *flows,
                                double last_date)
{
    enum { TIMES = 16 };
    double lag = 0;
    for (const cvr_bond *bond = flows->bonds; bond < flows->bonds + flows->bond_count; bond++)
        lag = fmax(lag, bond->last_payment - bond->date);
    double largest = 0;
    for (int i = 1; i <= TIMES; i++) {
        double time = last_date * i / TIMES;
        double span = cvr_bond_loading(currency->mean_reversion, last_date - time) -
                      cvr_bond_loading(currency->mean_reversion, -fmin(lag, time));
        largest = fmax(largest, span * sqrt(cvr_rate_variance(currency, time)));
    }
    return largest;
}

static size_t moments_needed(double deviation)
{
    double reach = deviation * (2.5 + 2 * deviation);
    size_t order = 1;
    double term = reach;
    while (term > NEGLIGIBLE && order < CVR_MOST_MOMENTS)
        term *= reach / (double)++order;
    return order < 2 ? 2 : order;
}

/* Backwards, each row being the next one and a few more bonds. */
static void add_up_moments(cvr_ledger *ledger, const cvr_flows *flows, double mean_reversion)
{
    const cvr_bond *bond = flows->bonds + flows->bond_count;
    size_t order = ledger->order;
    ledger->ends[ledger->row_count] = ledger->last_date;
    for (size_t r = ledger->row_count; r-- > 0;) {
        double *row = ledger->moments + r * order;
        double end = ledger->ends[r] = bond[-1].last_payment;
        double decay = exp(-mean_reversion * (ledger->ends[r + 1] - end));
        double power = 1;
        for (size_t k = 0; k < order; k++) {
            row[k] = power * row[order + k];
            power *= decay;
        }
        for (; bond > flows->bonds && bond[-1].last_payment == end; bond--) {
            double g = cvr_bond_loading(mean_reversion, ledger->last_date - end) -
                       cvr_bond_loading(mean_reversion, bond[-1].date - end);
            double term = bond[-1].amount;
            for (size_t k = 0; k < order; k++) {
                row[k] += term;
                term *= g / (double)(k + 1);
            }
        }
        const double large_move = 0.03;
        ledger->size = fmax(ledger->size, fabs(row[0]) + large_move * fabs(row[1]));
    }
}

static void plan_table(const cvr_builder *builder, const cvr_flows *flows, cvr_ledger *ledger)
{
    const cvr_currency *currency = &builder->book->currencies[ledger->currency];
    const cvr_bond *bonds = flows->bonds;
    ledger->last_date = bonds[flows->bond_count - 1].last_payment;
    for (size_t i = 0; i < flows->bond_count; i++)
        ledger->row_count += i == 0 || bonds[i].last_payment != bonds[i - 1].last_payment;
    ledger->order = moments_needed(largest_deviation(currency, flows, ledger->last_date));
    ledger->is_too_wild = ledger->order == CVR_MOST_MOMENTS;
    ledger->ends = CVR_NEW(builder->arena, double, ledger->row_count + 1);
    ledger->moments = CVR_NEW(builder->arena, double, (ledger->row_count + 1) * ledger->order);
    if (!builder->arena->failed)
        add_up_moments(ledger, flows, currency->mean_reversion);
    ledger->work = 8 + (double)ledger->order;
}

cvr_ledger cvr_ledger_make(const cvr_builder *builder, const cvr_flows *flows, double margin_period)
{
    const double large_coupon = 0.01;
    const cvr_ledger_key key = flows->bond_count ? flows->bonds->ledger : flows->fixings->ledger;
    cvr_ledger ledger = {key.currency,
                         .has_unfixed_coupons = flows->by_formula || key.swaption > 0};
    if (flows->bond_count > 0)
        plan_table(builder, flows, &ledger);
    ledger.last_payment = ledger.last_date;
    for (const cvr_fixing *f = flows->fixings; f < flows->fixings + flows->fixing_count; f++) {
        ledger.last_payment = fmax(ledger.last_payment, f->end);
        if (f->kind == CVR_TERM_RATE || f->kind == CVR_OVERNIGHT_RATE)
            ledger.size = fmax(ledger.size, large_coupon * fabs(f->amount));
    }
    if (!builder->arena->failed)
        cvr_plan_strips(builder, flows, margin_period, &ledger);
    return ledger;
}
