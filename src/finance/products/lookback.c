/* Floating-strike lookbacks. The memory is the log of the lowest spot so far, or of the highest. */
#include "finance/products/payoff.h"

static void watch_low(double *memory, const double *lows, const double *highs, size_t lanes)
{
    (void)highs;
    for (size_t i = 0; i < lanes; i += LANES)
        store(memory + i, vec_min(load(memory + i), load(lows + i)));
}

static void watch_high(double *memory, const double *lows, const double *highs, size_t lanes)
{
    (void)lows;
    for (size_t i = 0; i < lanes; i += LANES)
        store(memory + i, vec_max(load(memory + i), load(highs + i)));
}

static const cvr_observer lowest = {.start = log, .watch = watch_low};
static const cvr_observer highest = {.start = log, .watch = watch_high};

ALWAYS_INLINE payoff_outputs payoff(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec gain = terms->side * (in.underlying - vec_exp(in.memory));
    return (payoff_outputs){gain, slope_from_amount(gain, in.underlying)};
}

static void pay(const cvr_payoff_block *terms)
{
    pay_by(payoff, terms);
}

PAYOFFS(lookback) = {
    {.info = {"lookback_call"}, .side = 1, .never_negative = true, .pay = pay, .observer = &lowest},
    {.info = {"lookback_put"},
     .side = -1,
     .never_negative = true,
     .pay = pay,
     .observer = &highest},
    {.info = {NULL}},
};
