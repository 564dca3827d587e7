#include "finance/simulate/ledgers.h"

#include "finance/simulate/rates.h"

/* Where the terms of the period that each lane's time lies in are. Neighbouring strips may share
 * their periods, and then also the search. */
typedef struct {
    const double *ends;
    uint32_t places[LANES];
} periods;

/* False, and no search, if all the periods are over. */
ALWAYS_INLINE bool find_periods(periods *found, const cvr_strip *strip, vec time)
{
    if (found->ends == strip->ends)
        return true;
    if (!less_mask(time, splat(strip->ends[strip->count - 1])))
        return false;
    count_passed(strip->ends, strip->count, time, found->places);
    store_places(found->places, load_places(found->places) * (uint32_t)strip->stride);
    found->ends = strip->ends;
    return true;
}

void find_fixing_dates(const cvr_strip *strips, size_t count, const double *times, size_t lanes,
                       double *dates, size_t stride)
{
    for (size_t i = 0; i < lanes; i += LANES) {
        periods running = {0};
        for (size_t s = 0; s < count; s++)
            store(dates + s * stride + i, find_periods(&running, &strips[s], load(times + i))
                                              ? gather(strips[s].starts, running.places)
                                              : splat(CVR_NEVER));
    }
}

/* One vector of lanes of a ledger, in its own currency. */
typedef struct {
    const valued_rows *at;
    currency_state in;
    size_t stride;
    const double *states;
    vec time;
    vec default_time;
    vec variance;
    periods running;
    vec values[MOST_ROWS];
    vec slopes[MOST_ROWS]; /* in the short rate at `time` */
} ledger_lanes;

ALWAYS_INLINE vec column_in(const ledger_lanes *lanes, size_t row, size_t offset)
{
    return load(lanes->states + row * lanes->at->state->row_stride + offset);
}

/* The series and its derivative, by Clenshaw's recurrence for He[k+1] = z He[k] - k zeta He[k-1].
 */
ALWAYS_INLINE vec hermite_series(const vec *moments, size_t order, vec z, vec zeta, vec *slope)
{
    vec next = {0};
    vec after = {0};
    vec next_slope = {0};
    vec after_slope = {0};
    vec k_zeta = (double)order * zeta;
    for (size_t k = order; k-- > 0; k_zeta -= zeta) {
        vec here = (moments[k] - k_zeta * after) + z * next;
        vec here_slope = (next - k_zeta * after_slope) + z * next_slope;
        after = next;
        next = here;
        after_slope = next_slope;
        next_slope = here_slope;
    }
    *slope = next_slope;
    return next;
}

ALWAYS_INLINE void add_bonds(ledger_lanes *lanes, const cvr_ledger *ledger)
{
    const double a = lanes->in.terms->mean_reversion;
    uint32_t rows[LANES];
    count_passed(ledger->ends, ledger->row_count, lanes->default_time, rows);
    vec shrink = vec_exp(-a * positive_part(gather(ledger->ends, rows) - lanes->time));
    vec loading = bond_loading(a, positive_part(ledger->last_date - lanes->time));
    store_places(rows, load_places(rows) * (uint32_t)ledger->order);
    vec moments[CVR_MOST_MOMENTS];
    for (size_t k = 0; k < ledger->order; k++)
        moments[k] = gather(ledger->moments + k, rows);
    for (size_t row = 0; row < lanes->at->rows; row++) {
        vec rate = column_in(lanes, row, lanes->in.rate);
        vec last_bond = vec_exp(log_bond(loading, rate, lanes->variance));
        vec slope;
        vec sum =
            hermite_series(moments, ledger->order, shrink * (rate + loading * lanes->variance),
                           shrink * shrink * lanes->variance, &slope);
        lanes->values[row] = last_bond * sum;
        lanes->slopes[row] = last_bond * (shrink * slope - loading * sum);
    }
}

/* The period of a strip that runs at default, if any does. */
typedef struct {
    vec amount;
    vec lag; /* from its start to the time of valuation */
    vec to_start;
    vec to_end;
    vec loading;
    vec offset;
    vec strike;
} running_period;

ALWAYS_INLINE running_period period_of(const ledger_lanes *lanes, const cvr_strip *strip)
{
    const double a = lanes->in.terms->mean_reversion;
    const uint32_t *places = lanes->running.places;
    vec start = gather(strip->starts, places);
    running_period period = {
        .amount = if_less(lanes->default_time, start, splat(0), gather(strip->amounts, places)),
        .lag = lanes->time - vec_min(start, lanes->default_time),
        .loading = gather(strip->loadings, places),
        .offset = gather(strip->offsets, places),
    };
    period.to_start = bond_loading(a, -period.lag);
    period.to_end = chain_loadings(a, period.to_start, period.loading);
    if (strip->kind == CVR_OVERNIGHT_RATE)
        period.offset -= curve_integral(&lanes->in.terms->curve, lanes->time);
    else if (strip->kind != CVR_TERM_RATE)
        period.strike = gather(strip->strikes, places);
    return period;
}

/* Until it is fixed a coupon is worth a bond to its start. A table already holds it as that. */
ALWAYS_INLINE void add_coupon(ledger_lanes *lanes, const cvr_strip *strip, bool is_in_table)
{
    if (!find_periods(&lanes->running, strip, lanes->default_time))
        return;
    const running_period period = period_of(lanes, strip);
    if (!less_mask(splat(0), vec_abs(period.amount)))
        return;
    for (size_t row = 0; row < lanes->at->rows; row++) {
        vec rate = column_in(lanes, row, lanes->in.rate);
        vec recorded = column_in(lanes, row, strip->memory * lanes->stride);
        vec growth = period.offset + period.loading * recorded;
        vec paid = log_bond(period.to_end, rate, lanes->variance);
        vec unfixed = {0};
        vec fixed;
        if (strip->kind == CVR_CAPPED_RATE || strip->kind == CVR_FLOORED_RATE) {
            vec excess = vec_exp(growth) - period.strike;
            fixed =
                vec_exp(paid) * positive_part(strip->kind == CVR_CAPPED_RATE ? excess : -excess);
        } else {
            vec accrued = period.offset + column_in(lanes, row, lanes->in.account) - recorded;
            fixed = vec_exp(strip->kind == CVR_TERM_RATE ? growth + paid : accrued);
            unfixed = vec_exp(log_bond(period.to_start, rate, lanes->variance));
        }
        vec value = if_less(period.lag, splat(0), unfixed, fixed);
        lanes->values[row] += period.amount * (is_in_table ? value - unfixed : value);
    }
}

ALWAYS_INLINE vec if_exercised(const ledger_lanes *lanes, const cvr_strip *exercise, size_t row,
                               vec then)
{
    vec gain = *exercise->amounts *
               (column_in(lanes, row, exercise->memory * lanes->stride) - *exercise->strikes);
    return if_less(lanes->time, splat(*exercise->starts), splat(0), if_positive(gain, then));
}

void price_ledger(const pricer *with, const valued_rows *at, const cvr_ledger *ledger)
{
    ledger_lanes lanes;
    lanes.at = at;
    lanes.in = state_of(with, at, ledger->currency);
    lanes.stride = with->engine->stride;
    const double a = lanes.in.terms->mean_reversion;
    const bool is_optional = ledger->strip_count > 0 && ledger->strips->kind == CVR_EXERCISE;
    for (size_t i = 0;
         i < at->state->lanes && !cvr_should_stop(with->engine->poll, LANES * ledger->work);
         i += LANES) {
        lanes.states = at->states + i;
        lanes.time = load(at->times + i);
        lanes.default_time = load(at->state->times[AT_DEFAULT] + i);
        lanes.variance = column_in(&lanes, 0, lanes.in.variance);
        lanes.running = (periods){0};
        if (!less_mask(lanes.default_time, splat(ledger->last_payment)) ||
            (is_optional &&
             less_mask(lanes.time, splat(*ledger->strips->starts)) == (1U << LANES) - 1))
            continue;
        for (size_t row = 0; row < at->rows; row++)
            lanes.values[row] = lanes.slopes[row] = splat(0);
        if (ledger->row_count > 0)
            add_bonds(&lanes, ledger);
        for (size_t s = is_optional; s < ledger->strip_count; s++)
            add_coupon(&lanes, &ledger->strips[s], ledger->has_unfixed_coupons);
        vec lead = bond_loading(a, lanes.time - with->drivers->book->horizon);
        for (size_t row = 0; row < at->rows; row++) {
            vec unit = load(with->units + row * lanes.stride + i);
            unit = is_optional ? if_exercised(&lanes, ledger->strips, row, unit) : unit;
            add_value(with, at, &lanes.in, row, i, unit * lanes.values[row],
                      unit * ((1 - a * lead) * lanes.slopes[row] - lead * lanes.values[row]));
        }
    }
}
