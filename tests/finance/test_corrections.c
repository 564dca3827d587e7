/* The corrections inside an inner sample: that they are there, and how fast they fall. Built for
 * the portable kernels, whose source every instruction set shares. */
#include "../testing.h"

#include "finance/estimator/cva_problem.h"
#include "mlmc/estimates.h"

#include <stdio.h>

enum { FIRST_LEVEL = 2, LEVELS = 4, SAMPLES = 16384 };

typedef struct {
    cvr_asset assets[2];
    cvr_holding holdings[2];
    cvr_trade trade;
    double tenor;
    double spread;
    cvr_party party;
    cvr_netting_set set;
    cvr_correlation correlation;
    cvr_case book;
} one_trade;

static size_t payoff_named(const char *name)
{
    size_t index = 0;
    while (strcmp(cvr_payoff_kind(index)->name, name) != 0)
        index++;
    return index;
}

static void describe(one_trade *c, const char *payoff, double strike, bool cev, size_t assets)
{
    *c = (one_trade){
        .assets = {{"A", 100, 0.25, 0.05, 0.01, .model = cev, .parameters = {0.7}},
                   {"B", 100, 0.3, .drift = 0.05}},
        .holdings = {{0, 1 / (double)assets}, {1, 0.5}},
        .trade = {"T", .strike = strike, .maturity = 2, .quantity = 1,
                  .payoff = payoff_named(payoff), .holding_count = assets, .holdings = c->holdings,
                  .fixings = 4},
        .tenor = 1,
        .spread = 0.02,
        .party = {"P", 0.6, 0.5, .tenor_count = 1, .tenors = &c->tenor, .spreads = &c->spread},
        .set = {"", .trade_count = 1},
        .correlation = {0, 1, 0.4},
        .book = {.rate = 0.03,
                 .horizon = 0.03,
                 .asset_count = 2,
                 .assets = c->assets,
                 .counterparty_count = 1,
                 .party_count = 1,
                 .parties = &c->party,
                 .set_count = 1,
                 .sets = &c->set,
                 .trade_count = 1,
                 .trades = &c->trade,
                 .correlation_count = 1,
                 .correlations = &c->correlation,
                 .sampling = {CVR_EXPOSURE_SIMULATED, true, true, true, true, true, 0},
                 .request = cvr_request_defaults()},
    };
    c->book.request.estimator = CVR_ESTIMATOR_ADAPTIVE;
}

static double mean_square(const one_trade *c, int path_level, int payoff_level)
{
    cvr_problem *problem = NULL;
    cvr_error error;
    assert_int_equal(cvr_cva_problem(&c->book, CVR_ISA_SCALAR, &problem, &error), CVARISK_OK);
    cva_problem *self = (cva_problem *)problem;
    if (payoff_level > 0) { /* every payoff draws this level */
        cvr_level_law *law = &self->sampler.valuation.law;
        *law = (cvr_level_law){.cap = payoff_level};
        for (int level = 0; level <= payoff_level; level++)
            law->at_least[level] = law->weight[level] = 1;
    }
    cvr_random random =
        cvr_random_open(CVR_ISA_SCALAR, 1, (uint16_t)path_level, (uint64_t)payoff_level);
    restart_noise(&self->sampler.engine.noise, &random);
    tile samples = self->samples.blank;
    samples.term = self->portfolio.terms;
    samples.level = path_level;
    samples.lanes = self->sampler.engine.width / 2;
    samples.leads = NULL;
    double sum = 0;
    for (size_t done = 0; done < SAMPLES; done += samples.lanes) {
        cvr_uniforms(&random, samples.uniforms, samples.lanes);
        sample_exposures(&self->sampler, &samples);
        sum += dot(samples.baseline, samples.baseline, samples.lanes);
    }
    problem->destroy(problem);
    return sum / SAMPLES;
}

/* Of the mean square, in halvings for each level. */
static double decay_rate(const one_trade *c, bool of_payoffs, int first_level)
{
    double squares[LEVELS];
    for (int i = 0; i < LEVELS; i++) {
        squares[i] =
            of_payoffs ? mean_square(c, 0, first_level + i) : mean_square(c, first_level + i, 0);
        assert_true(squares[i] > 0);
    }
    return -cvr_growth_rate(squares, LEVELS);
}

static const struct {
    const char *name;
    const char *payoff;
    bool cev;
    size_t assets;
} SCHEMES_TRIED[] = {
    {"call", "call", false, 1},
    {"CEV call", "call", true, 1},
    {"basket call", "call", false, 2},
    {"Asian call", "asian_call", false, 1},
    {"lookback call", "lookback_call", false, 1},
    {"CEV lookback put", "lookback_put", true, 1},
};

/* Milstein's strong order 1 gives a rate of 2. Euler's, or a coarse path that has lost touch with
 * the fine one, would give 1 or less, and the payoff level's law needs more than 3/2. */
static void milstein_corrections_fall_fourfold(void **unused)
{
    (void)unused;
    for (size_t s = 0; s < COUNT(SCHEMES_TRIED); s++) {
        one_trade c;
        describe(&c, SCHEMES_TRIED[s].payoff, 105, SCHEMES_TRIED[s].cev, SCHEMES_TRIED[s].assets);
        double rate = decay_rate(&c, true, FIRST_LEVEL + 1);
        printf("payoff level, %s: %.2f\n", SCHEMES_TRIED[s].name, rate);
        assert_near(rate, 2, 0.35);
    }
}

/* Without the antithetic coarse term the rate would be 1, and the path level's law needs 17/16.
 * Under collateral it nears 3/2 only slowly, so this looks at deeper levels. */
static void antithetic_corrections_fall_at_the_papers_rate(void **unused)
{
    (void)unused;
    for (int collateralised = 0; collateralised < 2; collateralised++) {
        one_trade c;
        describe(&c, "forward", 100, false, 1);
        c.set = (cvr_netting_set){"", 0, collateralised, 15, 0.04, .trade_count = 1};
        double rate = decay_rate(&c, false, FIRST_LEVEL + 3);
        printf("path level, forward%s: %.2f\n", collateralised ? " under collateral" : "", rate);
        assert_near(rate, 1.5, 0.25);
    }
}

/* A long option has no kink in its exposure, which leaves the path's own Milstein correction. */
static void path_corrections_keep_their_rate_with_a_memory(void **unused)
{
    (void)unused;
    for (size_t s = 0; s < COUNT(SCHEMES_TRIED); s++) {
        one_trade c;
        describe(&c, SCHEMES_TRIED[s].payoff, 105, SCHEMES_TRIED[s].cev, SCHEMES_TRIED[s].assets);
        double rate = decay_rate(&c, false, FIRST_LEVEL);
        printf("path level, %s: %.2f\n", SCHEMES_TRIED[s].name, rate);
        assert_true(rate > 1.4);
    }
}

/* A plain jump would give 1 in both. The smooth step gives 2 once Milstein's errors are well within
 * it, and the bridge's survival gives 3/2. */
static void jumps_are_smoothed_in_the_corrections(void **unused)
{
    (void)unused;
    one_trade c;
    describe(&c, "digital_call", 105, true, 1);
    double rate = decay_rate(&c, true, FIRST_LEVEL + 3);
    printf("payoff level, CEV digital: %.2f\n", rate);
    assert_near(rate, 2, 0.35);
    describe(&c, "call", 105, true, 1);
    c.trade.barrier = 150;
    c.trade.barrier_type = CVR_UP_OUT;
    rate = decay_rate(&c, true, FIRST_LEVEL + 1);
    printf("payoff level, CEV barrier: %.2f\n", rate);
    assert_near(rate, 1.5, 0.3);
    rate = decay_rate(&c, false, FIRST_LEVEL - 1);
    printf("path level, CEV barrier: %.2f\n", rate);
    assert_near(rate, 1.2, 0.45);
}

/* Its steps take no levels, so only the halves of the payoffs differ. */
static void heston_keeps_the_antithetic_rate(void **unused)
{
    (void)unused;
    one_trade c;
    describe(&c, "forward", 100, false, 1);
    c.trade.maturity = 0.5;
    c.assets[0] = (cvr_asset){"A", 100, 0.25, .model = 2, .parameters = {0.2, 1, 0.8, -0.7}};
    double rate = decay_rate(&c, false, FIRST_LEVEL - 1);
    printf("path level, Heston forward: %.2f\n", rate);
    assert_near(rate, 1.5, 0.3);
}

/* No correction mends the joint law of two extremes, so they need many steps, but only as long as
 * their trades last. */
static void two_short_barriers_get_their_steps_beside_a_long_trade(void **unused)
{
    (void)unused;
    one_trade c;
    describe(&c, "call", 100, false, 1);
    cvr_trade trades[] = {c.trade, c.trade, c.trade};
    for (int i = 0; i < 2; i++) {
        trades[i].maturity = 0.25;
        trades[i].barrier = i ? 110 : 90;
        trades[i].barrier_type = i ? CVR_UP_OUT : CVR_DOWN_OUT;
    }
    trades[2].maturity = 16;
    c.book.trades = trades;
    c.book.trade_count = c.set.trade_count = COUNT(trades);
    cvr_problem *problem = NULL;
    cvr_error error;
    assert_int_equal(cvr_cva_problem(&c.book, CVR_ISA_SCALAR, &problem, &error), CVARISK_OK);
    const cvr_path_plan *plan = &((cva_problem *)problem)->portfolio.nettings->to_default;
    assert_near(plan->events->time, 0.25, 0);
    assert_int_equal(plan->events->steps, 64);
    assert_int_equal(plan->steps, 65);
    problem->destroy(problem);
}

/* Its deltas are sampled in halves, as the value is. */
static void path_corrections_keep_their_rate_with_initial_margin(void **state)
{
    (void)state;
    one_trade c;
    describe(&c, "call", 90, false, 1);
    c.set.collateralised = c.set.two_way = true;
    c.set.margin_period = 0.04;
    c.set.initial_margin = 0.99;
    double rate = decay_rate(&c, false, FIRST_LEVEL + 2);
    printf("path level, call under initial margin: %.2f\n", rate);
    assert_true(rate > 17.0 / 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(milstein_corrections_fall_fourfold),
        cmocka_unit_test(antithetic_corrections_fall_at_the_papers_rate),
        cmocka_unit_test(path_corrections_keep_their_rate_with_a_memory),
        cmocka_unit_test(path_corrections_keep_their_rate_with_initial_margin),
        cmocka_unit_test(jumps_are_smoothed_in_the_corrections),
        cmocka_unit_test(heston_keeps_the_antithetic_rate),
        cmocka_unit_test(two_short_barriers_get_their_steps_beside_a_long_trade),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
