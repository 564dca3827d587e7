/* The hedges' gain in a scenario: their value at the horizon, over the bank account, less today's
 * value of the same flows. It needs no inner sample. */
#include "finance/estimator/cva_problem.h"

#include "finance/market/hull_white.h"
#include "finance/simulate/cashflows.h"
#include "finance/simulate/formulas.h"

void prepare_hedges(cva_problem *self)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_case *book = portfolio->book;
    size_t row = portfolio->hedges->layout.column_count * self->sampler.engine.stride;
    hedge_book *hedges = &self->hedges;
    hedges->states = CVR_NEW(&self->arena, double, row);
    hedges->deltas = CVR_NEW(&self->arena, double, row);
    hedges->cds = CVR_NEW(&self->arena, cvr_cds_plan, book->cds_count);
    if (self->arena.failed)
        return;
    hedges->value_today = value_today(&self->sampler.valuation.prices, portfolio->hedges,
                                      book->horizon, hedges->states);
    size_t most_points = 0;
    for (size_t i = 0; i < book->cds_count; i++) {
        hedges->cds[i] = cvr_cds_plan_make(book, &book->cds[i], book->horizon, &self->arena);
        hedges->value_today += hedges->cds[i].value_today;
        most_points = hedges->cds[i].count > most_points ? hedges->cds[i].count : most_points;
    }
    hedges->bonds = CVR_NEW(&self->arena, double, whole_vectors(most_points));
}

/* In up to a tile's width of scenarios. */
static void value_trades(const cva_problem *self, size_t first, size_t count, double *values,
                         bool with_deltas)
{
    const cvr_netting_plan *netting = self->portfolio.hedges;
    const hedge_book *hedges = &self->hedges;
    const stepper *engine = &self->sampler.engine;
    const double horizon = self->portfolio.book->horizon;
    double times[MOST_LANES];
    fill_column(times, horizon, count);
    fill_column(values, 0, count);
    clear_columns(hedges->deltas, with_deltas ? netting->layout.column_count : 0, engine->stride,
                  count);
    for (size_t c = 0; c < netting->layout.column_count; c++)
        copy_column(hedges->states + c * engine->stride,
                    self->scenarios.states + netting->origins[c] * self->scenarios.stride + first,
                    count);
    const defaults state = {netting,          count, 1, .times = {times}, .earliest = horizon,
                            .latest = horizon};
    price_flows(&self->sampler.valuation.prices,
                &(valued_rows){&state, 1, hedges->states, times, engine->ones, 1, values,
                               with_deltas ? hedges->deltas : NULL});
}

/* Each point's bond in a scenario, over the bank account and over today's discount factor. */
static void find_bonds(const cva_problem *self, const cvr_cds_plan *cds, size_t scenario)
{
    const cvr_case *book = self->portfolio.book;
    if (book->currency_count == 0) {
        fill_column(self->hedges.bonds, 1, cds->count);
        return;
    }
    const size_t stride = self->scenarios.stride;
    const double *state = self->scenarios.states + scenario;
    cvr_currency_columns base = cvr_columns_of(book, &self->portfolio.market.layout, 0);
    vec rate = splat(state[base.rate * stride]);
    vec variance = splat(state[(base.extras + CVR_RATE_VARIANCE) * stride]);
    vec surprise = curve_integral(&base.terms->curve, splat(book->horizon)) -
                   state[(base.extras + CVR_LOG_ACCOUNT) * stride];
    for (size_t i = 0; i < cds->count; i += LANES)
        store(self->hedges.bonds + i,
              vec_exp(surprise + log_bond(load(cds->loadings + i), rate, variance)));
}

static double cds_value(const cvr_cds_plan *cds, const double *bonds, double hazard_scale)
{
    vec sum = {0};
    for (size_t i = 0; i < cds->count; i += LANES)
        sum += load(bonds + i) * vec_exp(-hazard_scale * load(cds->hazards_since + i)) *
               (hazard_scale * load(cds->protections + i) - load(cds->premiums + i));
    return lane_sum(sum);
}

static double hazard_scale_of(const cva_problem *self, const cvr_cds_plan *cds, size_t scenario)
{
    return self->scenarios.hazard_scales[cds->reference * self->scenarios.stride + scenario];
}

void subtract_hedges(const cva_problem *self, size_t count, double *losses)
{
    const size_t nodes = self->scenarios.node_count;
    const size_t width = self->sampler.engine.width;
    const double per_scale = 1 / self->portfolio.scale;
    double values[MOST_LANES];
    for (size_t s = 0; has_hedges(self) && s < count; s++, losses += nodes) {
        if (s % width == 0)
            value_trades(self, s, smaller(width, count - s), values, false);
        for (size_t k = 0; k < nodes; k++)
            losses[k] -= per_scale * (values[s % width] - self->hedges.value_today);
        for (size_t i = 0; i < self->portfolio.book->cds_count; i++) {
            const cvr_cds_plan *cds = &self->hedges.cds[i];
            const double *along = self->scenarios.node_scales + cds->reference * self->known.nodes;
            if (cvr_should_stop(self->sampler.engine.poll, (double)(nodes * cds->count)))
                return;
            find_bonds(self, cds, s);
            for (size_t k = 0; k < nodes; k++)
                losses[k] -= per_scale *
                             cds_value(cds, self->hedges.bonds,
                                       hazard_scale_of(self, cds, s) * (nodes > 1 ? along[k] : 1));
        }
    }
}

void subtract_hedges_slopes(const cva_problem *self, size_t count, double *slopes)
{
    const cvr_portfolio *portfolio = &self->portfolio;
    const cvr_layout *layout = &portfolio->hedges->layout;
    const stepper *engine = &self->sampler.engine;
    const double weight = 1 / (portfolio->scale * (double)count);
    double values[MOST_LANES];
    for (size_t first = 0; first < count; first += engine->width) {
        size_t lanes = smaller(engine->width, count - first);
        value_trades(self, first, lanes, values, true);
        for (size_t c = 0; c < layout->driver_count; c++)
            slopes[layout->drivers[c]] -=
                weight * portfolio->market.moves[layout->drivers[c]].deviation *
                column_sum(self->hedges.deltas + c * engine->stride, lanes);
    }
    const double bump = 1e-4;
    for (size_t i = 0; i < portfolio->book->cds_count; i++)
        for (size_t s = 0; s < count; s++) {
            const cvr_cds_plan *cds = &self->hedges.cds[i];
            double scale = hazard_scale_of(self, cds, s);
            find_bonds(self, cds, s);
            double rise = cds_value(cds, self->hedges.bonds, scale * (1 + bump)) -
                          cds_value(cds, self->hedges.bonds, scale);
            slopes[cvr_market_drivers(portfolio->book) + cds->reference] -=
                weight * portfolio->laws[cds->reference].shock * rise / bump;
        }
}
