/* A ledger's value on a given path, against the sum of its swaps' coupons, each priced alone. */
#include "../kernel_testing.h"

#include "finance/market/curve.h"
#include "finance/simulate/cashflows.h"
#include "finance/simulate/ledgers.h"

enum { MOST_SWAPS = 50, MOST_DATES = 125, DAYS_A_YEAR = 365, SHOCKS = 12 };

static const double NOTIONAL = 1e6;

/* A path is a few jumps of the short rate. */
typedef struct {
    double time;
    double size;
} shock;

typedef struct {
    double tenors[2];
    double zero_rates[2];
    double vols[2];
    cvr_currency currency;
    double dates[MOST_SWAPS][2][MOST_DATES];
    cvr_swap_leg legs[MOST_SWAPS][2];
    cvr_trade trades[MOST_SWAPS];
    cvr_case book;

    cvr_random random;
    size_t shock_count;
    shock shocks[SHOCKS];

    cvr_arena arena;
    cvr_poll poll;
    cvr_drivers drivers;
    stepper engine;
    pricer prices;
    cvr_netting_plan plan;
    double *states;
} swap_book;

static swap_book *open_book(double mean_reversion, uint64_t seed)
{
    swap_book *b = test_calloc(1, sizeof *b);
    b->tenors[0] = 1, b->tenors[1] = 10;
    b->zero_rates[0] = -0.004, b->zero_rates[1] = 0.03;
    b->vols[0] = 0.01, b->vols[1] = 0.006;
    b->currency = (cvr_currency){
        "USD", {2, b->tenors, b->zero_rates}, mean_reversion, {2, b->tenors, b->vols}, 0};
    b->book = (cvr_case){
        .horizon = 0.03, .currency_count = 1, .currencies = &b->currency, .trades = b->trades};
    b->random = cvr_random_open(THIS_ISA, seed, 0, 0);
    return b;
}

static void close_book(swap_book *b)
{
    cvr_arena_free(&b->arena);
    test_free(b);
}

static double uniform(swap_book *b)
{
    double uniforms[CVR_RANDOM_GROUP];
    cvr_uniforms(&b->random, uniforms, CVR_RANDOM_GROUP);
    return *uniforms;
}

static void set_leg(swap_book *b, size_t which, cvr_swap_leg leg, int last_day, int period)
{
    leg.dates = b->dates[b->book.trade_count][which];
    leg.period_count = (size_t)((last_day + period - 1) / period);
    for (size_t i = 0; i <= leg.period_count; i++)
        leg.dates[i] = (last_day - period * (double)(leg.period_count - i)) / DAYS_A_YEAR;
    b->legs[b->book.trade_count][which] = leg;
}

static void add_swap(swap_book *b, cvr_swap_leg received, cvr_swap_leg paid, int last_day,
                     int period)
{
    set_leg(b, 0, received, last_day, period);
    set_leg(b, 1, paid, last_day, paid.coupon == CVR_FIXED_COUPON ? DAYS_A_YEAR : period);
    size_t t = b->book.trade_count++;
    b->trades[t] = (cvr_trade){.product = CVR_SWAP,
                               .maturity = (double)last_day / DAYS_A_YEAR,
                               .quantity = 1,
                               .leg_count = 2,
                               .legs = b->legs[t]};
}

static void add_random_swaps(swap_book *b, size_t count, int years, double share_of_payers)
{
    while (b->book.trade_count < count) {
        double notional = NOTIONAL * (0.5 + uniform(b)) * (uniform(b) < share_of_payers ? 1 : -1);
        cvr_coupon coupon = uniform(b) < 0.6 ? CVR_TERM_COUPON : CVR_OVERNIGHT_COUPON;
        int period = 91 << (int)(3 * uniform(b));
        add_swap(b, (cvr_swap_leg){0, coupon, NULL, 0.001, 0.02, .notional = notional},
                 (cvr_swap_leg){.rate = 0.01 + 0.02 * uniform(b), .notional = -notional},
                 1 + (int)(uniform(b) * years * DAYS_A_YEAR), period);
    }
}

static void make_plan(swap_book *b, double margin_period)
{
    assert_true(cvr_drivers_make(&b->book, &b->arena, &b->drivers));
    b->engine = make_stepper(LANES, 0, &b->poll, &b->arena);
    const cvr_builder builder = {&b->book, &ISA_NAME(cvr_kinds), &b->drivers, true,
                                 .arena = &b->arena};
    const cvr_netting_set terms = {.collateralised = margin_period > 0,
                                   .margin_period = margin_period};
    b->plan = cvr_netting_plan_make(&builder, b->trades, b->book.trade_count, &terms);
    b->prices = make_pricer(&b->drivers, &b->engine, 0, &b->arena);
    b->states = CVR_NEW(&b->arena, double, b->plan.layout.column_count * b->engine.stride);
    assert_false(b->arena.failed);
}

static void draw_path(swap_book *b, double years)
{
    for (shock *s = b->shocks; s < b->shocks + SHOCKS; s++)
        *s = (shock){years * uniform(b), 0.01 * sqrt(years) * (uniform(b) - 0.5)};
    b->shock_count = SHOCKS;
}

static double rate(const swap_book *b, double time)
{
    double sum = 0;
    for (const shock *s = b->shocks; s < b->shocks + b->shock_count; s++)
        sum += s->time < time ? s->size * exp(b->currency.mean_reversion * (s->time - time)) : 0;
    return sum;
}

static double log_account(const swap_book *b, double time)
{
    double sum = cvr_rate_integral(&b->book, 0, time);
    for (const shock *s = b->shocks; s < b->shocks + b->shock_count; s++)
        sum += s->size * cvr_bond_loading(b->currency.mean_reversion, fmax(0, time - s->time));
    return sum;
}

static double bond(const swap_book *b, double time, double maturity)
{
    double loading = cvr_bond_loading(b->currency.mean_reversion, maturity - time);
    return cvr_discount(&b->book, 0, maturity) / cvr_discount(&b->book, 0, time) *
           exp(-loading * rate(b, time) -
               0.5 * loading * loading * cvr_rate_variance(&b->currency, time));
}

static double coupon_value(const swap_book *b, const cvr_swap_leg *leg, size_t period, double time)
{
    double start = leg->dates[period];
    double end = leg->dates[period + 1];
    double paid = bond(b, time, end);
    double known = leg->rate * (end - start) * paid;
    if (leg->coupon == CVR_FIXED_COUPON)
        return known;
    if (start > time)
        return known + bond(b, time, start) - paid;
    if (leg->coupon == CVR_OVERNIGHT_COUPON)
        return known - paid +
               exp(log_account(b, time) -
                   (start < 0 ? leg->last_fixing * start : log_account(b, start)));
    return known +
           paid * (start < 0 ? leg->last_fixing * (end - start) : 1 / bond(b, start, end) - 1);
}

static double true_value(swap_book *b, double time, double paid_after)
{
    double value = 0;
    for (size_t i = 0; i < 2 * b->book.trade_count; i++) {
        const cvr_swap_leg *leg = &b->legs[i / 2][i % 2];
        for (size_t period = 0; period < leg->period_count; period++)
            if (leg->dates[period + 1] > paid_after)
                value += leg->notional * coupon_value(b, leg, period, time);
    }
    return value;
}

static double planned_value(swap_book *b, double time, double paid_after)
{
    const size_t stride = b->engine.stride;
    const cvr_currency_columns in = cvr_columns_of(&b->book, &b->plan.layout, 0);
    double *states = b->states;
    double times[LANES];
    double default_times[LANES];
    double value[LANES] = {0};
    fill_column(times, time, 1);
    fill_column(default_times, paid_after, 1);
    states[in.rate * stride] = rate(b, time);
    states[(in.extras + CVR_RATE_VARIANCE) * stride] = cvr_rate_variance(&b->currency, time);
    states[(in.extras + CVR_LOG_ACCOUNT) * stride] = log_account(b, time);
    const cvr_ledger *ledger = b->plan.ledgers;
    for (const cvr_strip *s = ledger->strips; s < ledger->strips + ledger->strip_count; s++) {
        double fixed[LANES];
        find_fixing_dates(s, 1, default_times, 1, fixed, 0);
        if (*fixed <= time)
            states[s->memory * stride] =
                s->source == in.rate ? rate(b, *fixed) : log_account(b, *fixed);
    }
    const defaults state = {&b->plan, 1, 1, .times = {default_times}};
    price_flows(&b->prices,
                &(valued_rows){&state, 1, states, times, b->engine.ones, 1, value, NULL});
    return *value * exp(log_account(b, time));
}

static void a_few_swaps_are_valued_exactly(void **unused)
{
    (void)unused;
    const double reversions[] = {-0.02, 0, 1e-6, 0.03, 0.5, 5};
    for (size_t i = 0; i < 2 * COUNT(reversions); i++) {
        swap_book *b = open_book(reversions[i / 2], i);
        const int years = i % 2 ? 30 : 3;
        add_random_swaps(b, 5, years, 0.5);
        make_plan(b, 0);
        draw_path(b, years);
        for (int trial = 0; trial < 100; trial++) {
            double paid_after = years * uniform(b);
            double time = fmax(0, paid_after - 0.3 * (trial % 2));
            assert_near(planned_value(b, time, paid_after), true_value(b, time, paid_after),
                        2e-6 * NOTIONAL);
        }
        close_book(b);
    }
}

/* Its bonds cancel, which leaves only the gap between the two fixings. */
static void a_basis_swap_outlasts_the_bonds(void **unused)
{
    (void)unused;
    swap_book *b = open_book(0.03, 1);
    add_random_swaps(b, 1, 1, 1);
    add_swap(b, (cvr_swap_leg){.coupon = CVR_TERM_COUPON, .notional = NOTIONAL},
             (cvr_swap_leg){.coupon = CVR_OVERNIGHT_COUPON, .notional = -NOTIONAL}, 1825, 365);
    make_plan(b, 0);
    draw_path(b, 5);
    assert_near(b->plan.last_payment, 5, 0);
    assert_near(planned_value(b, 4.7, 4.7), true_value(b, 4.7, 4.7), 1e-9 * NOTIONAL);
    close_book(b);
}

typedef double (*valuation)(swap_book *b, double time, double paid_after);

/* Of what is at stake in a default: the value, or its move since the margin call. */
static double slope_in_shock(valuation value, swap_book *b, double shocked, double time,
                             double margin_period)
{
    const double size = 1e-6;
    double slope = 0;
    b->shock_count = 1;
    for (int sign = -1; sign <= 1; sign += 2) {
        b->shocks[0] = (shock){shocked, sign * size};
        slope += sign * value(b, time, time) / (2 * size);
        if (margin_period > 0)
            slope -= sign * value(b, fmax(0, time - margin_period), time) / (2 * size);
    }
    return slope;
}

/* The next date on which a slope may jump, or some days on. */
static double next_break(const swap_book *b, double after, double time)
{
    double next = (floor(after * DAYS_A_YEAR + 1e-6) + (after < time - 1.1 ? 5 : 1)) / DAYS_A_YEAR;
    double times[LANES];
    double fixed[LANES];
    fill_column(times, time, 1);
    for (size_t s = 0; s < b->plan.ledgers->strip_count; s++) {
        find_fixing_dates(&b->plan.ledgers->strips[s], 1, times, 1, fixed, 0);
        next = *fixed > after ? fmin(next, *fixed) : next;
    }
    return fmin(next, time);
}

/* Of the stake's standard deviation, and of its covariance with the short rate at default. */
typedef struct {
    double deviation;
    double covariance;
} sums;

/* To first order the stake is Gaussian, with a slope in each day's move of the Brownian motion. */
static void add_law(sums *to_sums, valuation value, swap_book *b, double time, double margin_period)
{
    double variance = 0;
    double covariance = 0;
    double to = margin_period > 0 ? fmax(0, time - margin_period) : 0;
    while (to < time) {
        const double from = to;
        to = next_break(b, from, time);
        double middle = 0.5 * (from + to);
        double weight = pow(cvr_vol_after(&b->currency.rate_vol, middle), 2) * (to - from);
        double slope = slope_in_shock(value, b, middle, time, margin_period);
        variance += weight * slope * slope;
        covariance += weight * slope * exp(b->currency.mean_reversion * (middle - time));
    }
    to_sums->deviation += sqrt(variance);
    to_sums->covariance += fabs(covariance);
}

/* Payers and receivers balance, and little time is left, so the fixings count for much. */
static void pooled_coupons_keep_the_law_of_the_exposure(void **unused)
{
    (void)unused;
    const double reversions[] = {0, 0.03, -0.1, 1};
    for (size_t i = 0; i < 2 * COUNT(reversions); i++) {
        swap_book *b = open_book(reversions[i / 2], i);
        const double margin_period = i % 2 ? 0.06 : 0;
        b->book.horizon = i < 6 ? 0.03 : 0.5;
        add_random_swaps(b, MOST_SWAPS, 3, 0.5);
        make_plan(b, margin_period);
        assert_true(b->plan.bias > 0 && (i >= 6 || b->plan.strip_count <= 12));
        sums wanted = {0};
        sums got = {0};
        const int times = i % 2 ? 100 : 12;
        for (int k = 0; k < times; k++) {
            double time = 3 * (k + uniform(b)) / times;
            add_law(&wanted, true_value, b, time, margin_period);
            add_law(&got, planned_value, b, time, margin_period);
        }
        assert_near(got.deviation / wanted.deviation, 1, b->plan.bias);
        assert_near(got.covariance / wanted.covariance, 1, b->plan.bias);
        close_book(b);
    }
}

static void coupons_that_are_the_whole_exposure_are_not_pooled(void **unused)
{
    (void)unused;
    swap_book *b = open_book(0.03, 1);
    for (int day = 700; b->book.trade_count < 10; day += 17)
        add_swap(b, (cvr_swap_leg){.coupon = CVR_TERM_COUPON, .notional = NOTIONAL},
                 (cvr_swap_leg){.coupon = CVR_OVERNIGHT_COUPON, .notional = -NOTIONAL}, day, 182);
    make_plan(b, 0);
    draw_path(b, 1);
    assert_near(planned_value(b, 0.9, 0.9), true_value(b, 0.9, 0.9), 1e-9 * NOTIONAL);
    close_book(b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_few_swaps_are_valued_exactly),
        cmocka_unit_test(a_basis_swap_outlasts_the_bonds),
        cmocka_unit_test(pooled_coupons_keep_the_law_of_the_exposure),
        cmocka_unit_test(coupons_that_are_the_whole_exposure_are_not_pooled),
    };
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
