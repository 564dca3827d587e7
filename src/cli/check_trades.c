#include "cli/check_trades.h"

#include "finance/catalogue.h"
#include "finance/cva.h"
#include "io/input/date.h"
#include "io/input/number.h"

#include <math.h>

bool cvr_shows_row(const cvr_view *view, size_t row, size_t count)
{
    if (row == view->most_rows && row < count)
        printf("  and %zu more\n", count - row);
    return row < count && row < view->most_rows;
}

void cvr_print_name(int indent, const char *name, int width)
{
    printf("%*s", indent, "");
    cvr_print_padded(stdout, name, width);
    printf(" ");
}

static size_t in_view(const cvr_view *view, size_t count)
{
    return count < view->most_rows ? count : view->most_rows;
}

double *cvr_values_in_view(const cvr_view *view, cvr_arena *arena, cvr_error *error)
{
    cvr_case shown = *view->book;
    shown.trade_count = in_view(view, shown.trade_count);
    shown.hedge_count = in_view(view, shown.hedge_count);
    shown.cds_count = in_view(view, shown.cds_count);
    double *values =
        CVR_NEW(arena, double, shown.trade_count + shown.hedge_count + shown.cds_count);
    return values && cvr_values_today(&shown, values, error) == CVARISK_OK ? values : NULL;
}

static bool is_day(const cvr_view *view, double time)
{
    return view->has_today && round(365 * time) / 365 == time;
}

static cvr_phrase when(const cvr_view *view, double time, bool as_date)
{
    return cvr_say("%s", as_date ? cvr_date_text(view->today + lround(365 * time)).text
                                 : cvr_time_text(time).text);
}

static void print_value(const char *label, double value)
{
    if (isnan(value))
        printf(", no formula for its value\n");
    else
        printf(fabs(value) >= 1e5 ? ", %s %.2f\n" : ", %s %.7g\n", label, value + 0.0);
}

static void print_payoff(const cvr_view *view, const cvr_trade *trade)
{
    static const char *const barriers[] = {"", "up and out", "up and in", "down and out",
                                           "down and in"};
    const cvr_payoff_info *payoff = cvr_payoff_kind(trade->payoff);
    printf("%+.10g %s on ", trade->quantity, payoff->name);
    for (size_t i = 0; i < trade->holding_count && i < view->most_in_a_row; i++) {
        const cvr_holding *holding = &trade->holdings[i];
        if (trade->holding_count > 1 || holding->weight != 1)
            printf(i ? " %+g " : "%g ", holding->weight);
        printf("%s", view->book->assets[holding->asset].name);
    }
    if (trade->holding_count > view->most_in_a_row)
        printf(" and %zu more", trade->holding_count - view->most_in_a_row);
    if (payoff->has_strike)
        printf(", strike %.10g", trade->strike);
    if (payoff->has_fixings)
        printf(", %zu fixings", trade->fixings);
    if (trade->barrier_type != CVR_NO_BARRIER)
        printf(", %s at %.10g", barriers[trade->barrier_type], trade->barrier);
    printf(", maturity %s", cvr_time_text(trade->maturity).text);
}

static bool is_dated(const cvr_view *view, const cvr_trade *trade)
{
    bool dated = is_day(view, trade->maturity);
    for (const cvr_swap_leg *leg = trade->legs; leg && leg < trade->legs + trade->leg_count; leg++)
        for (size_t i = 0; i <= leg->period_count; i++)
            dated &= is_day(view, leg->dates[i]);
    return dated;
}

static void print_coupons(const cvr_swap_leg *leg)
{
    if (leg->coupon == CVR_FIXED_COUPON) {
        printf(" at %.10g%% fixed", 100 * leg->rate);
        return;
    }
    const char *own = leg->coupon == CVR_TERM_COUPON ? "the term rate" : "the overnight rate";
    printf(" at %s", leg->index ? leg->index->name : own);
    if (leg->rate != 0)
        printf(" %+.10gbp", 1e4 * leg->rate);
    if (leg->dates[0] < 0)
        printf(", last fixing %.10g%%", 100 * leg->last_fixing);
}

static void print_leg(const cvr_view *view, const cvr_trade *trade, const cvr_swap_leg *leg,
                      bool dated)
{
    const char *verb = leg->notional < 0 ? "pays" : "receives";
    printf("%17s%s %s%.15g %s", "", trade->leg_count == 1 ? "on" : verb,
           leg->notionals ? "up to " : "", fabs(leg->notional),
           view->book->currencies[leg->currency].name);
    if (leg->period_count > 0) {
        print_coupons(leg);
        printf(", %zu period%s from %s to %s%s", leg->period_count,
               leg->period_count == 1 ? "" : "s", when(view, leg->dates[0], dated).text,
               when(view, leg->dates[leg->period_count], dated).text,
               leg->exchanges ? ", notional exchanged" : "");
    }
    printf("\n");
    for (size_t i = 0; view->shows_periods && i < leg->period_count; i++)
        printf("%19s%-10s to %-10s accrues %.12f on %.15g\n", "",
               when(view, leg->dates[i], dated).text, when(view, leg->dates[i + 1], dated).text,
               leg->accruals ? leg->accruals[i] : leg->dates[i + 1] - leg->dates[i],
               fabs(leg->notionals ? leg->notionals[i] : leg->notional));
}

static void print_trade(const cvr_view *view, const cvr_trade *trade, double value)
{
    bool dated = is_dated(view, trade);
    cvr_print_name(4, trade->id, 10);
    if (trade->product == CVR_ON_ASSETS) {
        print_payoff(view, trade);
    } else {
        const char *side = trade->quantity < 0 ? "short " : "long ";
        printf("%s%s", trade->product == CVR_SWAP ? "" : side, trade->type);
        if (trade->product == CVR_CAP || trade->product == CVR_FLOOR)
            printf(", strike %.10g%%", 100 * trade->strike);
        if (trade->product == CVR_SWAPTION)
            printf(", %s settlement", trade->settles_in_cash ? "cash" : "physical");
        printf(", maturity %s", when(view, trade->maturity, dated).text);
    }
    print_value("value", value);
    for (size_t i = 0; i < trade->leg_count && trade->maturity > 0; i++)
        print_leg(view, trade, &trade->legs[i], dated);
}

static void print_margin(const cvr_netting_set *set)
{
    if (set->collateralised)
        printf(", collateral above %.10g after %s", set->threshold,
               cvr_time_text(set->margin_period).text);
    if (set->two_way)
        printf(", and from the bank above %.10g", set->bank_threshold);
    if (set->minimum_transfer > 0)
        printf(", minimum transfer %.10g", set->minimum_transfer);
    if (set->independent_amount > 0)
        printf(", independent amount %.10g", set->independent_amount);
    if (set->initial_margin > 0)
        printf(", initial margin at %g%%", 100 * set->initial_margin);
}

static void print_set(const cvr_view *view, const cvr_netting_set *set, const double *values)
{
    printf("  %s", view->book->parties[set->counterparty].name);
    if (*set->name)
        printf(", netting set %s", set->name);
    print_margin(set);
    size_t end = set->first_trade + set->trade_count;
    double total = set->trade_count > 1 && end <= view->most_rows ? 0 : NAN;
    for (size_t i = set->first_trade; i < end && !isnan(total); i++)
        total += values[i];
    if (isnan(total))
        printf("\n");
    else
        print_value("net value", total);
}

static void print_hedges(const cvr_view *view, const double *values)
{
    const cvr_case *book = view->book;
    if (book->hedge_count + book->cds_count > 0)
        printf("\nHedges\n");
    for (size_t i = 0; cvr_shows_row(view, i, book->hedge_count); i++)
        print_trade(view, &book->hedges[i], *values++);
    for (size_t i = 0; cvr_shows_row(view, i, book->cds_count); i++) {
        const cvr_cds *cds = &book->cds[i];
        cvr_print_name(4, cds->id, 10);
        printf("cds, %s %.15g of protection on %s for %.10gbp, maturity %s",
               cds->notional < 0 ? "sells" : "buys", fabs(cds->notional),
               book->parties[cds->reference].name, 1e4 * cds->coupon,
               cvr_time_text(cds->maturity).text);
        print_value("value", *values++);
    }
}

void cvr_print_trades(const cvr_view *view, const double *values)
{
    const cvr_case *book = view->book;
    if (book->trade_count > 0)
        printf("\nTrades\n");
    const cvr_netting_set *next_set = book->sets;
    for (size_t i = 0; cvr_shows_row(view, i, book->trade_count); i++) {
        if (next_set < book->sets + book->set_count && next_set->first_trade == i)
            print_set(view, next_set++, values);
        print_trade(view, &book->trades[i], values[i]);
    }
    print_hedges(view, values + in_view(view, book->trade_count));
}
