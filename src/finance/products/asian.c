/* Options on the arithmetic mean of the fixings. The memory is their sum so far. */
#include "finance/products/payoff.h"

static double nothing_yet(double spot, double level)
{
    (void)spot;
    (void)level;
    return 0;
}

static void fix(double *memory, const double *spots, const double *due, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        add_to(memory + i, load(due + i) * load(spots + i));
}

const cvr_observer sum_of_fixings = {.start = nothing_yet, .fix = fix};

ALWAYS_INLINE payoff_outputs payoff(const cvr_payoff_block *terms, payoff_inputs in)
{
    vec signed_mean = in.memory * (terms->side / terms->fixings);
    vec gain = signed_mean - terms->side * terms->strike;
    vec slope = slope_from_amount(if_positive(gain, signed_mean), in.underlying);
    return (payoff_outputs){positive_part(gain), slope};
}

static void pay(const cvr_payoff_block *terms)
{
    pay_by(payoff, terms);
}

PAYOFFS(asian) = {
    {.info = {"asian_call", .has_strike = true, .has_fixings = true},
     .side = 1,
     .never_negative = true,
     .pay = pay,
     .observer = &sum_of_fixings},
    {.info = {"asian_put", .has_strike = true, .has_fixings = true},
     .side = -1,
     .never_negative = true,
     .pay = pay,
     .observer = &sum_of_fixings},
    {.info = {NULL}},
};
