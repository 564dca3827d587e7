/* A netting set's linear flows in one currency, in a form whose cost does not grow with their
 * number.
 *
 * The bonds. Over the last of them, each is exp(g z - g^2 zeta / 2), for a g of its own and a z and
 * zeta that all share. That is the sum over k of g^k / k! times a Hermite polynomial in z, so all
 * that is needed of the bonds still to be paid is their moments in g.
 *
 * The fixings. A coupon that is fixed but not paid is part of the path. Coupons whose periods do
 * not overlap form a strip, and a path keeps one memory for each strip. */
#ifndef CVR_FINANCE_PLAN_LEDGER_H
#define CVR_FINANCE_PLAN_LEDGER_H

#include "finance/plan/layout.h"

/* With more, the terms of the series would cancel too far. */
enum { CVR_MOST_MOMENTS = 80 };

#define CVR_NEVER 1e9

/* A default lies in the first period that ends after it, whose coupon counts once it has started.
 * One more period never starts. All of a period's terms lie side by side, in one or two cache
 * lines, so each array but `ends` has a stride. */
typedef struct {
    cvr_fixing_kind kind;
    size_t count;
    double *ends;
    size_t stride;
    double *starts;
    double *amounts;
    double *strikes;
    double *loadings; /* B(start, end) */
    double *offsets;  /* the deterministic part of the log of the coupon's growth */
    size_t source;    /* the column that is recorded */
    size_t memory;
} cvr_strip;

/* Row r holds the bonds that a default just before ends[r] loses, and g is measured from that
 * date. One more row is empty. */
typedef struct {
    size_t currency;
    double last_date; /* of the bonds */
    size_t row_count;
    double *ends;
    size_t order;    /* the moments in a row */
    double *moments; /* each over k! */
    /* Whether the bonds hold each floating coupon, as if it were fixed at the time of valuation. */
    bool has_unfixed_coupons;
    size_t strip_count;
    cvr_strip *strips; /* in a swaption's swap, its exercise comes first */

    double last_payment;
    double size; /* a rough bound on the value, in the currency */
    double work;
    double bias;      /* as a share of the exposure */
    bool is_too_wild; /* for the series to converge within rounding */
} cvr_ledger;

/* The flows are netted, and all of one ledger. The strips' columns are left to the caller. */
cvr_ledger cvr_ledger_make(const cvr_builder *builder, const cvr_flows *flows,
                           double margin_period);

/* strips.c. The ledger has its table. */
void cvr_plan_strips(const cvr_builder *builder, const cvr_flows *flows, double margin_period,
                     cvr_ledger *ledger);

/* strip_periods.c */
bool cvr_make_room_in_strip(cvr_strip *strip, cvr_arena *arena); /* for `count` periods */
/* The period has its loading. */
void cvr_set_fixing(cvr_strip *strip, size_t period, double start, double amount,
                    const cvr_currency *currency);

#endif
