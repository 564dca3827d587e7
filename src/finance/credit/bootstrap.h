/* Hazard rates from par CDS spreads: constant between tenors, and such that each CDS is worth
 * nothing today. Premiums are quarterly, counted back from the tenor, on ACT/360; default pays the
 * loss at once, less the premium accrued. */
#ifndef CVR_FINANCE_CREDIT_BOOTSTRAP_H
#define CVR_FINANCE_CREDIT_BOOTSTRAP_H

#include "finance/credit/hazard.h"

/* Replaces each par spread by the one that cvr_party wants: LGD times the mean hazard to its tenor.
 * Discounts in the base currency. Returns how many were replaced; if not all, the next would need a
 * hazard that is negative or infinite. */
size_t cvr_bootstrap_spreads(const cvr_case *book, double lgd, const cvr_term_structure *spreads);

/* The slope of a party's hazard as all its quoted spreads rise together, times its LGD. That is 1
 * unless they are par spreads. Check arena->failed. */
cvr_hazard_curve cvr_hazard_slope(const cvr_case *book, const cvr_party *party, cvr_arena *arena);

#endif
