/* The exact step of a short rate and its bank account. It takes two normals: one for the Brownian
 * motion's move, and one for what that leaves unknown of its integral. */
#include "finance/market/hull_white.h"

typedef struct {
    vec decay;   /* exp(-a dt) */
    vec loading; /* B(dt) */
    vec along;   /* the log account's weights on the two normals */
    vec across;
} step_terms;

/* By series, since the closed forms cancel as a goes to 0. The plan keeps |a dt| within 1. */
ALWAYS_INLINE step_terms terms_of(double mean_reversion, double vol, vec dt, vec root_dt)
{
    static const double inverse_factorials[] = {
        1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,       1.0 / 5040,      1.0 / 40320,
        1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
    vec w = mean_reversion * dt;
    vec third = POLYNOMIAL(inverse_factorials, -w);
    vec second = 0.5 - w * third;
    vec first = 1 - w * second; /* (1 - exp(-w)) / w */
    vec size = vol * dt * root_dt;
    return (step_terms){1 - w * first, dt * first, size * second,
                        size * positive_sqrt(first * (0.5 * second - third))};
}

ALWAYS_INLINE void walk_lanes(const cvr_walk *walk, size_t i, const step_terms *by, vec accrual)
{
    const double a = walk->process->currency->mean_reversion;
    const size_t extras = i + (walk->process->extras - walk->process->column) * walk->stride;
    const vec root_dt = load(walk->root_step + i);
    const vec fresh = 0.5 * walk->vol * walk->vol * by->loading;
    vec rate = load(walk->from + i);
    vec variance = load(walk->from + extras + CVR_RATE_VARIANCE * walk->stride);
    const double *normals = walk->normals + i;
    for (size_t s = 0; s < walk->steps; s++, normals += walk->normal_stride) {
        vec normal = walk->sign * load(normals) + walk->brownian_drift * root_dt;
        vec noise = by->along * normal + by->across * (walk->sign * load(normals + walk->lanes));
        accrual += noise + 0.5 * (by->along * by->along + by->across * by->across) -
                   log_bond(by->loading, rate, variance);
        rate = by->decay * (rate + by->loading * variance) + fresh * by->loading +
               walk->vol * root_dt * normal - a * noise;
        variance = by->decay * by->decay * variance + fresh * (1 + by->decay);
    }
    size_t account = extras + CVR_LOG_ACCOUNT * walk->stride;
    store(walk->to + i, rate);
    store(walk->to + extras + CVR_RATE_VARIANCE * walk->stride, variance);
    store(walk->to + account, load(walk->from + account) + accrual);
    store(walk->to + extras + CVR_ACCRUAL * walk->stride, accrual);
}

static void exact(const cvr_walk *shared)
{
    const cvr_currency *currency = shared->process->currency;
    for (size_t i = 0; i < shared->lanes; i += LANES) {
        cvr_walk walk = *shared;
        vec begin = load(walk.begin + i);
        vec dt = load(walk.step + i);
        step_terms by = terms_of(currency->mean_reversion, walk.vol, dt, load(walk.root_step + i));
        vec accrual = curve_integral(&currency->curve, begin + (double)walk.steps * dt) -
                      curve_integral(&currency->curve, begin);
        for (size_t row = 0; row < walk.rows; row++, cvr_next_row(&walk))
            walk_lanes(&walk, i, &by, accrual);
    }
}

const cvr_model hull_white_model = {
    .extra_columns = CVR_RATE_EXTRAS, .extra_brownians = 1, .exact = exact};
