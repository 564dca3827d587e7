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

ALWAYS_INLINE payoff_outputs black_price(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec moneyness = vec_max(splat(1e-300), in.underlying * (1 / terms->strike));
    vec d1 = vec_log(moneyness) * (1 / in.deviation) + 0.5 * in.deviation;
    vec d2 = d1 - in.deviation;
    vec density = bell(d1);
    vec slope = terms->side * normal_tail(-terms->side * d1, density);
    vec exercise = normal_tail(-terms->side * d2, density * moneyness);
    return (payoff_outputs){in.underlying * slope - terms->side * terms->strike * exercise, slope};
}

#endif
