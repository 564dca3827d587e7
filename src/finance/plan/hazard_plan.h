/* How a party's moving hazard goes along with the paths of one netting set. */
#ifndef CVR_FINANCE_PLAN_HAZARD_PLAN_H
#define CVR_FINANCE_PLAN_HAZARD_PLAN_H

#include "finance/credit/moving_hazard.h"
#include "finance/plan/path_plan.h"

/* What the fit and the steps leave, as a share of the exposure. */
#define CVR_MOVING_HAZARD_BIAS 3e-4

/* A normal, as loadings on the path's factors and a weight on one of its own. */
typedef struct {
    cvr_brownian shared;
    double own;
} cvr_hazard_noise;

/* A step takes the move of W, and the area under its bridge, as a short rate's does. */
typedef struct {
    const cvr_moving_hazard *law;
    cvr_hazard_noise move;
    cvr_hazard_noise area;
} cvr_hazard_plan;

/* NULL if there is no law. */
const cvr_hazard_plan *cvr_hazard_plan_make(const cvr_builder *builder, const cvr_path_plan *plan,
                                            size_t party, const cvr_moving_hazard *law);

#endif
