/* Within a step each memory is drawn with its right law, but not two of them with their right joint
 * law. What that does to an exposure is in proportion to the share of the set's variance that such
 * pairs make up, so a large set with a few exotic trades needs few steps for them. */
#ifndef CVR_FINANCE_PLAN_JOINT_SHARES_H
#define CVR_FINANCE_PLAN_JOINT_SHARES_H

#include "finance/plan/path_plan.h"

/* At the worst time of default, and erring high. */
cvr_joint_shares cvr_joint_shares_of(const cvr_builder *builder, const cvr_layout *layout,
                                     const cvr_cashflow *flows, size_t count);

#endif
