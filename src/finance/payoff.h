/* For the files in payoffs/: loops that apply a formula for one vector to whole columns. */
#ifndef CVR_FINANCE_PAYOFF_H
#define CVR_FINANCE_PAYOFF_H

#include "finance/kinds.h"
#include "simd/functions.h"

/* Each file defines this array, and ends it with an empty entry. */
#define PAYOFFS(name) const cvr_payoff ISA_NAME(cvr_##name##_payoffs)[]

typedef struct {
    vec underlying;
    vec memory;
    vec deviation;
} payoff_inputs;

/* The slope feeds only the delta control variate. Any value keeps the answer right, 0 included. */
typedef struct {
    vec value;
    vec slope;
} payoff_outputs;

typedef payoff_outputs (*payoff_formula)(const cvr_settlement *terms, payoff_inputs in);

ALWAYS_INLINE payoff_inputs inputs_at(const cvr_underlying *from, size_t at, vec growth,
                                      vec deviation)
{
    return (payoff_inputs){load(from->level + at) * growth, load(from->memory + at), deviation};
}

ALWAYS_INLINE void settle_lanes(payoff_formula formula, const cvr_settlement *terms, bool coupled,
                                bool with_slope)
{
    for (size_t i = 0; i < terms->lanes; i += LANES) {
        vec weight = load(terms->weight + i);
        vec deviation = load(terms->deviation + i);
        vec growth = load(terms->fine.growth + i);
        vec coarse_growth = coupled ? load(terms->coarse.growth + i) : growth;
        for (size_t row = 0; row < terms->rows; row++) {
            size_t at = row * terms->row_stride + i;
            payoff_outputs out = formula(terms, inputs_at(&terms->fine, at, growth, deviation));
            if (coupled)
                out.value -=
                    formula(terms, inputs_at(&terms->coarse, at, coarse_growth, deviation)).value;
            add_to(terms->value + row * terms->stride + i, weight * out.value);
            if (with_slope)
                store(terms->slope + row * terms->stride + i, weight * out.slope);
        }
    }
}

ALWAYS_INLINE void settle_by(payoff_formula formula, const cvr_settlement *shared)
{
    const cvr_settlement terms = *shared; /* a copy, which no store can change */
    if (terms.coarse.level)
        settle_lanes(formula, &terms, true, false);
    else if (terms.slope)
        settle_lanes(formula, &terms, false, true);
    else
        settle_lanes(formula, &terms, false, false);
}

/* For a payoff that changes by `amount` per unit of a rise of the whole path in proportion. */
ALWAYS_INLINE vec slope_from_amount(vec amount, vec underlying)
{
    return amount / vec_max(splat(1e-100), underlying);
}

#endif
