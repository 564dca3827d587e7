/* Follows a moving hazard along a block of paths. A default time is drawn by the quoted curve as
 * ever, and then weighted by how likely the hazard's path makes it. */
#ifndef CVR_FINANCE_SIMULATE_HAZARD_PATHS_H
#define CVR_FINANCE_SIMULATE_HAZARD_PATHS_H

#include "finance/plan/hazard_plan.h"
#include "finance/simulate/noise.h"

typedef struct {
    const cvr_hazard_plan *plan;
    double start;
    size_t lanes;
    double drifts[MOST_LANES]; /* with which W is drawn */
    /* So far. */
    double times[MOST_LANES];
    double brownians[MOST_LANES];
    double log_ratios[MOST_LANES]; /* of the hazard to the quoted one */
    double quoted[MOST_LANES];     /* the quoted hazard, summed from today */
    double sums[MOST_LANES];       /* the hazard, summed from the start */
} hazard_paths;

/* Returns `paths`, or NULL if there is no plan. */
hazard_paths *begin_hazards(hazard_paths *paths, const cvr_hazard_plan *plan, double start,
                            size_t lanes) PER_ISA(begin_hazards);

/* Gives W the drift of the paths that default at these times, by when the quoted hazard has summed
 * to `hazards` since the start. */
void aim_hazards(hazard_paths *paths, const double *times, const double *hazards)
    PER_ISA(aim_hazards);

/* One step. Adds W's drift to the market's independent normals, [factor][lanes]. */
void step_hazards(hazard_paths *paths, double *normals, const double *root_step, cvr_random *random)
    PER_ISA(step_hazards);

/* Multiplies each chance by its path's weight, and puts the path's summed hazard in place of the
 * quoted one. `scales` is X, or NULL for 1. */
void weigh_hazards(const hazard_paths *paths, const double *scales, double *hazards,
                   double *chances) PER_ISA(weigh_hazards);

/* The factor M that the hazard has come to. */
ALWAYS_INLINE vec log_hazard_factor(const hazard_paths *paths, size_t i)
{
    const double vol = paths->plan->law->vol;
    return vol * (load(paths->brownians + i) - 0.5 * vol * (load(paths->times + i) - paths->start));
}

#endif
