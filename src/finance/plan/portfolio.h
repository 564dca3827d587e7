/* A case, cut into terms: the integrals over a default time that add up to its adjustment. */
#ifndef CVR_FINANCE_PLAN_PORTFOLIO_H
#define CVR_FINANCE_PLAN_PORTFOLIO_H

#include "finance/credit/margin.h"
#include "finance/plan/bands.h"
#include "finance/plan/coupling.h"
#include "finance/plan/hazard_plan.h"
#include "finance/plan/market_plan.h"

/* The loss on one netting set if one party defaults between two dates. A late term's paths run from
 * the horizon, and it covers one band of default times. An early term counts in today's value
 * alone: it covers the defaults that no late one can stand for. */
typedef struct {
    const cvr_netting_plan *netting;
    size_t party;
    double side;      /* 1 for CVA, -1 for DVA */
    double loss_sign; /* with which its change counts in the loss; 0 if it does not */
    size_t set;
    size_t counterparty;
    cvr_margin_rule margin;
    cvr_tilt *tilt;                       /* of the path to default; the survey tunes it */
    const cvr_hazard_plan *moving;        /* or NULL, if the hazard is the quoted one */
    const struct cvr_spot_tables *tables; /* or NULL; the sampler makes them */
    const cvr_coupling *coupling;         /* or NULL */
    bool step_is_linear; /* nearly, in the Brownian motions, from the margin call to default */
    bool early;
    double start; /* of its paths */
    double first; /* default times run from this to the end */
    double end;
    double counts_from;    /* in today's value; the early term has the defaults before this */
    double hazard_before;  /* cumulative, at the start */
    double hazard_skipped; /* from the start to the first time */
    double hazard_within;  /* from the start to the end */
    double gross;          /* a rough bound on its exposure; 0 if there can be none */
    double size;           /* a rough bound on its value, in the same units as other terms' */
    size_t *curves; /* late terms: for each driver's column, which curve holds its party's delta */
} cvr_cva_term;

/* The bias that no level removes, as a share of its value. */
static inline double cvr_term_bias(const cvr_cva_term *term)
{
    return term->netting->bias + (term->moving ? CVR_MOVING_HAZARD_BIAS : 0);
}

/* The offline means are curves in a party's spread shock. Its first is for its baseline value; the
 * others are for its delta to each driver that it depends on. */
typedef struct {
    cvr_hazard_curve hazard;
    double lgd;
    double shock;                    /* the deviation of the log of its spread at the horizon */
    double end;                      /* the last payment that its default can lose */
    const cvr_moving_hazard *moving; /* or NULL */
    size_t first_curve;
    size_t curve_count; /* 0 if it has no part in the loss */
} cvr_default_law;

typedef struct {
    const cvr_case *book;
    cvr_drivers drivers;
    double scale;
    cvr_netting_plan *nettings; /* one for each set, the hedges', then each set's bands' */
    const cvr_netting_plan *hedges;
    cvr_market market;
    cvr_default_law *laws; /* one for each party */
    size_t term_count;
    size_t loss_term_count; /* the late terms that count in the loss, which come first */
    cvr_cva_term *terms;
    size_t curve_count;
    size_t *curve_drivers; /* for each delta curve */
    size_t most_columns;   /* of any set */
    const char *obstacle;  /* or NULL: why it cannot be sampled */
} cvr_portfolio;

/* False if memory ran out. The portfolio must not move afterwards. */
bool cvr_portfolio_make(const cvr_case *book, const cvr_kinds *kinds, cvr_arena *arena,
                        cvr_portfolio *portfolio);

cvr_builder cvr_builder_of(const cvr_portfolio *portfolio, const cvr_kinds *kinds,
                           cvr_arena *arena);

/* terms.c. Lists the terms of the planned sets, and sets the scale and the curves. */
void cvr_add_terms(cvr_portfolio *portfolio, const cvr_builder *builder, const cvr_bands *bands);

/* The part of a term's `gross` that is paid after a time. */
double cvr_gross_after(const cvr_portfolio *portfolio, const cvr_cva_term *term, double time);

/* One side of a set as a single early term, from today to its last payment. Its size may be 0. */
cvr_cva_term cvr_whole_term(const cvr_portfolio *portfolio, const cvr_builder *builder, size_t set,
                            double side);

#endif
