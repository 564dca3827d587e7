/* What the survey measures. */
#ifndef CVR_FINANCE_ESTIMATOR_SURVEY_H
#define CVR_FINANCE_ESTIMATOR_SURVEY_H

#include "finance/estimator/cva_problem.h"

/* Means over the survey. Each driver's slope follows them, then each term's moments. */
enum {
    SHALLOW_NOISE, /* an inner sample's square, from path level 0 and from the levels above */
    DEEP_NOISE,
    FIRST_NOISE, /* the part of that from level 1 */
    TERM_NOISE,  /* each later term's own mean square, times 2^level */
    BASELINE,
    PATH_CORRECTIONS, /* the baseline's, in size, summed over the levels */
    PAYOFF_CORRECTIONS,
    SCENARIO_MOVES,
    SCENARIO_MISSES,
    TOTALS
};
enum { INNER_SQUARE, BASELINE_SQUARE, DELTA_SQUARE, TERM_MOMENTS };

static inline size_t driver_count(const cva_problem *self)
{
    return self->portfolio.book->asset_count + self->portfolio.book->party_count;
}

static inline size_t moments_of(const cva_problem *self, const cvr_cva_term *term)
{
    return TOTALS + driver_count(self) + TERM_MOMENTS * (size_t)(term - self->portfolio.terms);
}

void tune(cvr_problem *problem, const double *means) PER_ISA(tune);

#endif
