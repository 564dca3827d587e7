/* Calls, puts and forwards. */
#include "finance/products/vanilla.h"

ALWAYS_INLINE payoff_outputs forward_payoff(const cvr_payoff_block *terms, payoff_inputs in)
{
    return (payoff_outputs){in.underlying - terms->strike, splat(1)};
}

ALWAYS_INLINE vec positive_level(const cvr_payoff_block *terms, size_t row, size_t i)
{
    return vec_max(splat(1e-100), load(terms->level + row * terms->row_stride + i));
}

/* A call pays level * max(growth, strike / level) - strike, and a put the negative of that with
 * min. Each draw then takes half the work, which with many of them is worth the division. */
ALWAYS_INLINE void pay_many_draws(cvr_payoff_block terms, bool is_call)
{
    const double *growth = terms.draws.growth;
    const double *shares = terms.draws.shares;
    for (size_t i = 0; i < terms.lanes; i += LANES) {
        vec break_even[USUAL_ROWS];
        vec sums[USUAL_ROWS] = {{0}};
        vec all_shares = {0};
        for (size_t row = 0; row < USUAL_ROWS; row++)
            break_even[row] = terms.strike / positive_level(&terms, row, i);
        for (size_t draw = 0; draw < terms.draws.count; draw++, growth += LANES, shares += LANES) {
            all_shares += load(shares);
            for (size_t row = 0; row < USUAL_ROWS; row++)
                sums[row] +=
                    load(shares) * (is_call ? vec_max : vec_min)(break_even[row], load(growth));
        }
        vec weight = (is_call ? terms.amount : -terms.amount) * load(terms.weight + i);
        for (size_t row = 0; row < USUAL_ROWS; row++)
            add_to(terms.value + row * terms.stride + i,
                   weight * positive_level(&terms, row, i) *
                       (sums[row] - all_shares * break_even[row]));
    }
}

static void pay_option(const cvr_payoff_block *terms)
{
    enum { MANY_DRAWS = 16 };
    if (terms->draws.count < MANY_DRAWS || terms->rows != USUAL_ROWS)
        pay_by(option_payoff, terms);
    else if (terms->side > 0)
        pay_many_draws(*terms, true);
    else
        pay_many_draws(*terms, false);
}

/* In one loop, each lane's long chain of operations would keep the processor waiting. */
static void price_in_stages(cvr_payoff_block terms)
{
    enum { SPAN = 16 * LANES };
    vec d1[SPAN / LANES];
    vec density[SPAN / LANES];
    payoff_inputs in[SPAN / LANES];
    for (size_t row = 0; row < terms.rows; row++)
        for (size_t first = 0; first < terms.lanes; first += SPAN) {
            const size_t left = terms.lanes - first;
            const size_t count = ((left < SPAN ? left : SPAN) + LANES - 1) / LANES;
            for (size_t k = 0, i = first; k < count; k++, i += LANES) {
                in[k].underlying = load(terms.level + row * terms.row_stride + i) *
                                   load(terms.growth + row * terms.factor_stride + i);
                in[k].deviation = load(terms.deviation + i);
                d1[k] = black_d1(&terms, in[k]);
            }
            for (size_t k = 0; k < count; k++)
                density[k] = bell(d1[k]);
            for (size_t k = 0, i = first; k < count; k++, i += LANES) {
                payoff_outputs out = black_given(&terms, in[k], d1[k], density[k]);
                vec weight = terms.amount * load(terms.weight + row * terms.factor_stride + i);
                add_to(terms.value + row * terms.stride + i, weight * out.value);
                if (terms.slope)
                    store(terms.slope + row * terms.stride + i, weight * out.slope);
            }
        }
}

static void price_option(const cvr_payoff_block *terms)
{
    if (terms->strike > 0)
        price_in_stages(*terms);
    else /* exercise is certain one way or the other */
        pay_option(terms);
}

static void pay_forward(const cvr_payoff_block *terms)
{
    pay_by(forward_payoff, terms);
}

PAYOFFS(vanilla) = {
    {.info = {"call", .has_strike = true, .allows_basket = true, .allows_barrier = true},
     .with_barrier = barrier_options[0],
     .side = 1,
     .never_negative = true,
     .pay = pay_option,
     .price = price_option},
    {.info = {"put", .has_strike = true, .allows_basket = true, .allows_barrier = true},
     .with_barrier = barrier_options[1],
     .side = -1,
     .never_negative = true,
     .pay = pay_option,
     .price = price_option},
    {.info = {"forward", .has_strike = true, .allows_basket = true},
     .is_linear = true,
     .pay = pay_forward,
     .price = pay_forward},
    {.info = {NULL}},
};
