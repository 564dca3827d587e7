/* For a payoff's file: loops that apply a formula for one vector to whole columns. */
#ifndef CVR_FINANCE_PRODUCTS_PAYOFF_H
#define CVR_FINANCE_PRODUCTS_PAYOFF_H

#include "finance/products/kinds.h"
#include "simd/functions.h"

/* Each file defines this array, and ends it with an empty entry. */
#define PAYOFFS(name) const cvr_payoff ISA_NAME(cvr_##name##_payoffs)[]

/* In asian.c. With one fixing, it also records a short rate. */
extern const cvr_observer sum_of_fixings PER_ISA(sum_of_fixings);

typedef struct {
    vec underlying;
    vec memory;
    vec deviation;
    vec level; /* for a price: the spot, of which the underlying is the forward */
} payoff_inputs;

/* The slope feeds only the delta control variate. Any value keeps the answer right, 0 included. */
typedef struct {
    vec value;
    vec slope;
} payoff_outputs;

typedef payoff_outputs (*payoff_formula)(const cvr_payoff_block *terms, payoff_inputs in);

ALWAYS_INLINE void pay_lanes(payoff_formula formula, const cvr_payoff_block *terms, bool with_slope)
{
    for (size_t i = 0; i < terms->lanes; i += LANES) {
        vec deviation = load(terms->deviation + i);
        for (size_t row = 0; row < terms->rows; row++) {
            vec growth = load(terms->growth + row * terms->factor_stride + i);
            vec weight = terms->amount * load(terms->weight + row * terms->factor_stride + i);
            size_t at = row * terms->row_stride + i;
            vec level = load(terms->level + at);
            payoff_inputs in = {level * growth, load(terms->memory + at), deviation, level};
            payoff_outputs out = formula(terms, in);
            add_to(terms->value + row * terms->stride + i, weight * out.value);
            if (with_slope)
                store(terms->slope + row * terms->stride + i, weight * out.slope);
        }
    }
}

/* Above path level 0: the scenario and two baselines, each fine and coarse. */
enum { USUAL_ROWS = 6 };

/* For a few rows from `first`, whose sums stay in registers. */
ALWAYS_INLINE void pay_draws_of(payoff_formula formula, const cvr_payoff_block *terms, size_t first,
                                size_t rows, size_t count, bool with_delta)
{
    const double *growth = terms->draws.growth;
    const double *shares = terms->draws.shares;
    const double *level = terms->level + first * terms->row_stride;
    for (size_t i = 0; i < terms->lanes; i += LANES) {
        vec weight = terms->amount * load(terms->weight + i);
        vec deviation = load(terms->deviation + i);
        vec levels[USUAL_ROWS];
        vec sums[USUAL_ROWS];
        for (size_t row = 0; row < rows; row++) {
            levels[row] = load(level + row * terms->row_stride + i);
            payoff_inputs in = {levels[row] * load(growth), .deviation = deviation};
            payoff_outputs out = formula(terms, in);
            sums[row] = load(shares) * out.value;
            if (with_delta)
                add_to(terms->delta + (first + row) * terms->row_stride + i,
                       weight * (load(shares) + load(shares + LANES)) * in.underlying * out.slope);
        }
        for (size_t at = LANES; at < count * LANES; at += LANES)
            for (size_t row = 0; row < rows; row++) {
                payoff_inputs in = {levels[row] * load(growth + at), .deviation = deviation};
                sums[row] += load(shares + at) * formula(terms, in).value;
            }
        for (size_t row = 0; row < rows; row++)
            add_to(terms->value + (first + row) * terms->stride + i, weight * sums[row]);
        growth += count * LANES;
        shares += count * LANES;
    }
}

/* Each common case gets a loop with its constants compiled in. */
ALWAYS_INLINE void pay_cases(payoff_formula formula, const cvr_payoff_block *terms)
{
    size_t count = terms->draws.count;
    if (count == 0 && terms->slope)
        pay_lanes(formula, terms, true);
    else if (count == 0)
        pay_lanes(formula, terms, false);
    else if (terms->delta && terms->rows == USUAL_ROWS / 2)
        pay_draws_of(formula, terms, 0, USUAL_ROWS / 2, 2, true);
    else if (terms->delta)
        for (size_t row = 0; row < terms->rows; row++)
            pay_draws_of(formula, terms, row, 1, 2, true);
    else if (terms->rows == USUAL_ROWS)
        pay_draws_of(formula, terms, 0, USUAL_ROWS, count, false);
    else if (terms->rows % 2 == 0)
        for (size_t row = 0; row < terms->rows; row += 2)
            pay_draws_of(formula, terms, row, 2, count, false);
    else
        for (size_t row = 0; row < terms->rows; row++)
            pay_draws_of(formula, terms, row, 1, count, false);
}

ALWAYS_INLINE void pay_by(payoff_formula formula, const cvr_payoff_block *shared)
{
    cvr_payoff_block terms = *shared; /* a copy, which no store can change */
    if (terms.side > 0) {
        terms.side = 1;
        pay_cases(formula, &terms);
    } else {
        terms.side = -1;
        pay_cases(formula, &terms);
    }
}

/* For a payoff that changes by `amount` per unit of a rise of the whole path in proportion. */
ALWAYS_INLINE vec slope_from_amount(vec amount, vec underlying)
{
    return amount / vec_max(splat(1e-100), underlying);
}

#endif
