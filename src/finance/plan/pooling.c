#include "finance/plan/pooling.h"

#include "base/array.h"
#include "finance/market/curve.h"
#include "finance/plan/coupon_moments.h"

#include <math.h>
#include <stdlib.h>

/* The moments leave open terms of second order, and the fixings' ties to bank accounts and other
 * currencies. That is measured in test_ledger.c, and grows with their share of the variance. */
static const double LEAST_BIAS = 1e-4;
static const double BIAS_OF_WHOLE_SHARE = 2e-3;

typedef struct {
    const cvr_builder *builder;
    const cvr_currency *currency;
    cvr_ledger *ledger;
    double horizon;
    double loading; /* of every term coupon that stands in */
    cvr_arena *scratch;
} pool;

bool cvr_can_pool(const cvr_fixing *fixing)
{
    return (fixing->kind == CVR_TERM_RATE || fixing->kind == CVR_OVERNIGHT_RATE) &&
           fixing->end - fixing->start < CVR_LONGEST_POOLED_PERIOD;
}

static int compare_times(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static int by_start(const void *left, const void *right)
{
    const cvr_fixing *a = left;
    const cvr_fixing *b = right;
    int order = compare_times(&a->start, &b->start);
    order = order ? order : compare_times(&a->end, &b->end);
    return order ? order : (int)a->kind - (int)b->kind;
}

/* The period that gives the stand-ins their coupons' convexity. What an overnight coupon has
 * accrued is like many term coupons of no length. */
static double typical_period(const cvr_fixing *coupons, size_t count)
{
    const double shortest = 0.02;
    double sum = 0;
    double weights = 0;
    for (const cvr_fixing *coupon = coupons; coupon < coupons + count; coupon++) {
        double period = coupon->end - coupon->start;
        double weight = fabs(coupon->amount) * period * period;
        sum += coupon->kind == CVR_TERM_RATE ? weight * period : 0;
        weights += coupon->kind == CVR_TERM_RATE ? weight : weight / 2;
    }
    return fmax(shortest, sum / weights);
}

/* A coupon is in a pool from `enters` to `leaves`. */
typedef struct {
    double enters;
    double leaves;
    size_t index;
} stay;

static int by_leaving(const void *left, const void *right)
{
    const stay *a = left;
    const stay *b = right;
    int order = compare_times(&a->leaves, &b->leaves);
    return order ? order : CVR_ORDER(a->index, b->index);
}

/* The times at which the pool changes. If coupons enter as they are fixed, one that finds the pool
 * empty needs no period of its own: it does not count before its start. */
static size_t list_changes(const stay *stays, const stay *leaving, size_t count,
                           bool enter_as_fixed, double *changes)
{
    size_t found = 0;
    for (size_t in = 0, out = 0; out < count;) {
        bool enters = in < count && stays[in].enters < leaving[out].leaves;
        bool is_silent = enters && enter_as_fixed && in == out;
        double time = enters ? stays[in++].enters : leaving[out++].leaves;
        if (!is_silent && (found == 0 || time > changes[found - 1]))
            changes[found++] = time;
    }
    return found;
}

enum { EARLIER, LATEST, OVERNIGHT, STAND_INS };

/* They share what they can, since a large ledger has a period for each date. */
static cvr_strip *add_stand_ins(const pool *with, const double *changes, size_t count,
                                bool has_overnight)
{
    enum { LOADING, STARTS, AMOUNTS_AND_OFFSETS = STARTS + 2 };
    const size_t kinds = has_overnight ? STAND_INS : OVERNIGHT;
    const size_t stride = AMOUNTS_AND_OFFSETS + 2 * kinds;
    cvr_strip *strips = with->ledger->strips + with->ledger->strip_count;
    double *ends = CVR_NEW(with->builder->arena, double, (count + 1) * (stride + 1));
    if (!ends)
        return NULL;
    double *terms = ends + count + 1;
    for (size_t s = 0; s < kinds; s++)
        with->ledger->strips[with->ledger->strip_count++] = (cvr_strip){
            .kind = s == OVERNIGHT ? CVR_OVERNIGHT_RATE : CVR_TERM_RATE,
            .count = count,
            .ends = ends,
            .stride = stride,
            .starts = terms + STARTS + (s != EARLIER),
            .amounts = terms + AMOUNTS_AND_OFFSETS + 2 * s,
            .loadings = terms + LOADING,
            .offsets = terms + AMOUNTS_AND_OFFSETS + 2 * s + 1,
        };
    for (size_t i = 0; i <= count; i++, terms += stride) {
        ends[i] = i < count ? changes[i] : CVR_NEVER;
        terms[LOADING] = with->loading;
        terms[STARTS + EARLIER] = terms[STARTS + LATEST] = CVR_NEVER;
    }
    return strips;
}

/* One earlier fixing, of a free date and size, has both the covariance and the variance. By
 * Cauchy-Schwarz, that date is not before the first true one. */
static void match(const pool *with, cvr_coupon_moments moments, double first, double latest,
                  cvr_strip *strips, size_t period)
{
    const double shortest_gap = 1e-6;
    double slope = 0;
    if (moments.variance > 0 && first < latest) {
        double start = cvr_start_of_variance(
            with->currency, latest, moments.covariance * moments.covariance / moments.variance);
        start = fmax(first, fmin(start, latest - shortest_gap));
        double gained = cvr_rate_variance_between(with->currency, start, latest);
        slope = gained > 0 ? copysign(sqrt(moments.variance / gained), moments.covariance) : 0;
        double decay = exp(with->currency->mean_reversion * (start - latest));
        cvr_set_fixing(&strips[EARLIER], period, start, slope * decay / with->loading,
                       with->currency);
    }
    cvr_set_fixing(&strips[LATEST], period, latest, (moments.slope - slope) / with->loading,
                   with->currency);
    if (moments.accruing != 0)
        cvr_set_fixing(&strips[OVERNIGHT], period, latest, moments.accruing, with->currency);
}

/* From the horizon on, for the coupons whose time since fixing is from `youngest` to `oldest` at
 * default. No margin call after the horizon comes before those fixed by then. */
static void pool_by_age(const pool *with, const cvr_fixing *coupons, size_t count, double youngest,
                        double oldest)
{
    cvr_coupon_tree tree =
        cvr_coupon_tree_make(with->currency, coupons, count, with->horizon, with->scratch);
    stay *stays = CVR_NEW(with->scratch, stay, count);
    stay *leaving = CVR_NEW(with->scratch, stay, count);
    double *changes = CVR_NEW(with->scratch, double, 2 * count);
    if (with->scratch->failed)
        return;
    bool has_overnight = false;
    for (size_t i = 0; i < count; i++) {
        double start = coupons[i].start;
        leaving[i] = stays[i] = (stay){start > with->horizon ? start + youngest : with->horizon,
                                       fmin(coupons[i].end, start + oldest), i};
        has_overnight |= coupons[i].kind == CVR_OVERNIGHT_RATE;
    }
    qsort(leaving, count, sizeof *leaving, by_leaving);
    size_t periods = list_changes(stays, leaving, count, youngest == 0, changes);
    cvr_strip *strips = add_stand_ins(with, changes, periods, has_overnight);
    size_t first = 0;
    size_t end = 0;
    for (size_t p = 0, gone = 0; strips && p < periods; p++) {
        while (end < count && stays[end].enters < changes[p])
            end++;
        while (stays[first].leaves < changes[p])
            first++;
        for (; leaving[gone].leaves < changes[p]; gone++)
            if (leaving[gone].index > first)
                cvr_drop_coupon(&tree, leaving[gone].index);
        if (first < end)
            match(with, cvr_moments_of_run(&tree, first, end),
                  fmax(with->horizon, coupons[first].start),
                  fmax(with->horizon, coupons[end - 1].start), strips, p);
    }
}

/* The integral over default times of the bonds' variance, if the short rate had a variance of 1 a
 * year. Under margin it is for each year of the margin period. */
static double variance_of_bonds(const cvr_ledger *ledger, double a, bool is_margined)
{
    double sum = 0;
    for (size_t r = 0; r < ledger->row_count; r++) {
        const double *row = ledger->moments + r * ledger->order;
        double end = ledger->ends[r];
        double slope = row[1] - row[0] * cvr_bond_loading(a, ledger->last_date - end);
        double span = end - (r > 0 ? ledger->ends[r - 1] : 0);
        sum += slope * slope * span * (is_margined ? 1 : cvr_bond_loading(2 * a, end));
    }
    return sum;
}

/* Likewise, as if they were independent. */
static double variance_of_fixings(const cvr_fixing *coupons, size_t count, bool is_margined)
{
    double sum = 0;
    for (const cvr_fixing *coupon = coupons; coupon < coupons + count; coupon++) {
        double period = coupon->end - coupon->start;
        sum += pow(coupon->amount * period, 2) * period * (is_margined ? 1 : period / 2) / 3;
    }
    return sum;
}

/* The variance, as above, that is lost if each fixing is shared between the two nearest knots. */
static double misplaced_variance(const cvr_fixing *coupons, size_t count, double spacing,
                                 bool is_margined)
{
    double sum = 0;
    for (const cvr_fixing *coupon = coupons; coupon < coupons + count; coupon++) {
        double period = coupon->end - coupon->start;
        double share = fmod(coupon->start / spacing, 1);
        sum += pow(coupon->amount * period, 2) * (is_margined ? 1 : period) * share * (1 - share);
    }
    return sum * spacing;
}

static int by_end(const void *left, const void *right)
{
    int order = compare_times(&((const cvr_fixing *)left)->end, &((const cvr_fixing *)right)->end);
    return order ? order : by_start(left, right);
}

/* A coupon's part in the stand-in of some kind that is fixed at a knot. Those at the horizon also
 * take back what the later stand-ins carry on with. */
static double amount_at_knot(const pool *with, const cvr_fixing *coupon, cvr_fixing_kind kind,
                             double knot, double spacing)
{
    const double a = with->currency->mean_reversion;
    double lag = coupon->start - knot;
    double share = 0;
    if (kind == coupon->kind && fabs(lag) < spacing)
        share = 1 - cvr_bond_loading(a, lag) / cvr_bond_loading(a, copysign(spacing, lag));
    if (knot == with->horizon && coupon->end > knot)
        share -= kind == CVR_TERM_RATE || kind == coupon->kind;
    if (share == 0 || kind == CVR_OVERNIGHT_RATE)
        return share * coupon->amount;
    return share * cvr_coupon_slope(coupon, a, knot) / with->loading;
}

/* The coupons come in the order of their ends. */
static void pool_at_knot(const pool *with, const cvr_fixing *coupons, size_t count,
                         cvr_fixing_kind kind, double knot, double spacing)
{
    cvr_strip strip = {.kind = kind};
    for (const cvr_fixing *coupon = coupons; coupon < coupons + count; coupon++)
        strip.count += amount_at_knot(with, coupon, kind, knot, spacing) != 0;
    if (strip.count == 0 || !cvr_make_room_in_strip(&strip, with->builder->arena))
        return;
    size_t period = strip.count;
    for (const cvr_fixing *coupon = coupons + count; coupon-- > coupons;) {
        double amount = amount_at_knot(with, coupon, kind, knot, spacing);
        if (amount == 0)
            continue;
        strip.ends[--period] = coupon->end;
        strip.loadings[period * strip.stride] = with->loading;
        cvr_set_fixing(&strip, period, knot, amount + strip.amounts[(period + 1) * strip.stride],
                       with->currency);
    }
    with->ledger->strips[with->ledger->strip_count++] = strip;
}

/* A scenario gives its path on fixed dates alone, so fixings up to the horizon go to a grid. */
static void pool_to_horizon(const pool *with, cvr_fixing *coupons, size_t count, double variance,
                            bool is_margined)
{
    const double horizon = with->horizon;
    int cells = 1;
    double bias = 0;
    for (;; cells *= 2) {
        bias = 0.5 * misplaced_variance(coupons, count, horizon / cells, is_margined) / variance;
        if (bias <= with->ledger->bias || cells == CVR_MOST_HORIZON_CELLS)
            break;
    }
    with->ledger->bias += bias;
    qsort(coupons, count, sizeof *coupons, by_end);
    for (int k = 0; k <= cells; k++) {
        double knot = horizon * ((double)k / cells);
        pool_at_knot(with, coupons, count, CVR_TERM_RATE, knot, horizon / cells);
        pool_at_knot(with, coupons, count, CVR_OVERNIGHT_RATE, knot, horizon / cells);
    }
}

/* Under margin, the coupons fixed since the last call are kept apart from those fixed before. */
bool cvr_pool_coupons(const cvr_builder *builder, cvr_fixing *coupons, size_t count,
                      double margin_period, double largest_bias, cvr_ledger *ledger)
{
    cvr_arena scratch = {0};
    const cvr_currency *currency = &builder->book->currencies[ledger->currency];
    const bool is_margined = margin_period > 0;
    double own = variance_of_fixings(coupons, count, is_margined);
    double variance = own + variance_of_bonds(ledger, currency->mean_reversion, is_margined);
    double bias = LEAST_BIAS + BIAS_OF_WHOLE_SHARE * own / variance;
    if (!(bias <= largest_bias))
        return false;
    ledger->bias = bias;
    qsort(coupons, count, sizeof *coupons, by_start);
    const pool with = {builder,
                       currency,
                       ledger,
                       builder->book->horizon,
                       cvr_bond_loading(currency->mean_reversion, typical_period(coupons, count)),
                       &scratch};
    size_t early = 0;
    while (early < count && coupons[early].start <= with.horizon)
        early++;
    pool_by_age(&with, coupons, count, margin_period, INFINITY);
    if (early < count && is_margined)
        pool_by_age(&with, coupons + early, count - early, 0, margin_period);
    pool_to_horizon(&with, coupons, early, variance, is_margined);
    builder->arena->failed |= scratch.failed;
    cvr_arena_free(&scratch);
    return true;
}
