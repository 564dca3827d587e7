/* Floating-strike lookbacks. The memory is the log of the lowest spot so far, or of the highest. */
#include "finance/products/payoff.h"

static double start(double spot, double level)
{
    (void)level;
    return log(spot);
}

static void watch_low(double *memory, const cvr_watched_step *step, double level)
{
    (void)level;
    for (size_t i = 0, lanes = step->lanes; i < lanes; i += LANES)
        store(memory + i, vec_min(load(memory + i), load(step->lows + i)));
}

static void watch_high(double *memory, const cvr_watched_step *step, double level)
{
    (void)level;
    for (size_t i = 0, lanes = step->lanes; i < lanes; i += LANES)
        store(memory + i, vec_max(load(memory + i), load(step->highs + i)));
}

static const cvr_observer lowest = {start, .watch = watch_low, .side = -1};
static const cvr_observer highest = {start, .watch = watch_high, .side = 1};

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
