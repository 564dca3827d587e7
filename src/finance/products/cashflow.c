#include "finance/products/cashflow.h"

#include "finance/market/curve.h"

size_t cvr_most_flows(const cvr_trade *trade)
{
    size_t most = trade->holding_count;
    for (size_t i = 0; i < trade->leg_count; i++)
        most += 2 * trade->legs[i].period_count + 2;
    return most;
}

/* The cashflow on `count` of a trade's holdings, in the case's own asset numbers. */
static void add_on_assets(cvr_flows *flows, const cvr_trade *trade, size_t first, size_t count)
{
    const cvr_case *book = flows->book;
    size_t currency = book->assets[trade->holdings->asset].currency;
    cvr_cashflow flow = {
        .currency = currency,
        .amount = trade->quantity * cvr_discount(book, currency, trade->maturity),
        .maturity = trade->maturity,
        .last_payment = trade->maturity,
        .priced = flows->by_formula && cvr_trade_has_closed_form(trade, book),
        .payoff = flows->kinds->payoff(trade->payoff),
        .trade = trade,
        .strike = first == 0 ? trade->strike : 0,
        .holdings = CVR_NEW(flows->arena, cvr_holding, count),
    };
    if (!flow.holdings)
        return;
    if (trade->barrier_type != CVR_NO_BARRIER)
        flow.payoff = &flow.payoff->with_barrier[cvr_is_up(trade->barrier_type)];
    for (size_t h = 0; h < count; h++)
        flow.holdings[flow.holding_count++] = trade->holdings[first + h];
    /* A lone holding's weight moves into the amount, and the trade is then no basket. */
    double weight = flow.holdings->weight;
    if (count == 1 && (weight > 0 || (weight < 0 && flow.payoff->is_linear))) {
        flow.amount *= flow.payoff->is_digital ? 1 : weight;
        flow.strike /= weight;
        flow.holdings->weight = 1;
    }
    flows->cashflows[flows->cashflow_count++] = flow;
}

void cvr_add_trade(cvr_flows *flows, const cvr_trade *trade)
{
    if (trade->maturity <= 0)
        return;
    if (trade->product == CVR_ON_ASSETS) {
        size_t piece = flows->kinds->payoff(trade->payoff)->is_linear ? 1 : trade->holding_count;
        for (size_t first = 0; first < trade->holding_count; first += piece)
            add_on_assets(flows, trade, first, piece);
    } else if (trade->product == CVR_SWAP) {
        for (size_t i = 0; i < trade->leg_count; i++)
            cvr_add_swap_leg(flows, &trade->legs[i], trade->quantity, 0);
    } else if (trade->product == CVR_SWAPTION) {
        cvr_add_swaption(flows, trade);
    } else {
        cvr_add_cap(flows, trade);
    }
}
