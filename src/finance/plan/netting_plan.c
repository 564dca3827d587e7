#include "finance/plan/netting_plan.h"

#include "base/array.h"
#include "finance/plan/joint_shares.h"
#include "finance/plan/smoothing.h"

#include <math.h>
#include <string.h>

static cvr_flows list_flows(const cvr_builder *builder, const cvr_trade *trades, size_t count,
                            cvr_arena *scratch)
{
    bool by_formula = builder->by_formula;
    size_t most = 0;
    size_t most_cashflows = 0;
    for (const cvr_trade *trade = trades; trade < trades + count; trade++) {
        most += cvr_most_flows(trade);
        most_cashflows += by_formula && trade->product == CVR_SWAP ? 0 : cvr_most_flows(trade);
    }
    cvr_flows flows = {builder->book,
                       builder->kinds,
                       by_formula,
                       builder->arena,
                       .cashflows = CVR_NEW(scratch, cvr_cashflow, most_cashflows),
                       .bonds = CVR_NEW(scratch, cvr_bond, most),
                       .fixings = CVR_NEW(scratch, cvr_fixing, most)};
    for (size_t t = 0; !scratch->failed && t < count; t++)
        cvr_add_trade(&flows, &trades[t]);
    if (!scratch->failed)
        cvr_net_flows(&flows);
    return flows;
}

static int compare_ledgers(cvr_ledger_key a, cvr_ledger_key b)
{
    if (a.currency != b.currency)
        return a.currency < b.currency ? -1 : 1;
    return CVR_ORDER(a.swaption, b.swaption);
}

/* Takes the flows of the first ledger off the front of the rest. */
static cvr_flows take_ledger(cvr_flows *rest)
{
    cvr_flows part = *rest;
    bool bond_is_first =
        rest->fixing_count == 0 ||
        (rest->bond_count > 0 && compare_ledgers(rest->bonds->ledger, rest->fixings->ledger) < 0);
    cvr_ledger_key key = bond_is_first ? rest->bonds->ledger : rest->fixings->ledger;
    for (; rest->bond_count && !compare_ledgers(rest->bonds->ledger, key); rest->bond_count--)
        rest->bonds++;
    for (; rest->fixing_count && !compare_ledgers(rest->fixings->ledger, key); rest->fixing_count--)
        rest->fixings++;
    part.bond_count -= rest->bond_count;
    part.fixing_count -= rest->fixing_count;
    return part;
}

static void add_ledgers(cvr_netting_plan *netting, const cvr_builder *builder, cvr_flows rest,
                        double margin_period)
{
    size_t count = 0;
    for (cvr_flows left = rest; left.bond_count + left.fixing_count > 0; count++)
        take_ledger(&left);
    netting->ledgers = CVR_NEW(builder->arena, cvr_ledger, count);
    while (!builder->arena->failed && netting->ledger_count < count) {
        cvr_flows part = take_ledger(&rest);
        cvr_ledger ledger = cvr_ledger_make(builder, &part, margin_period);
        netting->ledgers[netting->ledger_count++] = ledger;
        netting->price_work += ledger.work;
        netting->bias = fmax(netting->bias, ledger.bias);
        netting->strip_count += ledger.strip_count;
        netting->last_payment = fmax(netting->last_payment, ledger.last_payment);
    }
}

/* Its holdings must still name assets, not columns. */
static size_t *list_drivers(const cvr_case *book, const cvr_cashflow *flow, size_t *end)
{
    for (size_t h = 0; h < flow->holding_count; h++)
        end = cvr_list_asset_drivers(book, flow->holdings[h].asset, end);
    return flow->payoff ? end : cvr_list_currency_drivers(book, flow->currency, end);
}

static void lay_out(cvr_netting_plan *netting, const cvr_builder *builder, cvr_arena *scratch)
{
    const cvr_cashflow *flows = netting->cashflows;
    size_t most = netting->ledger_count;
    size_t memories = netting->strip_count;
    for (const cvr_cashflow *flow = flows; flow < flows + netting->cashflow_count; flow++) {
        most += flow->holding_count + 1;
        memories += flow->payoff && flow->payoff->observer;
    }
    size_t *drivers = CVR_NEW(scratch, size_t, most * CVR_MOST_DEPENDENCIES);
    if (!drivers)
        return;
    size_t *end = drivers;
    for (const cvr_cashflow *flow = flows; flow < flows + netting->cashflow_count; flow++)
        end = list_drivers(builder->book, flow, end);
    for (size_t i = 0; i < netting->ledger_count; i++)
        end = cvr_list_currency_drivers(builder->book, netting->ledgers[i].currency, end);
    size_t count = cvr_distinct_drivers(drivers, (size_t)(end - drivers));
    netting->layout = cvr_layout_make(builder, drivers, count, memories);
}

/* Cashflows that keep the same memory share its column. */
static void place_cashflow(cvr_layout *layout, cvr_cashflow *flow)
{
    for (cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++)
        h->asset = cvr_column_of(layout, h->asset);
    if (!flow->payoff || !flow->payoff->observer)
        return;
    size_t fixings = flow->payoff->observer->fix ? flow->trade->fixings : 0;
    cvr_memory memory = {flow->payoff->observer, flow->holdings->asset, fixings,
                         fixings > 0 ? flow->maturity : 0, .level = flow->trade->barrier};
    size_t m = 0;
    while (m < layout->memory_count && cvr_compare_memories(&layout->memories[m], &memory) != 0)
        m++;
    flow->memory =
        m < layout->memory_count ? layout->memories[m].column : cvr_add_memory(layout, memory);
    cvr_widen(&layout->memories[m].maturities, (cvr_time_range){flow->maturity, flow->maturity});
}

/* At most one of a strip's coupons is running at the horizon, and its fixing is part of the
 * scenario. A large book has such fixings all the time, so they are moved to a fine grid. */
static void place_strip(const cvr_builder *builder, cvr_layout *layout, size_t currency,
                        cvr_strip *strip)
{
    enum { MANY_TRADES = 1000, GRID = 128 };
    const cvr_case *book = builder->book;
    cvr_currency_columns columns = cvr_columns_of(book, layout, currency);
    strip->source =
        strip->kind == CVR_OVERNIGHT_RATE ? columns.extras + CVR_LOG_ACCOUNT : columns.rate;
    size_t period = strip->count;
    while (period > 0 && strip->starts[period * strip->stride] > book->horizon)
        period--;
    const size_t at = period * strip->stride;
    double time = strip->starts[at] <= book->horizon ? strip->starts[at] : 0;
    double moved = book->horizon * (round(time / book->horizon * GRID) / GRID);
    if (book->trade_count > MANY_TRADES && moved != time)
        cvr_set_fixing(strip, period, time = moved, strip->amounts[at], columns.terms);
    strip->memory =
        cvr_add_memory(layout, (cvr_memory){builder->kinds->sum_of_fixings, strip->source, time > 0,
                                            .last_fixing = time});
}

static bool on_same_drivers(const cvr_cashflow *a, const cvr_cashflow *b)
{
    bool same = a->currency == b->currency && a->holding_count == b->holding_count;
    for (size_t h = 0; same && h < a->holding_count; h++)
        same = a->holdings[h].asset == b->holdings[h].asset;
    return same;
}

/* Narrows a spec that has the group's cashflows to the drivers and memories that they need. */
static void narrow_to_group(const cvr_case *book, cvr_path_spec *spec, cvr_arena *scratch)
{
    const cvr_cashflow *first = spec->cashflows;
    size_t *drivers = CVR_NEW(scratch, size_t, (first->holding_count + 1) * CVR_MOST_DEPENDENCIES);
    cvr_memory *memories = CVR_NEW(scratch, cvr_memory, spec->memory_count);
    if (scratch->failed)
        return;
    size_t *end = cvr_list_currency_drivers(book, first->currency, drivers);
    for (size_t h = 0; h < first->holding_count; h++)
        end = cvr_list_asset_drivers(book, spec->layout->drivers[first->holdings[h].asset], end);
    spec->driver_count = cvr_distinct_drivers(drivers, (size_t)(end - drivers));
    spec->drivers = drivers;
    size_t kept = 0;
    for (const cvr_memory *m = spec->memories; m < spec->memories + spec->memory_count; m++) {
        const cvr_cashflow *flow = first;
        while (flow < first + spec->cashflow_count && flow->memory != m->column)
            flow++;
        if (flow < first + spec->cashflow_count)
            memories[kept++] = *m;
    }
    spec->memories = memories;
    spec->memory_count = kept;
}

static cvr_group make_group(const cvr_builder *builder, cvr_path_spec spec, bool is_margined,
                            cvr_arena *scratch)
{
    const cvr_cashflow *first = spec.cashflows;
    bool plain = !is_margined;
    spec.end = 0;
    for (const cvr_cashflow *flow = first; flow < first + spec.cashflow_count; flow++) {
        spec.end = fmax(spec.end, flow->maturity);
        plain &= flow->payoff && !flow->payoff->observer && !cvr_is_basket(flow);
    }
    narrow_to_group(builder->book, &spec, scratch);
    cvr_group group = {.plan = cvr_path_plan_make(builder, &spec), .effort = 1};
    if (builder->arena->failed)
        return group;
    group.tilt = cvr_tilt_make(builder, &group.plan, first, spec.cashflow_count, 0, spec.end);
    if (group.tilt.reach <= CVR_FAR_REACH)
        group.tilt.count = 0;
    group.by_growth = plain && !group.plan.has_rates && group.tilt.count == 0 &&
                      group.plan.processes->model->lognormal;
    if (group.by_growth)
        group.plan.processes->column = 0;
    return group;
}

static void add_groups(cvr_netting_plan *netting, const cvr_builder *builder, cvr_path_spec spec,
                       bool is_margined, cvr_arena *scratch)
{
    const cvr_cashflow *end = netting->cashflows + netting->cashflow_count;
    const cvr_cashflow *first = netting->cashflows + netting->priced_count;
    size_t count = 0;
    for (const cvr_cashflow *flow = first; flow < end; flow++)
        count += flow == first || !on_same_drivers(flow - 1, flow);
    netting->groups = CVR_NEW(builder->arena, cvr_group, count);
    netting->all_by_growth = count > 0;
    for (const cvr_cashflow *next = first; !builder->arena->failed && first < end; first = next) {
        while (next < end && on_same_drivers(first, next))
            next++;
        spec.cashflows = first;
        spec.cashflow_count = (size_t)(next - first);
        cvr_group group = make_group(builder, spec, is_margined, scratch);
        netting->groups[netting->group_count++] = group;
        netting->all_by_growth &= group.by_growth && group.plan.refines;
        netting->groups_refine |= group.plan.refines;
    }
}

static void add_paths(cvr_netting_plan *netting, const cvr_builder *builder, bool is_margined,
                      cvr_arena *scratch)
{
    const cvr_case *book = builder->book;
    const cvr_layout *layout = &netting->layout;
    const cvr_joint_shares joint =
        cvr_joint_shares_of(builder, layout, netting->cashflows, netting->cashflow_count);
    cvr_path_spec spec = {
        layout,           layout->driver_count, layout->drivers, layout->memory_count,
        layout->memories, .end = book->horizon, .exact = true,   .joint = &joint};
    netting->to_horizon = cvr_path_plan_make(builder, &spec);
    spec.memory_count -= netting->strip_count; /* after the horizon each lane has its own dates */
    spec.end = fmin(netting->last_payment, builder->band_end > 0 ? builder->band_end : INFINITY);
    spec.exact = builder->by_formula;
    netting->to_default = cvr_path_plan_make(builder, &spec);
    netting->bias += netting->to_default.bias;
    add_groups(netting, builder, spec, is_margined, scratch);
    if (!builder->arena->failed)
        cvr_share_effort(book, netting);
    netting->has_levels = netting->to_default.refines || netting->group_count > 0;
    netting->is_one_spot = !builder->arena->failed && layout->column_count == 1 && !is_margined &&
                           netting->to_default.processes->model->lognormal;
}

static double price_work(const cvr_builder *builder, const cvr_layout *layout,
                         const cvr_cashflow *flow)
{
    if (!flow->payoff)
        return 6 * (double)flow->bond_count;
    if (cvr_needs_smile(flow, cvr_model_of(builder, layout->drivers[flow->holdings->asset])))
        return 400;
    return (builder->book->currency_count > 0 ? 16 : 0) + (flow->payoff->is_linear ? 2 : 8) +
           (flow->trade->barrier > 0 ? 24 : 0);
}

static void place_flows(cvr_netting_plan *netting, const cvr_builder *builder)
{
    for (size_t i = 0; i < netting->cashflow_count; i++) {
        cvr_cashflow *flow = &netting->cashflows[i];
        flow->smoothing = cvr_smoothing_of(builder, flow);
        netting->bias = fmax(netting->bias, flow->smoothing > 0 ? CVR_SMOOTHING_BIAS : 0);
        place_cashflow(&netting->layout, flow);
        netting->priced_count += flow->priced;
        flow->work = flow->priced ? price_work(builder, &netting->layout, flow) : 0;
        netting->price_work += flow->work;
        netting->last_payment = fmax(netting->last_payment, flow->last_payment);
    }
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count; l++)
        for (size_t s = 0; s < l->strip_count; s++)
            place_strip(builder, &netting->layout, l->currency, &l->strips[s]);
}

cvr_netting_plan cvr_netting_plan_make(const cvr_builder *builder, const cvr_trade *trades,
                                       size_t count, const cvr_netting_set *set)
{
    const bool is_margined = set && set->collateralised;
    cvr_arena *arena = builder->arena;
    cvr_arena scratch = {0};
    cvr_flows flows = list_flows(builder, trades, count, &scratch);
    cvr_netting_plan netting = {.cashflow_count = flows.cashflow_count,
                                .cashflows = CVR_NEW(arena, cvr_cashflow, flows.cashflow_count)};
    if (!arena->failed && !scratch.failed) {
        memcpy(netting.cashflows, flows.cashflows, flows.cashflow_count * sizeof *flows.cashflows);
        add_ledgers(&netting, builder, flows, is_margined ? set->margin_period : 0);
        lay_out(&netting, builder, &scratch);
    }
    if (!arena->failed && netting.layout.drivers)
        place_flows(&netting, builder);
    if (!arena->failed && netting.last_payment > 0 && !scratch.failed)
        add_paths(&netting, builder, is_margined, &scratch);
    arena->failed |= scratch.failed;
    if (!arena->failed && is_margined && set->initial_margin > 0)
        netting.parts = cvr_parts_of(builder, &netting);
    cvr_arena_free(&scratch);
    return netting;
}
