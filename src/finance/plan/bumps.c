#include "finance/plan/bumps.h"

#include "finance/market/curve.h"

#include <math.h>
#include <string.h>

/* A factor with no volatility is moved as if it had this deviation, which rounding cannot hide. */
static const double LEAST_SPOT_DEVIATION = 1e-3;
static const double LEAST_RATE_DEVIATION = 1e-4;

static double first_payoff(const cvr_trade *trade)
{
    return trade->product == CVR_SWAPTION ? trade->legs->dates[0] : trade->maturity;
}

double cvr_bump_size(const cvr_case *book, const cvr_netting_set *set, size_t driver)
{
    const cvr_trade *trades = book->trades + set->first_trade;
    double first = 1;
    double to_barrier = INFINITY;
    for (const cvr_trade *trade = trades; trade < trades + set->trade_count; trade++) {
        first = trade->maturity > 0 ? fmin(first, first_payoff(trade)) : first;
        if (trade->barrier_type != CVR_NO_BARRIER && trade->holdings->asset == driver)
            to_barrier = fmin(to_barrier, fabs(trade->barrier / book->assets[driver].spot - 1));
    }
    if (driver < book->asset_count) {
        const cvr_asset *asset = &book->assets[driver];
        double vol = asset->foreign > 0 ? cvr_vol_after(&asset->fx_vol, 0) : asset->vol;
        double bump = CVR_BUMP_DEVIATIONS * fmax(LEAST_SPOT_DEVIATION, vol * sqrt(first));
        return to_barrier > 0 ? fmin(bump, to_barrier / 2) : bump;
    }
    const cvr_currency *currency = book->currency_count > 0 ? book->currencies : NULL;
    double variance =
        currency ? cvr_rate_variance(currency + (driver - book->asset_count), first) : 0;
    return CVR_BUMP_DEVIATIONS * fmax(LEAST_RATE_DEVIATION, sqrt(variance));
}

static void *copy_of(const void *items, size_t count, size_t size, cvr_arena *arena)
{
    void *copy = cvr_arena_alloc(arena, count, size);
    return copy && count > 0 ? memcpy(copy, items, count * size) : copy;
}

#define COPY(items, count, arena) copy_of(items, count, sizeof *(items), arena)

static void shift_curve(cvr_term_structure *curve, double bump, cvr_arena *arena)
{
    curve->values = COPY(curve->values, curve->count, arena);
    for (size_t i = 0; curve->values && i < curve->count; i++)
        curve->values[i] += bump;
}

/* A projection curve keeps its basis, so it moves with its currency's. */
static const cvr_trade *shift_rates(cvr_case *book, const cvr_netting_set *set, size_t currency,
                                    double bump, cvr_arena *arena)
{
    const cvr_index *indices = book->indices;
    cvr_trade *trades = COPY(book->trades + set->first_trade, set->trade_count, arena);
    book->currencies = COPY(book->currencies, book->currency_count, arena);
    book->indices = COPY(indices, book->index_count, arena);
    if (arena->failed)
        return NULL;
    shift_curve(&book->currencies[currency].curve, bump, arena);
    for (cvr_index *index = book->indices; index < book->indices + book->index_count; index++)
        if (index->currency == currency)
            shift_curve(&index->curve, bump, arena);
    for (cvr_trade *trade = trades; trade < trades + set->trade_count; trade++) {
        trade->legs = COPY(trade->legs, trade->leg_count, arena);
        for (size_t i = 0; trade->legs && i < trade->leg_count; i++)
            if (trade->legs[i].index)
                trade->legs[i].index = book->indices + (trade->legs[i].index - indices);
    }
    return trades;
}

const cvr_trade *cvr_bump(cvr_case *book, const cvr_netting_set *set, size_t driver, double bump,
                          cvr_arena *arena)
{
    if (driver >= book->asset_count && book->currency_count > 0)
        return shift_rates(book, set, driver - book->asset_count, bump, arena);
    if (driver >= book->asset_count)
        book->rate += bump;
    else if ((book->assets = COPY(book->assets, book->asset_count, arena)))
        book->assets[driver].spot *= 1 + bump;
    return book->trades + set->first_trade;
}

static bool are_alike(const cvr_path_plan *one, const cvr_path_plan *other)
{
    return one->steps == other->steps && one->factors == other->factors;
}

bool cvr_take_same_steps(const cvr_netting_plan *one, const cvr_netting_plan *other)
{
    bool same = one->layout.column_count == other->layout.column_count &&
                one->group_count == other->group_count &&
                are_alike(&one->to_default, &other->to_default);
    for (size_t g = 0; same && g < one->group_count; g++)
        same = are_alike(&one->groups[g].plan, &other->groups[g].plan) &&
               one->groups[g].tilt.count == other->groups[g].tilt.count;
    return same;
}
