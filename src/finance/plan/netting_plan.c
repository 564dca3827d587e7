#include "finance/plan/netting_plan.h"

#include <math.h>
#include <stdlib.h>

/* The cashflow on `count` of a trade's holdings, in the case's own asset numbers. */
static cvr_cashflow cashflow_of(const cvr_builder *builder, const cvr_trade *trade, size_t first,
                                size_t count)
{
    const cvr_case *book = builder->drivers->book;
    cvr_cashflow cashflow = {
        .payoff = builder->kinds->payoff(trade->payoff),
        .strike = first == 0 ? trade->strike : 0,
        .fixings = (double)trade->fixings,
        .maturity = trade->maturity,
        .amount = trade->quantity * exp(-book->rate * trade->maturity) / builder->scale,
        .holdings = CVR_NEW(builder->arena, cvr_holding, count),
        .priced = book->sampling.exposure != CVR_EXPOSURE_SIMULATED &&
                  cvr_trade_has_closed_form(trade, book->assets),
    };
    for (size_t h = 0; cashflow.holdings && h < count; h++)
        cashflow.holdings[cashflow.holding_count++] = trade->holdings[first + h];
    if (cashflow.holding_count != 1)
        return cashflow;
    /* A lone holding's weight moves into the amount, and the trade is then no basket. */
    double weight = cashflow.holdings->weight;
    if (weight > 0 || (weight < 0 && cashflow.payoff->is_linear)) {
        cashflow.amount *= weight;
        cashflow.strike /= weight;
        cashflow.holdings->weight = 1;
    }
    return cashflow;
}

cvr_market cvr_market_make(const cvr_builder *builder)
{
    const cvr_case *book = builder->drivers->book;
    cvr_market market = {
        .column_count = book->asset_count,
        .memories = CVR_NEW(builder->arena, size_t, book->trade_count),
        .today = CVR_NEW(builder->arena, double, book->asset_count + book->trade_count),
    };
    size_t *columns = CVR_NEW(builder->arena, size_t, book->asset_count);
    cvr_cashflow *cashflows = CVR_NEW(builder->arena, cvr_cashflow, book->trade_count);
    if (builder->arena->failed)
        return market;
    for (size_t a = 0; a < book->asset_count; a++) {
        columns[a] = a;
        market.today[a] = book->assets[a].spot;
    }
    size_t count = 0;
    for (size_t t = 0; t < book->trade_count; t++) {
        const cvr_trade *trade = &book->trades[t];
        const cvr_payoff *payoff = builder->kinds->payoff(trade->payoff);
        if (!payoff->remember || trade->maturity <= 0)
            continue;
        market.today[market.column_count] = payoff->remember(market.today[trade->holdings->asset]);
        cashflows[count] = cashflow_of(builder, trade, 0, 1);
        cashflows[count++].memory = market.memories[t] = market.column_count++;
    }
    cvr_path_spec order = {
        builder->kinds, builder->drivers, columns,       book->asset_count, columns,
        count,          cashflows,        book->horizon, .exact = true,     .real_world = true};
    if (!builder->arena->failed)
        market.plan = cvr_path_plan_make(&order, builder->arena);
    return market;
}

static size_t column_for(cvr_netting_plan *netting, const cvr_market *market, size_t origin,
                         size_t search_from)
{
    size_t column = search_from;
    while (column < netting->column_count && netting->origins[column] != origin)
        column++;
    if (column == netting->column_count) {
        netting->origins[netting->column_count++] = origin;
        netting->today[column] = market->today[origin];
    }
    return column;
}

static int compare_assets(const cvr_cashflow *a, const cvr_cashflow *b)
{
    if (a->holding_count != b->holding_count)
        return a->holding_count < b->holding_count ? -1 : 1;
    for (size_t h = 0; h < a->holding_count; h++)
        if (a->holdings[h].asset != b->holdings[h].asset)
            return a->holdings[h].asset < b->holdings[h].asset ? -1 : 1;
    return 0;
}

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

/* Ties are broken as far as they matter to rounding, so that any qsort gives the same sums. */
static int priced_then_by_group(const void *left, const void *right)
{
    const cvr_cashflow *a = left;
    const cvr_cashflow *b = right;
    int order = (int)b->priced - (int)a->priced;
    order = order ? order : compare_assets(a, b);
    order = order ? order : compare_numbers(a->maturity, b->maturity);
    order = order ? order : compare_numbers(a->strike, b->strike);
    return order ? order : compare_numbers(a->amount, b->amount);
}

/* Returns how many cashflows there are. */
static size_t add_cashflows(cvr_netting_plan *netting, const cvr_builder *builder,
                            const cvr_market *market, const cvr_netting_set *set)
{
    const cvr_case *book = builder->drivers->book;
    size_t count = 0;
    for (size_t t = set->first_trade; t < set->first_trade + set->trade_count; t++) {
        const cvr_trade *trade = &book->trades[t];
        size_t piece = builder->kinds->payoff(trade->payoff)->is_linear ? 1 : trade->holding_count;
        for (size_t first = 0; trade->maturity > 0 && first < trade->holding_count;
             first += piece) {
            cvr_cashflow cashflow = cashflow_of(builder, trade, first, piece);
            for (cvr_holding *h = cashflow.holdings; h < cashflow.holdings + cashflow.holding_count;
                 h++)
                h->asset = column_for(netting, market, h->asset, 0);
            cashflow.memory = market->memories[t];
            netting->priced_count += cashflow.priced;
            netting->cashflows[count++] = cashflow;
        }
    }
    netting->asset_count = netting->column_count;
    for (cvr_cashflow *p = netting->cashflows; p < netting->cashflows + count; p++)
        if (p->payoff->remember)
            p->memory = column_for(netting, market, p->memory, netting->column_count);
    qsort(netting->cashflows, count, sizeof *netting->cashflows, priced_then_by_group);
    return count;
}

static cvr_group make_group(const cvr_netting_plan *netting, cvr_path_spec order, size_t *columns,
                            cvr_arena *arena)
{
    const cvr_cashflow *first = order.cashflows;
    bool plain = !netting->collateralised;
    order.end = 0;
    for (const cvr_cashflow *p = first; p < first + order.cashflow_count; p++) {
        order.end = fmax(order.end, p->maturity);
        plain &= !p->payoff->remember && !cvr_is_basket(p);
    }
    for (size_t h = 0; h < first->holding_count; h++)
        columns[h] = first->holdings[h].asset;
    order.columns = columns;
    order.column_count = first->holding_count;
    order.pays = true;

    cvr_group group = {.plan = cvr_path_plan_make(&order, arena)};
    group.by_growth = !arena->failed && plain && group.plan.processes->model->lognormal;
    if (group.by_growth)
        group.plan.processes->column = 0;
    return group;
}

static void add_groups(cvr_netting_plan *netting, cvr_path_spec order, size_t *columns,
                       cvr_arena *arena)
{
    const cvr_cashflow *end = order.cashflows + order.cashflow_count;
    for (const cvr_cashflow *first = order.cashflows + netting->priced_count; first < end;) {
        const cvr_cashflow *next = first;
        while (next < end && compare_assets(first, next) == 0)
            next++;
        order.cashflows = first;
        order.cashflow_count = (size_t)(next - first);
        cvr_group group = make_group(netting, order, columns, arena);
        netting->all_by_growth = group.by_growth && group.plan.refines &&
                                 (netting->all_by_growth || netting->group_count == 0);
        netting->groups[netting->group_count++] = group;
        netting->groups_refine |= group.plan.refines;
        first = next;
    }
}

static void add_plans(cvr_netting_plan *netting, const cvr_builder *builder, size_t cashflow_count,
                      double last_maturity)
{
    const cvr_case *book = builder->drivers->book;
    size_t *columns = CVR_NEW(builder->arena, size_t, netting->asset_count);
    netting->groups = CVR_NEW(builder->arena, cvr_group, cashflow_count - netting->priced_count);
    if (builder->arena->failed)
        return;
    for (size_t c = 0; c < netting->asset_count; c++)
        columns[c] = c;
    cvr_path_spec order = {builder->kinds,       builder->drivers, netting->origins,
                           netting->asset_count, columns,          cashflow_count,
                           netting->cashflows,   book->horizon,    .exact = true};
    netting->to_horizon = cvr_path_plan_make(&order, builder->arena);
    order.end = last_maturity;
    order.exact = book->sampling.exposure != CVR_EXPOSURE_SIMULATED;
    netting->to_default = cvr_path_plan_make(&order, builder->arena);
    add_groups(netting, order, columns, builder->arena);
    netting->is_one_spot = !builder->arena->failed && netting->column_count == 1 &&
                           !netting->collateralised &&
                           netting->to_default.processes->model->lognormal;
    netting->has_levels = netting->to_default.refines || netting->group_count > 0;
}

cvr_netting_plan cvr_netting_plan_make(const cvr_builder *builder, const cvr_market *market,
                                       const cvr_netting_set *set, double last_maturity)
{
    size_t holdings = 0;
    for (size_t t = 0; t < set->trade_count; t++)
        holdings += builder->drivers->book->trades[set->first_trade + t].holding_count;
    cvr_netting_plan netting = {
        .origins = CVR_NEW(builder->arena, size_t, holdings + set->trade_count),
        .today = CVR_NEW(builder->arena, double, holdings + set->trade_count),
        .cashflows = CVR_NEW(builder->arena, cvr_cashflow, holdings),
        .collateralised = set->collateralised,
        .threshold = set->threshold / builder->scale,
        .margin_period = set->collateralised ? set->margin_period : 0,
    };
    if (builder->arena->failed)
        return netting;
    size_t cashflow_count = add_cashflows(&netting, builder, market, set);
    add_plans(&netting, builder, cashflow_count, last_maturity);
    return netting;
}
