/* Calls and puts with a barrier that is watched without a break. The memory is the path's survival:
 * 1 until the spot reaches the barrier, and then 0. After default a value is a plain mean, so there
 * it is the chance of survival given the ends of the steps, which has no jump. */
#include "finance/products/vanilla.h"

/* `side` is 1 for a barrier above the spot, and -1 for one below. */
ALWAYS_INLINE vec bridge_survival(double side, vec to_start, vec to_end, vec variance, vec lean)
{
    variance += 0.5 * lean * (to_start + to_end);
    vec product = positive_part(side * to_start) * positive_part(side * to_end);
    return 1 - vec_exp(vec_max(splat(-40), -2 * product / vec_max(splat(1e-200), variance)));
}

ALWAYS_INLINE void watch(double *memory, const cvr_watched_step *step, double barrier, double side)
{
    const vec level = splat(log(barrier));
    for (size_t i = 0; i < step->lanes; i += LANES) {
        vec survival = load(memory + i);
        if (step->is_drawn) {
            vec extreme = load((side > 0 ? step->highs : step->lows) + i);
            survival = if_positive(side * (level - extreme), survival);
        }
        for (size_t k = 0; !step->is_drawn && k < step->bridges; k++)
            survival *= bridge_survival(side, level - load(step->logs[k] + i),
                                        level - load(step->logs[k + 1] + i),
                                        load(step->variance + i), load(step->lean + i));
        store(memory + i, survival);
    }
}

static void watch_above(double *memory, const cvr_watched_step *step, double barrier)
{
    watch(memory, step, barrier, 1);
}

static void watch_below(double *memory, const cvr_watched_step *step, double barrier)
{
    watch(memory, step, barrier, -1);
}

static double is_under(double spot, double barrier)
{
    return spot < barrier;
}

static double is_over(double spot, double barrier)
{
    return spot > barrier;
}

static const cvr_observer above = {is_under, .watch = watch_above, .side = 1, .integrates = true};
static const cvr_observer below = {is_over, .watch = watch_below, .side = -1, .integrates = true};

/* In and out add up to the plain option. */
ALWAYS_INLINE payoff_outputs by_type(const cvr_payoff_block *terms, vec survival,
                                     payoff_outputs out, payoff_outputs plain)
{
    out = (payoff_outputs){survival * out.value, survival * out.slope};
    if (cvr_knocks_in(terms->barrier_type))
        return (payoff_outputs){plain.value - out.value, plain.slope - out.slope};
    return out;
}

ALWAYS_INLINE payoff_outputs payoff(const cvr_payoff_block *terms, payoff_inputs in)
{
    payoff_outputs plain = option_payoff(terms, in);
    return by_type(terms, in.memory, plain, plain);
}

/* Logs are of a level over the spot. */
typedef struct {
    double away; /* the direction from the barrier in which the option lives */
    vec barrier;
    vec growth;
    vec per_deviation;
    vec half_variance;
} geometry;

/* The chance that a log with this mean never meets the barrier and ends beyond `level`, and its
 * slope in the log of the spot. By reflection; the image's weight, which may overflow, is folded
 * into its density. */
ALWAYS_INLINE payoff_outputs lives_beyond(const geometry *at, vec mean, vec level)
{
    vec per_variance = at->per_deviation * at->per_deviation;
    vec direct = at->away * (level - mean) * at->per_deviation;
    vec image = direct - 2 * at->away * at->barrier * at->per_deviation;
    vec density = bell(direct);
    vec damping = 2 * at->barrier * (level - at->barrier) * per_variance;
    vec image_density = density * vec_exp(vec_max(splat(-300), damping));
    vec tail = normal_tail(vec_abs(image), image_density);
    vec weight = vec_exp(vec_max(splat(-300), 2 * mean * at->barrier * per_variance));
    vec reflected = if_less(image, splat(0), weight - tail, tail);
    return (payoff_outputs){normal_tail(direct, density) - reflected,
                            at->away * NORMAL_PEAK * at->per_deviation * (density + image_density) +
                                2 * mean * per_variance * reflected};
}

/* Of the underlying less the strike, on those paths. */
ALWAYS_INLINE payoff_outputs gain_beyond(const geometry *at, vec forward, double strike, vec level)
{
    payoff_outputs asset = lives_beyond(at, at->growth + at->half_variance, level);
    payoff_outputs cash = lives_beyond(at, at->growth - at->half_variance, level);
    return (payoff_outputs){forward * asset.value - strike * cash.value,
                            asset.value + asset.slope -
                                slope_from_amount(strike * cash.slope, forward)};
}

ALWAYS_INLINE payoff_outputs reflection_price(const cvr_payoff_block *terms, payoff_inputs in)
{
    const double away = cvr_is_up(terms->barrier_type) ? -1 : 1;
    vec per_spot = 1 / vec_max(splat(1e-200), in.level);
    const geometry at = {away, -away * positive_part(-away * vec_log(terms->barrier * per_spot)),
                         vec_log(vec_max(splat(1e-300), in.underlying * per_spot)),
                         1 / in.deviation, 0.5 * in.deviation * in.deviation};
    vec strike = vec_log(vec_max(splat(1e-300), terms->strike * per_spot));
    vec further = at.barrier + away * positive_part(away * (strike - at.barrier));
    payoff_outputs out = gain_beyond(&at, in.underlying, terms->strike, further);
    if (terms->side != away) { /* it pays between the barrier and the strike */
        payoff_outputs all = gain_beyond(&at, in.underlying, terms->strike, at.barrier);
        out = (payoff_outputs){all.value - out.value, all.slope - out.slope};
    }
    out = (payoff_outputs){terms->side * out.value, terms->side * out.slope};
    if (!cvr_knocks_in(terms->barrier_type))
        return by_type(terms, in.memory, out, out);
    return by_type(terms, in.memory, out,
                   terms->strike > 0 ? black_price(terms, in) : option_payoff(terms, in));
}

static void pay(const cvr_payoff_block *terms)
{
    pay_lanes(payoff, terms, terms->slope != NULL);
}

static void price(const cvr_payoff_block *terms)
{
    pay_lanes(reflection_price, terms, terms->slope != NULL);
}

#define OPTION(name, sign, watcher)                                                                \
    {                                                                                              \
        .info = {name, .has_strike = true}, .side = (sign), .never_negative = true, .pay = pay,    \
        .price = price, .observer = &(watcher)                                                     \
    }

const cvr_payoff barrier_options[2][2] = {{OPTION("call", 1, below), OPTION("call", 1, above)},
                                          {OPTION("put", -1, below), OPTION("put", -1, above)}};
