/* Plans the contributions to ES, in the same rounds as the other figures. */
#ifndef CVR_NESTED_PLANNER_CONTRIBUTIONS_H
#define CVR_NESTED_PLANNER_CONTRIBUTIONS_H

#include "nested/figures/contributions.h"

/* Call before the figures are planned. Where parts offset each other, one may move by several times
 * as much as ES does, and ES must then be that much finer. */
void cvr_tighten_es(cvr_estimation *estimation);

/* Call after the figures are planned. It adds to the round unless the contributions meet the
 * tolerance, or that would be too dear. */
void cvr_plan_contributions(cvr_estimation *estimation, bool figures_met);

typedef struct {
    double error_ratio; /* of the worst; 0 before any are sampled, or if it is given up */
    double work;        /* that they will need beyond this round */
    bool is_known;      /* well enough to show */
} cvr_contributions_outlook;

cvr_contributions_outlook cvr_foresee_contributions(const cvr_estimation *estimation,
                                                    const cvr_figure_set *figures);

#endif
