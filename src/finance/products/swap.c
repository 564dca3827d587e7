/* A swap's leg as bonds and fixings. A floating coupon on a notional N is N times its growth
 * factor, less N. The first part is worth a bond that matures as the period starts. */
#include "finance/market/curve.h"
#include "finance/products/cashflow.h"

#include <math.h>

double cvr_period_notional(const cvr_swap_leg *leg, size_t period)
{
    return leg->notionals ? leg->notionals[period] : leg->notional;
}

double cvr_period_accrual(const cvr_swap_leg *leg, size_t period)
{
    return leg->accruals ? leg->accruals[period] : leg->dates[period + 1] - leg->dates[period];
}

double cvr_period_growth(const cvr_case *book, const cvr_swap_leg *leg, size_t period)
{
    double start = leg->dates[period];
    double end = leg->dates[period + 1];
    double accrued = start < 0 ? leg->last_fixing * cvr_period_accrual(leg, period) : 0;
    if (start < 0 && leg->coupon == CVR_TERM_COUPON)
        return 1 + accrued;
    const cvr_term_structure *curve =
        leg->index ? &leg->index->curve : &book->currencies[leg->currency].curve;
    return exp(accrued * start / (start - end) + cvr_curve_integral(curve, end) -
               cvr_curve_integral(curve, fmax(0, start)));
}

static void add_payment(cvr_flows *flows, cvr_ledger_key ledger, double date, double amount)
{
    amount *= cvr_discount(flows->book, ledger.currency, date);
    flows->bonds[flows->bond_count++] = (cvr_bond){ledger, date, date, amount};
}

static void add_period(cvr_flows *flows, const cvr_swap_leg *leg, size_t period, double notional,
                       cvr_ledger_key ledger)
{
    double start = fmax(0, leg->dates[period]);
    double end = leg->dates[period + 1];
    double coupon = leg->rate * cvr_period_accrual(leg, period);
    double growth =
        leg->coupon == CVR_FIXED_COUPON ? 1 : cvr_period_growth(flows->book, leg, period);
    if (leg->coupon == CVR_FIXED_COUPON || (leg->coupon == CVR_TERM_COUPON && start == 0)) {
        add_payment(flows, ledger, end, notional * (growth - 1 + coupon));
        return;
    }
    add_payment(flows, ledger, end, notional * (coupon - 1));
    double amount = notional * growth * cvr_discount(flows->book, ledger.currency, end);
    cvr_fixing_kind kind = leg->coupon == CVR_TERM_COUPON ? CVR_TERM_RATE : CVR_OVERNIGHT_RATE;
    flows->bonds[flows->bond_count++] = (cvr_bond){ledger, start, end, amount};
    flows->fixings[flows->fixing_count++] = (cvr_fixing){ledger, kind, start, end, amount, 0};
}

void cvr_add_swap_leg(cvr_flows *flows, const cvr_swap_leg *leg, double quantity, size_t swaption)
{
    cvr_ledger_key ledger = {leg->currency, swaption};
    for (size_t period = 0; period < leg->period_count; period++)
        add_period(flows, leg, period, quantity * cvr_period_notional(leg, period), ledger);
    if (!leg->exchanges)
        return;
    add_payment(flows, ledger, leg->dates[leg->period_count], quantity * leg->notional);
    if (leg->period_count > 0 && leg->dates[0] > 0)
        add_payment(flows, ledger, leg->dates[0], -quantity * leg->notional);
}
