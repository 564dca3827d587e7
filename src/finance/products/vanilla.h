/* What calls and puts share with those that have a barrier. */
#ifndef CVR_FINANCE_PRODUCTS_VANILLA_H
#define CVR_FINANCE_PRODUCTS_VANILLA_H

#include "finance/products/payoff.h"

/* In barrier.c: [call, put][down, up]. */
extern const cvr_payoff barrier_options[2][2] PER_ISA(barrier_options);

ALWAYS_INLINE payoff_outputs option_payoff(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec gain = terms->side > 0 ? in.underlying - terms->strike : terms->strike - in.underlying;
    return (payoff_outputs){positive_part(gain), if_positive(gain, splat(terms->side))};
}

ALWAYS_INLINE vec moneyness_of(const cvr_payoff_block *terms, vec forward)
{
    return vec_max(splat(1e-300), forward * (1 / terms->strike));
}

ALWAYS_INLINE vec black_d1(const cvr_payoff_block *terms, payoff_inputs in)
{
    return vec_log(moneyness_of(terms, in.underlying)) * (1 / in.deviation) + 0.5 * in.deviation;
}

ALWAYS_INLINE payoff_outputs black_given(const cvr_payoff_block *terms, payoff_inputs in, vec d1,
                                         vec density)
{
    vec d2 = d1 - in.deviation;
    vec slope = terms->side * normal_tail(-terms->side * d1, density);
    vec exercise = normal_tail(-terms->side * d2, density * moneyness_of(terms, in.underlying));
    return (payoff_outputs){in.underlying * slope - terms->side * terms->strike * exercise, slope};
}

ALWAYS_INLINE payoff_outputs black_price(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec d1 = black_d1(terms, in);
    return black_given(terms, in, d1, bell(d1));
}

#endif
