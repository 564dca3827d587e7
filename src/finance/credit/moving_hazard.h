/* A hazard that goes on moving, for wrong-way risk. From a time s on it is
 *
 *     a(t) * level(t) * M(t),      M(t) = exp(vol (W_t - W_s) - vol^2 (t - s) / 2),
 *
 * where a is the quoted curve's hazard. The paths that default first are those with a high M, so
 * the level has to rise from 1 for survival from today to stay as quoted. */
#ifndef CVR_FINANCE_CREDIT_MOVING_HAZARD_H
#define CVR_FINANCE_CREDIT_MOVING_HAZARD_H

#include "finance/credit/hazard.h"

typedef struct {
    cvr_hazard_curve curve;
    double vol;
    double step;
    size_t level_count;
    double *log_levels; /* at 0, step, 2 step and so on, to past the end */
    double pace;        /* the steps a year in which a path sums it well */
} cvr_moving_hazard;

/* vol and end are above 0. NULL if memory ran out. */
const cvr_moving_hazard *cvr_moving_hazard_fit(cvr_hazard_curve curve, double vol, double end,
                                               cvr_arena *arena);

/* The fit to another curve in the very same steps, so that a small change in the curve makes a
 * small one in the fit's error. */
const cvr_moving_hazard *cvr_moving_hazard_refit(const cvr_moving_hazard *law,
                                                 cvr_hazard_curve curve, cvr_arena *arena);

#endif
