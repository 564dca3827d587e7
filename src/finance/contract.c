#include "finance/contract.h"

#include <math.h>
#include <stdlib.h>

/* The position on `count` of a trade's holdings, in the case's own asset numbers. */
static cvr_position position_of(const cvr_builder *builder, const cvr_trade *trade, size_t first,
                                size_t count)
{
    const cvr_case *book = builder->drivers->book;
    cvr_position position = {
        .payoff = builder->kinds->payoff(trade->payoff),
        .strike = first == 0 ? trade->strike : 0,
        .fixings = (double)trade->fixings,
        .maturity = trade->maturity,
        .amount = trade->quantity * exp(-book->rate * trade->maturity) / builder->scale,
        .holdings = CVR_NEW(builder->arena, cvr_holding, count),
        .priced = book->sampling.exposure != CVR_EXPOSURE_SIMULATED &&
                  cvr_trade_has_closed_form(trade, book->assets),
    };
    for (size_t h = 0; position.holdings && h < count; h++)
        position.holdings[position.holding_count++] = trade->holdings[first + h];
    if (position.holding_count != 1)
        return position;
    /* A lone holding's weight moves into the amount, and the trade is then no basket. */
    double weight = position.holdings->weight;
    if (weight > 0 || (weight < 0 && position.payoff->is_linear)) {
        position.amount *= weight;
        position.strike /= weight;
        position.holdings->weight = 1;
    }
    return position;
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
    cvr_position *positions = CVR_NEW(builder->arena, cvr_position, book->trade_count);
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
        positions[count] = position_of(builder, trade, 0, 1);
        positions[count++].memory = market.memories[t] = market.column_count++;
    }
    cvr_route_order order = {
        builder->kinds, builder->drivers, columns,       book->asset_count, columns,
        count,          positions,        book->horizon, .exact = true,     .real_world = true};
    if (!builder->arena->failed)
        market.route = cvr_route_make(&order, builder->arena);
    return market;
}

static size_t column_for(cvr_contract *contract, const cvr_market *market, size_t origin,
                         size_t search_from)
{
    size_t column = search_from;
    while (column < contract->column_count && contract->origins[column] != origin)
        column++;
    if (column == contract->column_count) {
        contract->origins[contract->column_count++] = origin;
        contract->today[column] = market->today[origin];
    }
    return column;
}

static int compare_assets(const cvr_position *a, const cvr_position *b)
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
    const cvr_position *a = left;
    const cvr_position *b = right;
    int order = (int)b->priced - (int)a->priced;
    order = order ? order : compare_assets(a, b);
    order = order ? order : compare_numbers(a->maturity, b->maturity);
    order = order ? order : compare_numbers(a->strike, b->strike);
    return order ? order : compare_numbers(a->amount, b->amount);
}

/* Returns how many positions there are. */
static size_t add_positions(cvr_contract *contract, const cvr_builder *builder,
                            const cvr_market *market, const cvr_netting_set *set)
{
    const cvr_case *book = builder->drivers->book;
    size_t count = 0;
    for (size_t t = set->first_trade; t < set->first_trade + set->trade_count; t++) {
        const cvr_trade *trade = &book->trades[t];
        size_t piece = builder->kinds->payoff(trade->payoff)->is_linear ? 1 : trade->holding_count;
        for (size_t first = 0; trade->maturity > 0 && first < trade->holding_count;
             first += piece) {
            cvr_position position = position_of(builder, trade, first, piece);
            for (cvr_holding *h = position.holdings; h < position.holdings + position.holding_count;
                 h++)
                h->asset = column_for(contract, market, h->asset, 0);
            position.memory = market->memories[t];
            contract->priced_count += position.priced;
            contract->positions[count++] = position;
        }
    }
    contract->asset_count = contract->column_count;
    for (cvr_position *p = contract->positions; p < contract->positions + count; p++)
        if (p->payoff->remember)
            p->memory = column_for(contract, market, p->memory, contract->column_count);
    qsort(contract->positions, count, sizeof *contract->positions, priced_then_by_group);
    return count;
}

static cvr_group make_group(const cvr_contract *contract, cvr_route_order order, size_t *columns,
                            cvr_arena *arena)
{
    const cvr_position *first = order.positions;
    bool plain = !contract->collateralised;
    order.end = 0;
    for (const cvr_position *p = first; p < first + order.position_count; p++) {
        order.end = fmax(order.end, p->maturity);
        plain &= !p->payoff->remember && !cvr_is_basket(p);
    }
    for (size_t h = 0; h < first->holding_count; h++)
        columns[h] = first->holdings[h].asset;
    order.columns = columns;
    order.column_count = first->holding_count;
    order.settles = true;

    cvr_group group = {.route = cvr_route_make(&order, arena)};
    group.by_growth = !arena->failed && plain && group.route.movers->model->lognormal;
    if (group.by_growth)
        group.route.movers->column = 0;
    return group;
}

static void add_groups(cvr_contract *contract, cvr_route_order order, size_t *columns,
                       cvr_arena *arena)
{
    const cvr_position *end = order.positions + order.position_count;
    for (const cvr_position *first = order.positions + contract->priced_count; first < end;) {
        const cvr_position *next = first;
        while (next < end && compare_assets(first, next) == 0)
            next++;
        order.positions = first;
        order.position_count = (size_t)(next - first);
        cvr_group group = make_group(contract, order, columns, arena);
        contract->all_by_growth = group.by_growth && group.route.refines &&
                                  (contract->all_by_growth || contract->group_count == 0);
        contract->groups[contract->group_count++] = group;
        contract->groups_refine |= group.route.refines;
        first = next;
    }
}

static void add_routes(cvr_contract *contract, const cvr_builder *builder, size_t position_count,
                       double last_maturity)
{
    const cvr_case *book = builder->drivers->book;
    size_t *columns = CVR_NEW(builder->arena, size_t, contract->asset_count);
    contract->groups = CVR_NEW(builder->arena, cvr_group, position_count - contract->priced_count);
    if (builder->arena->failed)
        return;
    for (size_t c = 0; c < contract->asset_count; c++)
        columns[c] = c;
    cvr_route_order order = {builder->kinds,        builder->drivers, contract->origins,
                             contract->asset_count, columns,          position_count,
                             contract->positions,   book->horizon,    .exact = true};
    contract->to_horizon = cvr_route_make(&order, builder->arena);
    order.end = last_maturity;
    order.exact = book->sampling.exposure != CVR_EXPOSURE_SIMULATED;
    contract->to_default = cvr_route_make(&order, builder->arena);
    add_groups(contract, order, columns, builder->arena);
    contract->is_one_spot = !builder->arena->failed && contract->column_count == 1 &&
                            !contract->collateralised &&
                            contract->to_default.movers->model->lognormal;
    contract->has_levels = contract->to_default.refines || contract->group_count > 0;
}

cvr_contract cvr_contract_make(const cvr_builder *builder, const cvr_market *market,
                               const cvr_netting_set *set, double last_maturity)
{
    size_t holdings = 0;
    for (size_t t = 0; t < set->trade_count; t++)
        holdings += builder->drivers->book->trades[set->first_trade + t].holding_count;
    cvr_contract contract = {
        .origins = CVR_NEW(builder->arena, size_t, holdings + set->trade_count),
        .today = CVR_NEW(builder->arena, double, holdings + set->trade_count),
        .positions = CVR_NEW(builder->arena, cvr_position, holdings),
        .collateralised = set->collateralised,
        .threshold = set->threshold / builder->scale,
        .margin_period = set->collateralised ? set->margin_period : 0,
    };
    if (builder->arena->failed)
        return contract;
    size_t position_count = add_positions(&contract, builder, market, set);
    add_routes(&contract, builder, position_count, last_maturity);
    return contract;
}
