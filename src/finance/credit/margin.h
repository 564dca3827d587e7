/* Section 3.3 of the paper: a netting set's margin agreement, as seen by the side that stands to
 * lose. With V that side's value at default, and V_u the value at the last margin call,
 *
 *     exposure = (V - (V_u - call_above)+ + (-V_u - post_above)+ - independent_amount - IM)+,
 *
 * where the initial margin IM is normal_quantile(confidence) * root(period) * the deviation of V at
 * u. */
#ifndef CVR_FINANCE_CREDIT_MARGIN_H
#define CVR_FINANCE_CREDIT_MARGIN_H

#include "finance/case.h"

#include <float.h>

typedef struct {
    bool is_called; /* variation margin is */
    double period;
    double call_above;
    double post_above;
    double independent_amount;
    double confidence; /* of the initial margin, or 0 if there is none */
} cvr_margin_rule;

/* side is 1 for the bank, and -1 for its counterparty. A one-way agreement protects whichever
 * side is looked at. */
static inline cvr_margin_rule cvr_margin_rule_of(const cvr_netting_set *set, double side)
{
    bool swapped = set->two_way && side < 0;
    double theirs = swapped ? set->bank_threshold : set->threshold;
    double ours = swapped ? set->threshold : set->bank_threshold;
    return (cvr_margin_rule){
        .is_called = set->collateralised,
        .period = set->collateralised ? set->margin_period : 0,
        .call_above = set->collateralised ? theirs + set->minimum_transfer : FLT_MAX,
        .post_above = set->two_way ? ours + set->minimum_transfer : FLT_MAX,
        .independent_amount = side > 0 ? set->independent_amount : 0,
        .confidence = set->initial_margin > 0.5 && set->margin_period > 0 ? set->initial_margin : 0,
    };
}

#endif
