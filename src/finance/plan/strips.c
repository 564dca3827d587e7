/* Deals a ledger's fixings into strips. A path stops on the fixing date of each strip's running
 * coupon, so where there are many, those that can be are pooled. */
#include "finance/market/curve.h"
#include "finance/plan/pooling.h"

#include <math.h>
#include <string.h>

/* Between these numbers of strips, they are pooled only if that loses little. */
enum { FEW_STRIPS = 6, MANY_STRIPS = 32 };
static const double SMALL_BIAS = 5e-4;

/* Fixings come by kind and start, so the first strip with room is as good as any. Writes each
 * one's strip, and returns how many there are, or more than `most` if that is too few. */
static size_t deal(const cvr_fixing *fixings, size_t fixing_count, size_t most, size_t *strips,
                   cvr_arena *scratch)
{
    double *ends = CVR_NEW(scratch, double, fixing_count);
    size_t count = 0;
    for (size_t i = 0, first = 0; ends && i < fixing_count && count <= most; i++) {
        const cvr_fixing *fixing = &fixings[i];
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

static void append(cvr_strip *strip, const cvr_fixing *fixing, const cvr_currency *currency)
{
    const size_t at = strip->count * strip->stride;
    strip->kind = fixing->kind;
    strip->ends[strip->count] = fixing->end;
    strip->strikes[at] = fixing->strike;
    strip->loadings[at] = cvr_bond_loading(currency->mean_reversion, fixing->end - fixing->start);
    cvr_set_fixing(strip, strip->count++, fixing->start, fixing->amount, currency);
}

/* They go before those of the pool. */
static void add_strips(const cvr_builder *builder, const cvr_fixing *fixings, size_t count,
                       size_t *strips, cvr_ledger *ledger, cvr_arena *scratch)
{
    const cvr_strip *pooled = ledger->strips;
    size_t own = deal(fixings, count, SIZE_MAX, strips, scratch);
    ledger->strips = CVR_NEW(builder->arena, cvr_strip, own + ledger->strip_count);
    if (scratch->failed || !ledger->strips)
        return;
    memcpy(ledger->strips + own, pooled, ledger->strip_count * sizeof *pooled);
    ledger->strip_count += own;
    for (size_t i = 0; i < count; i++)
        ledger->strips[strips[i]].count++;
    for (cvr_strip *strip = ledger->strips; strip < ledger->strips + own; strip++) {
        cvr_make_room_in_strip(strip, builder->arena);
        strip->count = 0;
    }
    for (size_t i = 0; !builder->arena->failed && i < count; i++)
        append(&ledger->strips[strips[i]], &fixings[i],
               &builder->book->currencies[ledger->currency]);
}

void cvr_plan_strips(const cvr_builder *builder, const cvr_flows *flows, double margin_period,
                     cvr_ledger *ledger)
{
    cvr_arena scratch = {0};
    size_t *strips = CVR_NEW(&scratch, size_t, flows->fixing_count);
    cvr_fixing *coupons = CVR_NEW(&scratch, cvr_fixing, flows->fixing_count);
    cvr_fixing *others = CVR_NEW(&scratch, cvr_fixing, flows->fixing_count);
    size_t count = 0;
    size_t other_count = 0;
    for (size_t i = 0; !scratch.failed && i < flows->fixing_count; i++)
        if (ledger->has_unfixed_coupons && cvr_can_pool(&flows->fixings[i]))
            coupons[count++] = flows->fixings[i];
        else
            others[other_count++] = flows->fixings[i];
    cvr_strip pooled[CVR_MOST_POOLED_STRIPS];
    ledger->strips = pooled;
    size_t needed = deal(coupons, count, MANY_STRIPS, strips, &scratch);
    double largest_bias = needed > MANY_STRIPS ? 1 : SMALL_BIAS;
    if (needed > FEW_STRIPS &&
        cvr_pool_coupons(builder, coupons, count, margin_period, largest_bias, ledger))
        add_strips(builder, others, other_count, strips, ledger, &scratch);
    else
        add_strips(builder, flows->fixings, flows->fixing_count, strips, ledger, &scratch);
    ledger->work += 14 * (double)ledger->strip_count;
    builder->arena->failed |= scratch.failed;
    cvr_arena_free(&scratch);
}
