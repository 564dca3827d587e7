#include "finance/simulate/rates.h"

#include "finance/market/curve.h"
#include "mlmc/gauss_legendre.h"

void find_units(const pricer *with, const valued_rows *at, size_t currency)
{
    const currency_state in = state_of(with, at, currency);
    const size_t numeraire = state_of(with, at, 0).account;
    for (size_t i = 0; i < at->state->lanes; i += LANES) {
        vec undiscount = curve_integral(&in.terms->curve, load(at->times + i));
        for (size_t row = 0; row < at->rows; row++) {
            const double *state = at->states + row * at->state->row_stride + i;
            vec unit = vec_exp(undiscount - load(state + numeraire));
            store(with->units + row * with->engine->stride + i,
                  in.fx == CVR_NO_COLUMN ? unit : unit * load(state + in.fx));
        }
    }
}

static const cvr_process *underlying_of(const valued_rows *at, const cvr_cashflow *flow)
{
    return &at->state->netting->to_default.processes[flow->holdings->asset];
}

/* The forward moves with the asset, against its currency's bond, and with a foreign one's. */
enum { FORWARD_DRIVERS = 3 };

typedef struct {
    size_t count;
    const cvr_process *processes[FORWARD_DRIVERS];
    double products[FORWARD_DRIVERS][FORWARD_DRIVERS]; /* of their signs and correlation */
    double pace;
} forward_drivers;

static forward_drivers drivers_of(const pricer *with, const valued_rows *at,
                                  const cvr_cashflow *flow)
{
    const cvr_netting_plan *netting = at->state->netting;
    const cvr_linked_drivers *linked = &with->drivers->linked;
    const cvr_process *asset = underlying_of(at, flow);
    const size_t currencies[] = {flow->currency, asset->asset->foreign};
    forward_drivers found = {.count = asset->asset->foreign > 0 ? 3 : 2, .processes = {asset}};
    for (size_t k = 1; k < found.count; k++) {
        size_t column =
            cvr_columns_of(with->drivers->book, &netting->layout, currencies[k - 1]).rate;
        found.processes[k] = &netting->to_default.processes[column];
        found.pace = fmax(found.pace, fabs(found.processes[k]->currency->mean_reversion));
    }
    for (size_t j = 0; j < found.count; j++)
        for (size_t k = 0; k < found.count; k++)
            found.products[j][k] = ((j == 2) == (k == 2) ? 1 : -1) *
                                   linked->matrix[found.processes[j]->driver * linked->size +
                                                  found.processes[k]->driver];
    return found;
}

ALWAYS_INLINE vec variance_rate(const forward_drivers *of, const double *vols, vec left)
{
    vec loadings[FORWARD_DRIVERS] = {splat(vols[0])};
    for (size_t k = 1; k < of->count; k++)
        loadings[k] = vols[k] * bond_loading(of->processes[k]->currency->mean_reversion, left);
    vec variance = {0};
    for (size_t j = 0; j < of->count; j++)
        for (size_t k = 0; k < of->count; k++)
            variance += of->products[j][k] * loadings[j] * loadings[k];
    return variance;
}

/* By Gauss-Legendre, over pieces in which the volatilities are constant and |a| * span <= 1. */
void find_deviations(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                     double *deviations)
{
    const forward_drivers of = drivers_of(with, at, flow);
    const size_t lanes = at->state->lanes;
    fill_column(deviations, 0, lanes);
    double to = 0;
    while (to < flow->maturity) {
        const double from = to;
        double vols[FORWARD_DRIVERS] = {0};
        to = fmin(flow->maturity, from + 1 / (of.pace + 1e-9));
        for (size_t k = 0; k < of.count; k++) {
            const cvr_process *process = of.processes[k];
            vols[k] = process->vols ? cvr_vol_after(process->vols, from) : process->asset->vol;
            to = process->vols ? fmin(to, cvr_next_vol_change(process->vols, from)) : to;
        }
        for (size_t i = 0; i < lanes; i += LANES) {
            vec span = positive_part(to - vec_max(splat(from), load(at->times + i)));
            for (size_t n = 0; n < CVR_GAUSS_POINTS; n++)
                add_to(
                    deviations + i,
                    CVR_GAUSS_WEIGHTS[n] * span *
                        variance_rate(&of, vols, flow->maturity - to + CVR_GAUSS_NODES[n] * span));
        }
    }
    for (size_t i = 0; i < lanes; i += LANES)
        store(deviations + i, positive_sqrt(vec_max(splat(1e-24), load(deviations + i))));
}

/* Writes the log of each row's bond to the maturity, over its forward price as of today, and
 * returns the log of that price. */
ALWAYS_INLINE vec find_bonds(const valued_rows *at, const currency_state *in, double maturity,
                             size_t i, vec *bonds)
{
    vec time = vec_min(splat(maturity), load(at->times + i));
    vec loading = bond_loading(in->terms->mean_reversion, maturity - time);
    for (size_t row = 0; row < at->rows; row++) {
        const double *state = at->states + row * at->state->row_stride + i;
        bonds[row] = log_bond(loading, load(state + in->rate), load(state + in->variance));
    }
    return curve_integral(&in->terms->curve, time) -
           cvr_curve_integral(&in->terms->curve, maturity);
}

void discount_by_rates(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                       cvr_payoff_block *block)
{
    const cvr_asset *asset = underlying_of(at, flow)->asset;
    const currency_state own = state_of(with, at, flow->currency);
    const currency_state foreign = state_of(with, at, asset->foreign);
    for (size_t i = 0; i < block->lanes; i += LANES) {
        vec bonds[MOST_ROWS];
        vec foreign_bonds[MOST_ROWS];
        vec carry = -asset->dividend * positive_part(flow->maturity - load(at->times + i)) -
                    find_bonds(at, &own, flow->maturity, i, bonds);
        if (asset->foreign > 0)
            carry += find_bonds(at, &foreign, flow->maturity, i, foreign_bonds);
        for (size_t row = 0; row < at->rows; row++) {
            size_t to = row * block->stride + i;
            vec growth = carry - bonds[row];
            store(with->growth + to,
                  vec_exp(asset->foreign > 0 ? growth + foreign_bonds[row] : growth));
            store(with->weights + to,
                  load(block->weight + i) * load(with->units + to) * vec_exp(bonds[row]));
            store(with->values + to, splat(0));
        }
    }
    block->growth = with->growth;
    block->weight = with->weights;
    block->factor_stride = block->stride;
    block->value = with->values;
}

static double loading_from_horizon(const pricer *with, const currency_state *in, double time)
{
    return cvr_bond_loading(in->terms->mean_reversion, time - with->drivers->book->horizon);
}

void add_discounted(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                    const cvr_payoff_block *block)
{
    const cvr_asset *asset = underlying_of(at, flow)->asset;
    const currency_state own = state_of(with, at, flow->currency);
    const currency_state foreign = state_of(with, at, asset->foreign);
    double own_loading = loading_from_horizon(with, &own, flow->maturity);
    double foreign_loading = loading_from_horizon(with, &foreign, flow->maturity);
    for (size_t row = 0; row < at->rows; row++)
        for (size_t i = 0; i < block->lanes; i += LANES) {
            size_t from = row * block->stride + i;
            size_t column = row * block->row_stride + i;
            vec value = load(block->value + from);
            vec linear = load(with->slopes + from) * load(block->growth + from) *
                         load(block->level + column);
            add_value(with, at, &own, row, i, value, own_loading * (linear - value));
            if (at->deltas && asset->foreign > 0)
                add_to(at->deltas + column + foreign.rate, -foreign_loading * linear);
        }
}

/* Each bond counts by the chance of exercise under its own forward measure. */
void pay_on_bonds(const pricer *with, const valued_rows *at, const cvr_cashflow *flow,
                  const double *weights)
{
    const currency_state in = state_of(with, at, flow->currency);
    const double a = in.terms->mean_reversion;
    const double lead = loading_from_horizon(with, &in, flow->maturity);
    for (size_t i = 0; i < at->state->lanes; i += LANES) {
        vec weight = flow->amount * at->scale * load(weights + i);
        if (!less_mask(splat(0), vec_abs(weight)))
            continue;
        vec to_expiry = bond_loading(a, positive_part(flow->maturity - load(at->times + i)));
        vec decay = 1 - a * to_expiry;
        vec variance = load(at->states + in.variance + i);
        vec to_come = flow->rate_variance - decay * decay * variance;
        to_come = if_positive(to_expiry, positive_part(to_come));
        vec per_deviation = flow->side / positive_sqrt(vec_max(splat(1e-24), to_come));
        for (size_t row = 0; row < at->rows; row++) {
            vec rate = load(at->states + row * at->state->row_stride + in.rate + i);
            vec excess = decay * (rate + to_expiry * variance) - flow->strike;
            vec value = {0};
            vec slope = {0};
            for (const cvr_delivered_bond *b = flow->bonds; b < flow->bonds + flow->bond_count;
                 b++) {
                vec distance = (b->loading * to_come - excess) * per_deviation;
                vec part = b->amount * normal_tail(distance, bell(distance)) *
                           vec_exp(log_bond(to_expiry + decay * b->loading, rate, variance));
                value += part;
                slope -= (lead + (1 - a * lead) * b->loading) * part;
            }
            vec unit = weight * load(with->units + row * with->engine->stride + i);
            add_value(with, at, &in, row, i, unit * value, unit * slope);
        }
    }
}

/* From its expiry on, what is left of an option is in a ledger. One that is sampled needs a price
 * only where a path after default would start too late. */
void price_on_bonds(const pricer *with, const valued_rows *at, const cvr_cashflow *flow)
{
    double weights[MOST_LANES];
    for (size_t i = 0; i < at->state->lanes; i += LANES) {
        vec time = load(at->state->times[AT_DEFAULT] + i);
        vec weight =
            if_positive(flow->last_payment - time,
                        if_positive(flow->maturity - load(at->times + i), load(at->weights + i)));
        store(weights + i,
              flow->priced ? weight : weight - if_positive(flow->maturity - time, weight));
    }
    pay_on_bonds(with, at, flow, weights);
}
