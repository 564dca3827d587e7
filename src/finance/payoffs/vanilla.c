/* Calls, puts and forwards. */
#include "finance/payoff.h"

ALWAYS_INLINE payoff_outputs option_payoff(const cvr_settlement *terms, payoff_inputs in)
{
    vec gain = terms->side > 0 ? in.underlying - terms->strike : terms->strike - in.underlying;
    return (payoff_outputs){positive_part(gain), if_positive(gain, splat(terms->side))};
}

ALWAYS_INLINE payoff_outputs black_price(const cvr_settlement *terms, payoff_inputs in)
{
    vec moneyness = vec_max(splat(1e-300), in.underlying * (1 / terms->strike));
    vec d1 = vec_log(moneyness) * (1 / in.deviation) + 0.5 * in.deviation;
    vec d2 = d1 - in.deviation;
    vec density = bell(d1);
    vec slope = terms->side * normal_tail(-terms->side * d1, density);
    vec exercise = normal_tail(-terms->side * d2, density * moneyness);
    return (payoff_outputs){in.underlying * slope - terms->side * terms->strike * exercise, slope};
}

ALWAYS_INLINE payoff_outputs forward_payoff(const cvr_settlement *terms, payoff_inputs in)
{
    return (payoff_outputs){in.underlying - terms->strike, splat(1)};
}

static void settle_option(const cvr_settlement *terms)
{
    settle_by(option_payoff, terms);
}

static void price_option(const cvr_settlement *terms)
{
    if (terms->strike > 0)
        settle_by(black_price, terms);
    else /* exercise is certain one way or the other */
        settle_option(terms);
}

static void settle_forward(const cvr_settlement *terms)
{
    settle_by(forward_payoff, terms);
}

PAYOFFS(vanilla) = {
    {.info = {"call", .has_strike = true, .allows_basket = true},
     .side = 1,
     .never_negative = true,
     .settle = settle_option,
     .price = price_option},
    {.info = {"put", .has_strike = true, .allows_basket = true},
     .side = -1,
     .never_negative = true,
     .settle = settle_option,
     .price = price_option},
    {.info = {"forward", .has_strike = true, .allows_basket = true},
     .is_linear = true,
     .settle = settle_forward,
     .price = settle_forward},
    {.info = {NULL}},
};
