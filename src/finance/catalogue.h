/* The models and payoffs that this build has, as the reader of a case needs to know them. */
#ifndef CVR_FINANCE_CATALOGUE_H
#define CVR_FINANCE_CATALOGUE_H

#include "finance/case.h"

typedef struct {
    const char *key;
    double lowest; /* the range includes its ends */
    double highest;
} cvr_parameter_info;

typedef struct {
    const char *name;
    cvr_parameter_info parameters[CVR_MAX_PARAMETERS]; /* those that it lacks have no key */
} cvr_model_info;

typedef struct {
    const char *name;
    bool has_strike;
    bool has_fixings;
    bool allows_basket;
    bool allows_barrier;
} cvr_payoff_info;

/* NULL past the last. Model 0 is the default, geometric Brownian motion. */
const cvr_model_info *cvr_model_kind(size_t index);
const cvr_payoff_info *cvr_payoff_kind(size_t index);

bool cvr_trade_has_closed_form(const cvr_trade *trade, const cvr_case *book);

#endif
