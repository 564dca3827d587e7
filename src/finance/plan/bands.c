#include "finance/plan/bands.h"

#include "base/array.h"

#include <math.h>
#include <stdlib.h>

/* With more in a book, a batch would no longer fill each one's vectors. */
enum { MOST_BANDS_IN_ALL = 1024 };

/* A band starts where the work has fallen to this share, and by this much. */
static const double FALL = 0.65;
static const double LEAST_SAVING = 8;
static const double SHORTEST_BAND = 0.02; /* of the set's life */
static const double FIXED_WORK = 16;

typedef struct {
    double maturity;
    double work;
} expiry;

/* A swap adds next to nothing to its ledger's work. */
static double work_of(const cvr_builder *builder, const cvr_trade *trade)
{
    if (trade->product != CVR_ON_ASSETS) {
        bool is_in_ledger = trade->product == CVR_SWAP && builder->by_formula;
        return is_in_ledger ? 0 : 6 * (double)trade->legs->period_count;
    }
    if (!builder->by_formula || !cvr_trade_has_closed_form(trade, builder->book))
        return 8 * (double)(4 * trade->holding_count + trade->fixings);
    return builder->kinds->payoff(trade->payoff)->is_linear ? 3 : 10;
}

static int by_maturity(const void *left, const void *right)
{
    const expiry *a = left;
    const expiry *b = right;
    return CVR_ORDER(a->maturity, b->maturity);
}

/* Each work is a whole number, so the order of ties cannot change a sum. */
static void cut(cvr_bands *bands, const expiry *expiries, size_t count, size_t most)
{
    double work = FIXED_WORK;
    for (size_t i = 0; i < count; i++)
        work += expiries[i].work;
    const double last = expiries[count - 1].maturity;
    const double shortest = SHORTEST_BAND * last;
    const double fall = fmin(FALL, pow((FIXED_WORK + 0.01 * work) / work, 1 / (double)most));
    double at_start = work;
    for (size_t i = 0; i + 1 < count && bands->count < most; i++) {
        const double date = expiries[i].maturity;
        work -= expiries[i].work;
        if (date < expiries[i + 1].maturity &&
            work < fmin(fall * at_start, at_start - LEAST_SAVING) &&
            date > bands->starts[bands->count - 1] + shortest && date < last - shortest) {
            bands->starts[bands->count++] = date;
            at_start = work;
        }
    }
}

cvr_bands cvr_bands_of(const cvr_builder *builder, const cvr_netting_set *set)
{
    const cvr_case *book = builder->book;
    const size_t most = MOST_BANDS_IN_ALL / book->set_count;
    cvr_bands bands = {1, {book->horizon}};
    if (most > 1 && book->sampling.importance_sampling) {
        expiry *expiries = calloc(set->trade_count, sizeof *expiries);
        builder->arena->failed |= !expiries;
        for (size_t i = 0; expiries && i < set->trade_count; i++) {
            const cvr_trade *trade = &book->trades[set->first_trade + i];
            expiries[i] = (expiry){trade->maturity, work_of(builder, trade)};
        }
        if (expiries) {
            qsort(expiries, set->trade_count, sizeof *expiries, by_maturity);
            cut(&bands, expiries, set->trade_count, most < CVR_MOST_BANDS ? most : CVR_MOST_BANDS);
        }
        free(expiries);
    }
    bands.starts[bands.count] = INFINITY;
    return bands;
}

cvr_netting_plan cvr_band_plan_make(cvr_builder builder, const cvr_netting_set *set, double start,
                                    double end)
{
    const cvr_trade *first = builder.book->trades + set->first_trade;
    size_t count = 0;
    for (const cvr_trade *trade = first; trade < first + set->trade_count; trade++)
        count += trade->maturity > start;
    cvr_trade *left = CVR_NEW(builder.arena, cvr_trade, count);
    if (!left)
        return (cvr_netting_plan){0};
    count = 0;
    for (const cvr_trade *trade = first; trade < first + set->trade_count; trade++)
        if (trade->maturity > start)
            left[count++] = *trade;
    builder.band_end = end;
    return cvr_netting_plan_make(&builder, left, count, set);
}
