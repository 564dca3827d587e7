#include "finance/credit/bootstrap.h"

#include "finance/market/curve.h"

#include <math.h>

static const double PERIOD = 0.25;
static const double ACCRUAL_PER_YEAR = 365.0 / 360;

/* A CDS, or its part up to some time. */
typedef struct {
    double maturity;
    double time;
    double exponent;    /* the integral to then of the hazard and the short rate */
    double discounting; /* and of the rate alone */
    double protection;  /* for a loss of 1 */
    double annuity;
} cds_legs;

/* Takes the legs on to `end`. Within each period the short rate is taken as constant. */
static cds_legs advance(const cvr_case *book, cds_legs legs, double hazard, double end)
{
    while (legs.time < end) {
        double periods_left = fmax(0, ceil((legs.maturity - legs.time) / PERIOD - 1e-9) - 1);
        double payment = legs.maturity - PERIOD * periods_left;
        double begun = fmax(0, payment - PERIOD);
        double next = fmin(payment, end);
        double span = next - legs.time;
        double discounting = cvr_rate_integral(book, 0, next);
        double x = hazard * span + discounting - legs.discounting;

        /* The means of exp(-x u) and of u exp(-x u), for u from 0 to 1. */
        double mean = fabs(x) > 1e-12 ? -expm1(-x) / x : 1;
        double moment = fabs(x) > 1e-5 ? (mean - exp(-x)) / x : 0.5 - x / 3;
        double defaults = exp(-legs.exponent) * hazard * span;
        legs.protection += defaults * mean;
        legs.annuity += defaults * ((legs.time - begun) * mean + span * moment);
        legs.exponent += x;
        if (next == payment)
            legs.annuity += (payment - begun) * exp(-legs.exponent);
        legs.time = next;
        legs.discounting = discounting;
    }
    return legs;
}

static double value(const cvr_case *book, cds_legs known, double hazard, double spread_over_lgd)
{
    cds_legs legs = advance(book, known, hazard, known.maturity);
    return legs.protection - spread_over_lgd * ACCRUAL_PER_YEAR * legs.annuity;
}

/* The value rises with the last hazard, and is concave, so secants from 0 climb to its root. NaN
 * if it has none. */
static double last_hazard(const cvr_case *book, cds_legs known, double spread_over_lgd)
{
    enum { MOST_STEPS = 200 };
    const double CLOSE = 1e-12 * spread_over_lgd;
    double hazard = 0;
    double gap = value(book, known, 0, spread_over_lgd);
    if (gap > CLOSE)
        return NAN;
    double step = 1e-3 * spread_over_lgd;
    for (int i = 0; i < MOST_STEPS && fabs(gap) > CLOSE && isfinite(step); i++) {
        hazard += step;
        double next = value(book, known, hazard, spread_over_lgd);
        step *= next / (gap - next);
        gap = next;
    }
    return fabs(gap) <= CLOSE && hazard >= 0 ? hazard : NAN;
}

size_t cvr_bootstrap_spreads(const cvr_case *book, double lgd, const cvr_term_structure *spreads)
{
    const double *times = spreads->times;
    for (size_t i = 0; i < spreads->count; i++) {
        cds_legs known = {.maturity = times[i]};
        double reached = 0; /* the hazard's integral */
        for (size_t j = 0; j < i; j++) {
            double integral = spreads->values[j] * times[j] / lgd;
            known = advance(book, known, (integral - reached) / (times[j] - known.time), times[j]);
            reached = integral;
        }
        double hazard = last_hazard(book, known, spreads->values[i] / lgd);
        if (isnan(hazard))
            return i;
        spreads->values[i] = lgd * (reached + hazard * (times[i] - known.time)) / times[i];
    }
    return spreads->count;
}

static bool bootstrap_bumped(const cvr_case *book, const cvr_party *party, double bump,
                             double *spreads)
{
    const cvr_term_structure *par = &party->par_spreads;
    for (size_t i = 0; i < par->count; i++)
        spreads[i] = par->values[i] + bump;
    const cvr_term_structure bumped = {par->count, par->times, spreads};
    return cvr_bootstrap_spreads(book, party->lgd, &bumped) == par->count;
}

/* Par spreads may lie at the edge of what hazards can give. They then move the other way. */
cvr_hazard_curve cvr_hazard_slope(const cvr_case *book, const cvr_party *party, cvr_arena *arena)
{
    double *spreads = CVR_NEW(arena, double, party->tenor_count);
    cvr_hazard_curve slope = cvr_hazard_curve_of(party, arena);
    if (arena->failed)
        return slope;
    double bump = 1e-6;
    bool by_par =
        party->par_spreads.count > 0 && (bootstrap_bumped(book, party, bump, spreads) ||
                                         bootstrap_bumped(book, party, bump *= -1, spreads));
    double cumulative = 0;
    for (size_t i = 0; i < slope.count; i++) {
        double tenor = party->tenors[i];
        double next = tenor * (by_par ? (spreads[i] - party->spreads[i]) / bump : 1);
        slope.pieces[i].cumulative = cumulative;
        slope.pieces[i].hazard = (next - cumulative) / (tenor - slope.pieces[i].time);
        cumulative = next;
    }
    return slope;
}
