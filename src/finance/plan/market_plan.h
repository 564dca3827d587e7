/* The whole market on its way to the horizon: every driver, and every memory that a set keeps. */
#ifndef CVR_FINANCE_PLAN_MARKET_PLAN_H
#define CVR_FINANCE_PLAN_MARKET_PLAN_H

#include "finance/plan/netting_plan.h"

/* A driver's move in a scenario is scale * its state - offset: an asset's return over its forward,
 * or a short rate's shift. It has about this mean and deviation. */
typedef struct {
    double scale;
    double offset;
    double mean;
    double deviation;
} cvr_move;

typedef struct {
    cvr_layout layout;
    cvr_path_plan plan;
    cvr_move *moves;
} cvr_market;

/* Also tells each of the sets where its columns are. */
cvr_market cvr_market_make(const cvr_builder *builder, cvr_netting_plan *nettings, size_t count);

/* The part of the market that some sets depend on, in pricing and up to their last payment. It
 * keeps no strip's fixings. */
typedef struct {
    cvr_layout layout;
    cvr_path_plan path;
    cvr_netting_plan *nettings; /* copies, whose origins are in this layout */
} cvr_joint_plan;

cvr_joint_plan cvr_joint_plan_make(const cvr_builder *builder, const cvr_netting_plan *nettings,
                                   size_t count);

#endif
