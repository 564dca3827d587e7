/* The Hull-White step against the model's moments, found by quadrature. The step is linear in its
 * normals, so its whole law shows without sampling. */
#include "../kernel_testing.h"

#include "finance/market/curve.h"
#include "finance/market/hull_white.h"

enum { RATE, VARIANCE, ACCOUNT, COLUMNS = 1 + CVR_RATE_EXTRAS, STEPS = 3, NORMALS = 2 * STEPS };

static const double REVERSIONS[] = {-0.1, 0, 1e-7, 2e-5, 0.03, 1, 5};
static const double VOL = 0.02;
static const double START = 0.7;

static double tenors[] = {1, 3, 10};
static double zero_rates[] = {-0.005, 0.02, 0.035};

static double loading(double a, double span)
{
    return a == 0 ? span : (double)(-expm1l(-(long double)a * span) / a);
}

/* By Simpson's rule: the integral over the span of B^loadings * exp(-a s)^decays. */
static double integral(double a, double span, int loadings, int decays)
{
    enum { PIECES = 2000 };
    double sum = 0;
    for (int i = 0; i <= PIECES; i++) {
        double s = span * i / PIECES;
        double weight = i == 0 || i == PIECES ? 1 : 2 + 2 * (i % 2);
        sum += weight * pow(loading(a, s), loadings) * exp(-a * s * decays);
    }
    return sum * span / (3 * PIECES);
}

typedef struct {
    double columns[COLUMNS];
} state;

/* From START, with one of the normals at 1 and the others at 0; or all, if it is NORMALS. */
static state walk_from(const cvr_currency *currency, state from, double span, double drift,
                       size_t normal)
{
    const cvr_process process = {&hull_white_model, .currency = currency, .extras = 1};
    double begin[LANES];
    double step[LANES];
    double root_step[LANES];
    double normals[(NORMALS + 1) * LANES] = {0};
    double rows[COLUMNS * LANES];
    store(begin, splat(START));
    store(step, splat(span / STEPS));
    store(root_step, splat(sqrt(span / STEPS)));
    store(normals + normal * LANES, splat(1));
    for (size_t c = 0; c < COLUMNS; c++)
        store(rows + c * LANES, splat(from.columns[c]));
    hull_white_model.exact(&(cvr_walk){.process = &process,
                                       .vol = VOL,
                                       .brownian_drift = drift,
                                       .lanes = LANES,
                                       .steps = STEPS,
                                       .begin = begin,
                                       .step = step,
                                       .root_step = root_step,
                                       .normals = normals,
                                       .normal_stride = (size_t)2 * LANES,
                                       .sign = 1,
                                       .rows = 1,
                                       .stride = LANES,
                                       .from = rows,
                                       .to = rows});
    for (size_t c = 0; c < COLUMNS; c++)
        from.columns[c] = rows[c * LANES + LANES - 1];
    return from;
}

typedef struct {
    state mean;
    double covariance[COLUMNS][COLUMNS];
    double with_brownian[COLUMNS];
} law;

static law law_of(const cvr_currency *currency, state from, double span)
{
    law found = {.mean = walk_from(currency, from, span, 0, NORMALS)};
    for (size_t normal = 0; normal < NORMALS; normal++) {
        state moved = walk_from(currency, from, span, 0, normal);
        for (size_t c = 0; c < COLUMNS; c++)
            moved.columns[c] -= found.mean.columns[c];
        for (size_t j = 0; j < COLUMNS; j++) {
            found.with_brownian[j] += normal % 2 ? 0 : sqrt(span / STEPS) * moved.columns[j];
            for (size_t k = 0; k < COLUMNS; k++)
                found.covariance[j][k] += moved.columns[j] * moved.columns[k];
        }
    }
    return found;
}

static cvr_currency currency_with(double mean_reversion)
{
    return (cvr_currency){"USD", {COUNT(tenors), tenors, zero_rates}, mean_reversion, .fx = 0};
}

/* As long as a plan allows. */
static double span_for(double mean_reversion)
{
    return fmin(12, STEPS / (fabs(mean_reversion) + 1e-9));
}

static void assert_close(double got, double wanted)
{
    assert_near(got, wanted, 1e-8 * fabs(wanted));
}

static void steps_have_the_models_covariances(void **unused)
{
    (void)unused;
    for (const double *a = REVERSIONS; a < REVERSIONS + COUNT(REVERSIONS); a++) {
        const cvr_currency currency = currency_with(*a);
        const double span = span_for(*a);
        const law got = law_of(&currency, (state){{0}}, span);
        assert_close(got.covariance[RATE][RATE], VOL * VOL * integral(*a, span, 0, 2));
        assert_close(got.covariance[RATE][ACCOUNT], VOL * VOL * integral(*a, span, 1, 1));
        assert_close(got.covariance[ACCOUNT][ACCOUNT], VOL * VOL * integral(*a, span, 2, 0));
        assert_close(got.with_brownian[RATE], VOL * integral(*a, span, 0, 1));
        assert_close(got.with_brownian[ACCOUNT], VOL * integral(*a, span, 1, 0));
        assert_close(got.mean.columns[VARIANCE], got.covariance[RATE][RATE]);

        /* Girsanov: a quanto drift moves each mean by its covariance with the Brownian motion. */
        const state drifted = walk_from(&currency, (state){{0}}, span, 0.1, NORMALS);
        for (size_t c = 0; c < COLUMNS; c++)
            assert_near(drifted.columns[c], got.mean.columns[c] + 0.1 * got.with_brownian[c],
                        1e-12);
    }
}

static double log_price(const cvr_currency *currency, state at, double time, double maturity)
{
    vec to_maturity = bond_loading(currency->mean_reversion, splat(maturity - time));
    return curve_integral(&currency->curve, splat(time))[0] -
           cvr_curve_integral(&currency->curve, maturity) - at.columns[ACCOUNT] +
           log_bond(to_maturity, splat(at.columns[RATE]), splat(at.columns[VARIANCE]))[0];
}

static void bonds_over_the_account_are_martingales(void **unused)
{
    (void)unused;
    const state from = {{0.013, 4e-4, 0.02}};
    for (const double *a = REVERSIONS; a < REVERSIONS + COUNT(REVERSIONS); a++) {
        const cvr_currency currency = currency_with(*a);
        const double end = START + span_for(*a);
        const law got = law_of(&currency, from, end - START);
        for (int years = 0; years <= 8; years += 4) {
            double b = loading(*a, years);
            double variance = b * b * got.covariance[RATE][RATE] +
                              2 * b * got.covariance[RATE][ACCOUNT] +
                              got.covariance[ACCOUNT][ACCOUNT];
            assert_near(log_price(&currency, got.mean, end, end + years) + 0.5 * variance,
                        log_price(&currency, from, START, end + years), 1e-8);
        }
    }
}

static void the_log_of_a_discount_factor_is_piecewise_linear(void **unused)
{
    (void)unused;
    const cvr_term_structure curve = currency_with(0).curve;
    const double wanted[][2] = {{0, 0},    {0.5, -0.0025}, {1, -0.005}, {2, 0.0275},
                                {3, 0.06}, {10, 0.35},     {17, 0.64}};
    for (size_t i = 0; i < COUNT(wanted); i++) {
        assert_near(cvr_curve_integral(&curve, wanted[i][0]), wanted[i][1], 1e-15);
        assert_near(curve_integral(&curve, splat(wanted[i][0]))[0], wanted[i][1], 1e-15);
    }
}

static void a_long_curve_is_searched(void **unused)
{
    (void)unused;
    enum { MOST = 200 };
    double times[MOST];
    double rates[MOST];
    for (size_t k = 0; k < MOST; k++) {
        times[k] = 0.125 * (double)(k + 1);
        rates[k] = 0.03 * sin((double)k + 1);
    }
    for (cvr_term_structure curve = {11, times, rates}; curve.count <= MOST; curve.count += 27)
        for (int k = 0; k < 3 * MOST; k++) {
            vec time = (k + 7 * lane_numbers()) / 16;
            for (int i = 0; i < LANES; i++)
                assert_near(curve_integral(&curve, time)[i], cvr_curve_integral(&curve, time[i]),
                            1e-11);
        }
}

static void each_volatility_holds_up_to_its_tenor(void **unused)
{
    (void)unused;
    double vols[] = {0.01, 0, 0.02};
    cvr_currency currency = currency_with(0.2);
    currency.rate_vol = (cvr_term_structure){COUNT(tenors), tenors, vols};
    double first = 1e-4 * integral(0.2, 1, 0, 2);
    assert_close(cvr_rate_variance(&currency, 2), first * exp(-0.4));
    assert_close(cvr_rate_variance(&currency, 12),
                 first * exp(-0.4 * 11) + 4e-4 * integral(0.2, 9, 0, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_have_the_models_covariances),
        cmocka_unit_test(bonds_over_the_account_are_martingales),
        cmocka_unit_test(the_log_of_a_discount_factor_is_piecewise_linear),
        cmocka_unit_test(a_long_curve_is_searched),
        cmocka_unit_test(each_volatility_holds_up_to_its_tenor),
    };
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
