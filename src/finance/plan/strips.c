/* Deals a ledger's fixings into strips. A path stops on the fixing date of each strip's running
 * coupon, so where there are very many, the coupons are first pooled on a grid of dates. The table
 * holds each coupon as if it were fixed at the time of valuation, and a strip adds only what the
 * true fixing changes. So pooling touches only that small part; what it loses is counted. */
#include "finance/market/curve.h"
#include "finance/plan/ledger.h"

#include <math.h>

static const double LARGEST_POOLING_BIAS = 1e-4;
enum { FEW_STRIPS = 12 };

static bool is_linear(const cvr_fixing *fixing)
{
    return fixing->kind == CVR_TERM_RATE || fixing->kind == CVR_OVERNIGHT_RATE;
}

/* Fixings come by kind and start, so the first strip with room is as good as any. Writes each
 * one's strip, and returns how many there are, or more than `most` if that is too few. */
static size_t deal(const cvr_flows *flows, size_t most, size_t *strips, cvr_arena *scratch)
{
    double *ends = CVR_NEW(scratch, double, flows->fixing_count);
    size_t count = 0;
    for (size_t i = 0, first = 0; ends && i < flows->fixing_count && count <= most; i++) {
        const cvr_fixing *fixing = &flows->fixings[i];
        first = i > 0 && fixing->kind != fixing[-1].kind ? count : first;
        size_t strip = first;
        while (strip < count && ends[strip] > fixing->start)
            strip++;
        count += strip == count;
        ends[strip] = fixing->end;
        strips[i] = strip;
    }
    return count;
}

/* The integral over default times of the exposure's variance, if the short rate had a variance of 1
 * a year. Under margin it is for each year of the margin period. */
static double exposure_variance(const cvr_ledger *ledger, double mean_reversion, bool is_margined)
{
    double sum = 0;
    for (size_t r = 0; r < ledger->row_count; r++) {
        const double *row = ledger->moments + r * ledger->order;
        double end = ledger->ends[r];
        double slope = row[1] - row[0] * cvr_bond_loading(mean_reversion, ledger->last_date - end);
        double span = end - (r > 0 ? ledger->ends[r - 1] : 0);
        sum += slope * slope * span * (is_margined ? 1 : cvr_bond_loading(2 * mean_reversion, end));
    }
    return sum;
}

/* Shares each coupon between the two nearest on the grid, keeping its slope in the short rate over
 * time. Returns the variance that this misplaces, as in exposure_variance. */
static double pool(const cvr_flows *flows, double spacing, bool is_margined, cvr_flows *pooled)
{
    double misplaced = 0;
    pooled->fixing_count = 0;
    for (const cvr_fixing *f = flows->fixings; f < flows->fixings + flows->fixing_count; f++) {
        cvr_fixing moved = *f;
        double period = f->end - f->start;
        double knot = floor(f->start / spacing + 1e-9);
        double share = fmax(0, f->start / spacing - knot);
        double knots = fmax(1, round(period / spacing));
        for (int later = 0; is_linear(f) && later < 2; later++) {
            moved.start = (knot + later) * spacing;
            moved.end = (knot + later + knots) * spacing;
            moved.amount =
                f->amount * (later ? share : 1 - share) * pow(period / knots / spacing, 2);
            pooled->fixings[pooled->fixing_count++] = moved;
        }
        if (is_linear(f))
            misplaced += pow(f->amount * period, 2) * (is_margined ? 1 : period) *
                         (2 * share * (1 - share) * spacing + fabs(period - knots * spacing));
        else
            pooled->fixings[pooled->fixing_count++] = moved;
    }
    cvr_net_flows(pooled);
    return misplaced;
}

/* Returns the fixings to use: pooled on the coarsest grid that loses little, if that saves much. */
static cvr_flows pool_if_many(const cvr_flows *flows, bool is_margined, cvr_ledger *ledger,
                              size_t *strips, cvr_arena *scratch)
{
    if (ledger->row_count == 0 || deal(flows, FEW_STRIPS, strips, scratch) <= FEW_STRIPS)
        return *flows;
    cvr_flows pooled = *flows;
    pooled.by_formula = true;
    pooled.bond_count = pooled.cashflow_count = 0;
    pooled.fixings = CVR_NEW(scratch, cvr_fixing, 2 * flows->fixing_count);
    double variance = exposure_variance(
        ledger, flows->book->currencies[ledger->currency].mean_reversion, is_margined);
    for (int a_year = 6; pooled.fixings && a_year < 400; a_year *= 2) {
        double bias = 0.5 * pool(flows, 1.0 / a_year, is_margined, &pooled) / variance;
        if (!(bias <= LARGEST_POOLING_BIAS))
            continue;
        size_t count = deal(&pooled, SIZE_MAX, strips, scratch);
        if (deal(flows, count, strips, scratch) <= count)
            break;
        ledger->bias = bias;
        return pooled;
    }
    return *flows;
}

static void make_room(cvr_strip *strip, cvr_arena *arena)
{
    double **arrays[] = {&strip->starts,  &strip->ends,     &strip->amounts,
                         &strip->strikes, &strip->loadings, &strip->offsets};
    size_t count = sizeof arrays / sizeof *arrays;
    double *room = CVR_NEW(arena, double, (strip->count + 1) * count);
    for (size_t a = 0; room && a < count; a++)
        *arrays[a] = room + a * (strip->count + 1);
    if (room)
        strip->starts[strip->count] = strip->ends[strip->count] = 1e9;
    strip->count = 0;
}

static void append(cvr_strip *strip, const cvr_fixing *fixing, const cvr_currency *currency)
{
    size_t i = strip->count++;
    double loading = cvr_bond_loading(currency->mean_reversion, fixing->end - fixing->start);
    strip->kind = fixing->kind;
    strip->starts[i] = fixing->start;
    strip->ends[i] = fixing->end;
    strip->amounts[i] = fixing->amount;
    strip->strikes[i] = fixing->strike;
    strip->loadings[i] = loading;
    strip->offsets[i] = fixing->kind == CVR_OVERNIGHT_RATE
                            ? cvr_curve_integral(&currency->curve, fixing->start)
                            : 0.5 * loading * loading * cvr_rate_variance(currency, fixing->start);
}

void cvr_plan_strips(const cvr_builder *builder, const cvr_flows *flows, bool is_margined,
                     cvr_ledger *ledger)
{
    const double large_coupon = 0.01;
    cvr_arena scratch = {0};
    size_t *strips = CVR_NEW(&scratch, size_t, 2 * flows->fixing_count);
    cvr_flows used = strips ? pool_if_many(flows, is_margined, ledger, strips, &scratch) : *flows;
    if (!scratch.failed)
        ledger->strip_count = deal(&used, SIZE_MAX, strips, &scratch);
    ledger->strips = CVR_NEW(builder->arena, cvr_strip, ledger->strip_count);
    builder->arena->failed |= scratch.failed;
    for (size_t i = 0; !builder->arena->failed && i < used.fixing_count; i++)
        ledger->strips[strips[i]].count++;
    for (size_t s = 0; !builder->arena->failed && s < ledger->strip_count; s++)
        make_room(&ledger->strips[s], builder->arena);
    for (size_t i = 0; !builder->arena->failed && i < used.fixing_count; i++) {
        const cvr_fixing *fixing = &used.fixings[i];
        append(&ledger->strips[strips[i]], fixing, &builder->book->currencies[ledger->currency]);
        ledger->last_date = fmax(ledger->last_date, ledger->row_count ? 0 : fixing->end);
        ledger->size = fmax(ledger->size, is_linear(fixing) * large_coupon * fabs(fixing->amount));
    }
    ledger->work += 14 * (double)ledger->strip_count;
    cvr_arena_free(&scratch);
}
