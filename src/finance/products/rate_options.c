/* Caps, floors and European swaptions, as options on bonds. With one factor, such an option is
 * exercised on one side of one value of the short rate (Jamshidian, Journal of Finance, 1989). */
#include "finance/market/curve.h"
#include "finance/products/cashflow.h"

#include <math.h>

static double delivered_value(const cvr_cashflow *option, double rate)
{
    double value = 0;
    for (const cvr_delivered_bond *b = option->bonds; b < option->bonds + option->bond_count; b++)
        value += b->amount * exp(-b->loading * (rate + 0.5 * b->loading * option->rate_variance));
    return value;
}

/* If no rate within reach changes the holder's mind, the boundary is put far beyond any. */
static void find_boundary(cvr_cashflow *option)
{
    const double far = 1e3;
    double high = 12 * sqrt(option->rate_variance) + 0.01;
    double low = -high;
    bool exercised_high = delivered_value(option, high) > 0;
    option->side = exercised_high ? 1 : -1;
    option->strike = -far;
    if (exercised_high == (delivered_value(option, low) > 0))
        return;
    while (high - low > 1e-13) {
        double middle = 0.5 * (low + high);
        *((delivered_value(option, middle) > 0) == exercised_high ? &high : &low) = middle;
    }
    option->strike = 0.5 * (low + high);
}

/* The right to some bonds, which are scaled so that opposite trades can cancel. */
static const cvr_cashflow *add_option(cvr_flows *flows, const cvr_trade *trade, double expiry,
                                      double last_payment, const cvr_bond *bonds, size_t count)
{
    const cvr_currency *currency = &flows->book->currencies[bonds->ledger.currency];
    double unit = fmax(fabs(trade->legs->notional), 1e-300);
    cvr_cashflow *option = &flows->cashflows[flows->cashflow_count++];
    *option = (cvr_cashflow){
        .currency = bonds->ledger.currency,
        .amount = trade->quantity * unit,
        .maturity = expiry,
        .last_payment = last_payment,
        .priced = flows->by_formula,
        .bonds = CVR_NEW(flows->arena, cvr_delivered_bond, count),
        .rate_variance = cvr_rate_variance(currency, expiry),
    };
    for (const cvr_bond *bond = bonds; option->bonds && bond < bonds + count; bond++)
        option->bonds[option->bond_count++] = (cvr_delivered_bond){
            bond->amount / unit, cvr_bond_loading(currency->mean_reversion, bond->date - expiry)};
    find_boundary(option);
    return option;
}

void cvr_add_cap(cvr_flows *flows, const cvr_trade *trade)
{
    const cvr_swap_leg *leg = trade->legs;
    const cvr_ledger_key ledger = {leg->currency, 0};
    double side = trade->product == CVR_CAP ? 1 : -1;
    for (size_t period = 0; period < leg->period_count; period++) {
        double start = leg->dates[period];
        double end = leg->dates[period + 1];
        double notional =
            cvr_period_notional(leg, period) * cvr_discount(flows->book, leg->currency, end);
        double growth = cvr_period_growth(flows->book, leg, period);
        double struck = 1 + (trade->strike - leg->rate) * cvr_period_accrual(leg, period);
        if (start <= 0) {
            double known = trade->quantity * notional * fmax(0, side * (growth - struck));
            flows->bonds[flows->bond_count++] = (cvr_bond){ledger, end, end, known};
            continue;
        }
        const cvr_bond bonds[] = {{ledger, start, end, side * notional * growth},
                                  {ledger, end, end, -side * notional * struck}};
        add_option(flows, trade, start, end, bonds, 2);
        flows->fixings[flows->fixing_count++] =
            (cvr_fixing){ledger, side > 0 ? CVR_CAPPED_RATE : CVR_FLOORED_RATE, start,
                         end,    trade->quantity * notional * growth,           struck / growth};
    }
}

/* The swap is listed to find the option's bonds, and is kept if it may be delivered. */
void cvr_add_swaption(cvr_flows *flows, const cvr_trade *trade)
{
    cvr_flows swap = *flows;
    swap.bonds += swap.bond_count;
    swap.fixings += swap.fixing_count;
    swap.bond_count = swap.fixing_count = swap.cashflow_count = 0;
    for (size_t i = 0; i < trade->leg_count; i++)
        cvr_add_swap_leg(&swap, &trade->legs[i], 1, 1);
    /* At expiry nothing is fixed, so each coupon's bond nets with the payment before it. */
    for (cvr_bond *bond = swap.bonds; bond < swap.bonds + swap.bond_count; bond++)
        bond->last_payment = bond->date;
    cvr_net_flows(&swap);
    if (swap.bond_count == 0)
        return;
    double expiry = trade->legs->dates[0];
    const cvr_cashflow *option =
        add_option(flows, trade, expiry, trade->maturity, swap.bonds, swap.bond_count);
    if (trade->settles_in_cash)
        return;
    cvr_ledger_key ledger = {option->currency, ++flows->swaption_count};
    for (size_t i = 0; i < trade->leg_count; i++)
        cvr_add_swap_leg(flows, &trade->legs[i], trade->quantity, ledger.swaption);
    flows->fixings[flows->fixing_count++] =
        (cvr_fixing){ledger, CVR_EXERCISE, expiry, trade->maturity, option->side, option->strike};
}
