/* What the survey measures. */
#ifndef CVR_FINANCE_ESTIMATOR_SURVEY_H
#define CVR_FINANCE_ESTIMATOR_SURVEY_H

#include "finance/estimator/cva_problem.h"

/* Means over the survey. Each driver's slope follows them, then each term's moments. The noises are
 * means of each chunk's root, so that one heavy sample cannot set the course of a run. */
enum {
    SHALLOW_NOISE, /* an inner sample's square, from path level 0 and from the levels above */
    DEEP_NOISE,
    FIRST_NOISE, /* the part of that from level 1 */
    LEVEL_NOISE, /* each later level's own mean square, times 2^level */
    NOISES,
    BASELINE = NOISES,
    PATH_CORRECTIONS, /* the baseline's, in size, summed over the levels */
    PAYOFF_CORRECTIONS,
    PLAN_BIASES, /* the baseline, times each set's relative bias */
    SCENARIO_MOVES,
    SCENARIO_MISSES,
    TOTALS
};
enum {
    INNER_SQUARE, /* each of these two is followed by the same for the levels above 0 */
    BASELINE_SQUARE = INNER_SQUARE + 2,
    DELTA_SQUARE = BASELINE_SQUARE + 2,
    /* The rest are kept only if the term has a tilt, and at path level 0. */
    DRAWS,
    HITS, /* the draws with an exposure, by their weights */
    TILTED_HITS,
    ELAPSED,       /* the baseline times its path's length in years */
    TILTED_SQUARE, /* of the baseline */
    PLAIN_SQUARE,  /* what that would be without the tilt */
    PULLS          /* the baseline times the value's slope in each process's Brownian motion */
};

/* The baseline times each factor's Brownian motion. */
static inline size_t positions_of(const cvr_cva_term *term)
{
    return PULLS + term->netting->to_default.process_count;
}

/* To the baseline, of each drift and of the plain law. */
static inline size_t contributions_of(const cvr_cva_term *term)
{
    return positions_of(term) + term->netting->to_default.factors;
}

static inline size_t moments_of(const cva_problem *self, const cvr_cva_term *term)
{
    return self->survey.moments[term - self->portfolio.terms];
}

void tune(cvr_problem *problem, const double *means) PER_ISA(tune);

#endif
