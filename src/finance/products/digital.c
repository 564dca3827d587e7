/* Options that pay 1 in the money.
 *
 * A sampled jump has no slope, and its corrections only halve with each level. So a sample pays a
 * smooth step instead: the integral of a kernel whose first seven moments are 0 (Gasser, Mueller
 * and Mammitzsch, 1985). Its mean is the jump's, but for the eighth power of its width. */
#include "finance/products/payoff.h"

static const double KERNEL_TERMS[] = {11025.0 / 4096, -132300.0 / 4096, 436590.0 / 4096,
                                      -540540.0 / 4096, 225225.0 / 4096};
static const double STEP_TERMS[] = {11025.0 / 4096, -44100.0 / 4096, 87318.0 / 4096,
                                    -77220.0 / 4096, 25025.0 / 4096};

ALWAYS_INLINE payoff_outputs smooth_step(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec steepness = terms->side / in.deviation;
    vec x = vec_max(splat(-1), vec_min(splat(1), (in.underlying - terms->strike) * steepness));
    return (payoff_outputs){0.5 + x * POLYNOMIAL(STEP_TERMS, x * x),
                            steepness * POLYNOMIAL(KERNEL_TERMS, x * x)};
}

ALWAYS_INLINE payoff_outputs jump(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec gain = terms->side * (in.underlying - terms->strike);
    return (payoff_outputs){.value = if_positive(gain, splat(1))};
}

ALWAYS_INLINE payoff_outputs black_price(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec moneyness = vec_max(splat(1e-300), in.underlying * (1 / terms->strike));
    vec d2 = vec_log(moneyness) * (1 / in.deviation) - 0.5 * in.deviation;
    vec density = bell(d2);
    vec log_slope = terms->side * NORMAL_PEAK * density * (1 / in.deviation);
    return (payoff_outputs){normal_tail(-terms->side * d2, density),
                            slope_from_amount(log_slope, in.underlying)};
}

static void pay(const cvr_payoff_block *terms)
{
    if (terms->is_smoothed)
        pay_by(smooth_step, terms);
    else
        pay_by(jump, terms);
}

static void price(const cvr_payoff_block *terms)
{
    if (terms->strike > 0)
        pay_by(black_price, terms);
    else
        pay(terms);
}

PAYOFFS(digital) = {
    {.info = {"digital_call", .has_strike = true, .allows_basket = true},
     .side = 1,
     .never_negative = true,
     .is_digital = true,
     .pay = pay,
     .price = price},
    {.info = {"digital_put", .has_strike = true, .allows_basket = true},
     .side = -1,
     .never_negative = true,
     .is_digital = true,
     .pay = pay,
     .price = price},
    {.info = {NULL}},
};
