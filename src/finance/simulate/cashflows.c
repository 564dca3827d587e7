#include "finance/simulate/cashflows.h"

#include "finance/simulate/ledgers.h"
#include "finance/simulate/rates.h"
#include "finance/simulate/smile.h"

/* Only a cashflow that is paid after default counts. */
static const double *weights_of(const valued_rows *at, const cvr_cashflow *flow, double *room)
{
    if (flow->maturity > at->state->latest)
        return at->weights;
    const double *times = at->state->times[AT_DEFAULT];
    vec maturity = splat(flow->maturity);
    for (size_t i = 0, lanes = at->state->lanes; i < lanes; i += LANES)
        store(room + i, if_less(load(times + i), maturity, load(at->weights + i), splat(0)));
    return room;
}

static void add_up_basket(const pricer *with, const cvr_cashflow *flow, const double *rows,
                          cvr_payoff_block *block)
{
    block->level = with->baskets;
    for (size_t row = 0; row < block->rows * block->row_stride; row += block->row_stride) {
        for (size_t i = 0; i < block->lanes; i += LANES) {
            vec level = {0};
            for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count;
                 h++)
                level += h->weight * load(rows + row + h->asset * block->stride + i);
            store(with->baskets + row + i, level);
        }
    }
}

static void find_widths(const valued_rows *at, const cvr_cashflow *flow, double *widths)
{
    const double *starts = at->state->times[at->state->first_branch];
    for (size_t i = 0; i < at->state->lanes; i += LANES) {
        vec left = vec_max(splat(1e-24), flow->maturity - load(starts + i));
        store(widths + i, flow->smoothing * positive_sqrt(left));
    }
}

/* The columns of a block that no row has. */
typedef struct {
    double weights[MOST_LANES];
    double deviations[MOST_LANES];
} block_room;

ALWAYS_INLINE cvr_payoff_block block_of(const pricer *with, const valued_rows *at,
                                        const cvr_cashflow *flow, block_room *room)
{
    size_t stride = with->engine->stride;
    cvr_payoff_block block = {
        .side = flow->payoff->side,
        .strike = flow->strike,
        .fixings = (double)flow->trade->fixings,
        .barrier = flow->trade->barrier,
        .barrier_type = flow->trade->barrier_type,
        .amount = flow->amount * at->scale,
        .is_smoothed = flow->smoothing > 0,
        .lanes = at->state->lanes,
        .rows = at->rows,
        .row_stride = at->state->row_stride,
        .stride = stride,
        .deviation = flow->smoothing > 0 ? room->deviations : with->engine->ones,
        .level = at->states + flow->holdings->asset * stride,
        .growth = with->engine->ones,
        .memory = at->states + flow->memory * stride,
        .weight = weights_of(at, flow, room->weights),
        .value = at->values,
        .slope = at->deltas ? with->slopes : NULL,
    };
    if (block.is_smoothed)
        find_widths(at, flow, room->deviations);
    if (cvr_is_basket(flow))
        add_up_basket(with, flow, at->states, &block);
    return block;
}

static void add_deltas(const valued_rows *at, const cvr_cashflow *flow,
                       const cvr_payoff_block *block)
{
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++) {
        for (size_t row = 0; row < block->rows; row++) {
            size_t column = row * block->row_stride + h->asset * block->stride;
            const double *spots = at->states + column;
            const double *slope = block->slope + row * block->stride;
            const double *growth = block->growth + row * block->factor_stride;
            double *deltas = at->deltas + column;
            for (size_t i = 0, lanes = block->lanes; i < lanes; i += LANES)
                add_to(deltas + i,
                       h->weight * load(slope + i) * load(spots + i) * load(growth + i));
        }
    }
}

static void add_on_assets(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                          cvr_payoff_block *block)
{
    const cvr_path_plan *plan = &at->state->netting->to_default;
    const cvr_process *process = &plan->processes[flow->holdings->asset];
    bool has_rates = plan->has_rates;
    if (has_rates)
        discount_by_rates(with, at, flow, block);
    if (cvr_needs_smile(flow, process->model))
        price_with_smile(at, flow, process, block);
    else
        (flow->priced ? flow->payoff->price : flow->payoff->pay)(block);
    if (has_rates)
        add_discounted(with, at, flow, block);
    if (at->deltas)
        add_deltas(at, flow, block);
}

static void price_on_assets(const pricer *with, const valued_rows *at, const cvr_cashflow *flow)
{
    const cvr_path_plan *plan = &at->state->netting->to_default;
    const cvr_process *process = &plan->processes[flow->holdings->asset];
    block_room room;
    double *deviations = room.deviations;
    cvr_payoff_block block = block_of(with, at, flow, &room);
    block.deviation = deviations;
    block.growth = with->growth;
    for (size_t i = 0; !plan->has_rates && i < block.lanes; i += LANES) {
        vec left = positive_part(flow->maturity - load(at->times + i));
        store(with->growth + i, vec_exp(process->drift * left));
        store(deviations + i, vec_max(splat(1e-12), process->asset->vol * vec_sqrt(left)));
    }
    if (plan->has_rates && flow->payoff->is_linear)
        block.deviation = with->engine->ones;
    else if (plan->has_rates)
        find_deviations(with, at, flow, deviations);
    add_on_assets(with, at, flow, &block);
}

void price_flows(const pricer *with, const valued_rows *at)
{
    const cvr_netting_plan *netting = at->state->netting;
    const double work = 3 * (double)(at->rows * at->state->lanes);
    /* A sampled option on bonds that expires after the margin call and by default needs a price. */
    bool is_call = at->times != at->state->times[AT_DEFAULT];
    size_t count = is_call ? netting->cashflow_count : netting->priced_count;
    size_t currency = SIZE_MAX;
    for (const cvr_cashflow *flow = netting->cashflows; flow < netting->cashflows + count; flow++) {
        if (flow->last_payment <= at->state->earliest ||
            !(flow->priced || flow->last_payment > flow->maturity))
            continue;
        if (cvr_should_stop(with->engine->poll, work))
            return;
        if (netting->to_default.has_rates && flow->currency != currency)
            find_units(with, at, currency = flow->currency);
        (flow->payoff ? price_on_assets : price_on_bonds)(with, at, flow);
    }
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count;
         l++) {
        if (l->currency != currency)
            find_units(with, at, currency = l->currency);
        price_ledger(with, at, l);
    }
}

void pay_cashflow(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                  const double *growth)
{
    block_room room;
    if (at->state->netting->to_default.has_rates)
        find_units(with, at, flow->currency);
    if (!flow->payoff) {
        pay_on_bonds(with, at, flow, weights_of(at, flow, room.weights));
        return;
    }
    cvr_payoff_block block = block_of(with, at, flow, &room);
    block.growth = growth ? growth : block.growth;
    add_on_assets(with, at, flow, &block);
}

void pay_draws(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
               const cvr_draws *draws)
{
    block_room room;
    cvr_payoff_block block = block_of(with, at, flow, &room);
    block.draws = *draws;
    block.delta = at->deltas ? at->deltas + flow->holdings->asset * block.stride : NULL;
    flow->payoff->pay(&block);
}
