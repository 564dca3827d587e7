/* For the files in payoffs/: loops that apply a formula for one vector to whole columns. */
#ifndef CVR_FINANCE_PAYOFF_H
#define CVR_FINANCE_PAYOFF_H

#include "finance/kinds.h"
#include "simd/functions.h"

/* Each file defines this array, and ends it with an empty entry. */
#define PAYOFFS(name) const cvr_payoff ISA_NAME(cvr_##name##_payoffs)[]

enum { USUAL_ROWS = 6 };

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

ALWAYS_INLINE void settle_lanes(payoff_formula formula, const cvr_settlement *terms, size_t rows,
                                bool coupled, bool with_slope)
{
    for (size_t i = 0; i < terms->lanes; i += LANES) {
        vec deviation = load(terms->deviation + i);
        vec growth = load(terms->fine.growth + i);
        vec weight = terms->amount * load(terms->fine.weight + i);
        vec coarse_growth = coupled ? load(terms->coarse.growth + i) : growth;
        vec coarse_weight = coupled ? terms->amount * load(terms->coarse.weight + i) : weight;
        for (size_t row = 0; row < rows; row++) {
            size_t at = row * terms->row_stride + i;
            payoff_outputs fine = formula(terms, inputs_at(&terms->fine, at, growth, deviation));
            vec value = load(terms->value + row * terms->stride + i) + weight * fine.value;
            if (coupled)
                value -=
                    coarse_weight *
                    formula(terms, inputs_at(&terms->coarse, at, coarse_growth, deviation)).value;
            store(terms->value + row * terms->stride + i, value);
            if (with_slope)
                store(terms->slope + row * terms->stride + i,
                      (coupled ? weight - coarse_weight : weight) * fine.slope);
        }
    }
}

ALWAYS_INLINE void settle_sums(payoff_formula formula, const cvr_settlement *terms, size_t first,
                               size_t rows)
{
    vec sums[USUAL_ROWS] = {{0}};
    for (size_t i = 0; i < terms->lanes; i += LANES) {
        vec growth = load(terms->fine.growth + i);
        vec weight = load(terms->fine.weight + i);
        for (size_t row = 0; row < rows; row++) {
            payoff_inputs in = {.underlying =
                                    terms->fine.level[(first + row) * terms->row_stride] * growth};
            sums[row] += weight * formula(terms, in).value;
        }
    }
    for (size_t row = 0; row < rows; row++)
        terms->value[(first + row) * terms->stride] += terms->amount * lane_sum(sums[row]);
}

/* Each common case gets a loop with its constants compiled in. */
ALWAYS_INLINE void settle_cases(payoff_formula formula, const cvr_settlement *terms)
{
    if (terms->is_summed && terms->rows == USUAL_ROWS)
        settle_sums(formula, terms, 0, USUAL_ROWS);
    else if (terms->is_summed)
        for (size_t row = 0; row < terms->rows; row += 2) /* a fine row for each coarse one */
            settle_sums(formula, terms, row, 2);
    else if (terms->coarse.level && terms->slope)
        settle_lanes(formula, terms, terms->rows, true, true);
    else if (terms->coarse.level && terms->rows == USUAL_ROWS)
        settle_lanes(formula, terms, USUAL_ROWS, true, false);
    else if (terms->coarse.level)
        settle_lanes(formula, terms, terms->rows, true, false);
    else if (terms->slope)
        settle_lanes(formula, terms, terms->rows, false, true);
    else
        settle_lanes(formula, terms, terms->rows, false, false);
}

ALWAYS_INLINE void settle_by(payoff_formula formula, const cvr_settlement *shared)
{
    cvr_settlement terms = *shared; /* a copy, which no store can change */
    if (terms.side > 0) {
        terms.side = 1;
        settle_cases(formula, &terms);
    } else {
        terms.side = -1;
        settle_cases(formula, &terms);
    }
}

/* For a payoff that changes by `amount` per unit of a rise of the whole path in proportion. */
ALWAYS_INLINE vec slope_from_amount(vec amount, vec underlying)
{
    return amount / vec_max(splat(1e-100), underlying);
}

#endif
