/* What makes a margined set cheap keeps its means, and lowers its noise. The plain samples that it
 * is held against are themselves tested against the oracle. */
#include "../testing.h"

#include "finance/estimator/cva_problem.h"

enum { PLAIN, AVERAGED, WATCHED, CEV, ASSETS };
enum { TRADES = 7 };
enum { IN_SCENARIO, ON_BASELINE, INNER_SAMPLE, DELTA, OUTPUTS = DELTA + ASSETS };

typedef struct {
    cvr_asset assets[ASSETS];
    cvr_holding holdings[ASSETS];
    cvr_trade trades[TRADES];
    double tenor;
    double spread;
    cvr_party party;
    cvr_netting_set set;
    cvr_correlation correlations[3];
    cvr_case book;
} margined_set;

static cvr_trade trade_on(margined_set *c, size_t asset, const char *payoff, double quantity)
{
    size_t index = 0;
    while (strcmp(cvr_payoff_kind(index)->name, payoff) != 0)
        index++;
    c->holdings[asset] = (cvr_holding){asset, 1};
    return (cvr_trade){"T",
                       .strike = cvr_payoff_kind(index)->has_strike ? 100 : 0,
                       .maturity = 3,
                       .quantity = quantity,
                       .payoff = index,
                       .holding_count = 1,
                       .holdings = &c->holdings[asset],
                       .fixings = cvr_payoff_kind(index)->has_fixings ? 26 : 0};
}

/* The first `count` trades have formulas, up to four. */
static void describe(margined_set *c, size_t count, double horizon)
{
    *c = (margined_set){
        .assets = {{"P", 100, 0.2, 0.05, .dividend = 0.01},
                   {"A", 100, 0.3, 0.05, .dividend = 0.01},
                   {"W", 100, 0.25, 0.05, .dividend = 0.01},
                   {"C", 100, 0.3, 0.05, .model = 1, .parameters = {0.5}}},
        .tenor = 1,
        .spread = 0.02,
        .party = {"P", 0.6, 0.5, .tenor_count = 1, .tenors = &c->tenor, .spreads = &c->spread},
        .set = {"", .collateralised = true, .threshold = 1, .margin_period = 0.04,
                .trade_count = count},
        .correlations = {{PLAIN, AVERAGED, 0.6}, {AVERAGED, WATCHED, -0.3}, {PLAIN, CEV, 0.4}},
        .book = {.rate = 0.03,
                 .horizon = horizon,
                 .asset_count = ASSETS,
                 .assets = c->assets,
                 .counterparty_count = 1,
                 .party_count = 1,
                 .parties = &c->party,
                 .set_count = 1,
                 .sets = &c->set,
                 .trade_count = count,
                 .trades = c->trades,
                 .correlation_count = COUNT(c->correlations),
                 .correlations = c->correlations,
                 .sampling = {CVR_EXPOSURE_AUTO, true, true, true, true, true, 0},
                 .request = cvr_request_defaults()},
    };
    const cvr_trade trades[] = {
        trade_on(c, PLAIN, "forward", 1),       trade_on(c, AVERAGED, "put", 0.5),
        trade_on(c, WATCHED, "call", -0.7),     trade_on(c, CEV, "forward", 0.4),
        trade_on(c, AVERAGED, "asian_call", 3), trade_on(c, WATCHED, "lookback_put", -1.5),
        trade_on(c, CEV, "call", 0.3)};
    memcpy(c->trades, trades, sizeof trades);
}

static cva_problem *problem_of(const cvr_case *book)
{
    cvr_problem *problem = NULL;
    cvr_error error;
    assert_int_equal(cvr_cva_problem(book, CVR_ISA_SCALAR, &problem, &error), CVARISK_OK);
    return (cva_problem *)problem;
}

typedef struct {
    double count;
    double sums[OUTPUTS];
    double squares[OUTPUTS];
} moments;

static void add_output(moments *to, size_t output, const double *column, size_t lanes)
{
    to->sums[output] += column_sum(column, lanes);
    to->squares[output] += dot(column, column, lanes);
}

static void add_tile(cva_problem *self, tile samples, moments *to)
{
    sample_exposures(&self->sampler, &samples);
    control_margin_step(&self->sampler, &samples);
    to->count += (double)samples.lanes;
    add_output(to, IN_SCENARIO, samples.in_scenario, samples.lanes);
    add_output(to, ON_BASELINE, samples.baseline, samples.lanes);
    for (size_t c = 0; samples.with_deltas && c < ASSETS; c++)
        add_output(to, DELTA + c, samples.deltas + c * self->sampler.engine.stride, samples.lanes);
    subtract_controls(self, &samples);
    add_output(to, INNER_SAMPLE, samples.in_scenario, samples.lanes);
}

/* In one scenario, far out in every asset. The tiles do not fill their last vector. */
static moments sample(cva_problem *self, int level, bool with_controls, size_t tiles)
{
    static const uint32_t first[MOST_LANES];
    const double normals[] = {1.5, 1.5, -1.5, 1, 0, 0};
    cvr_random random = cvr_random_open(CVR_ISA_SCALAR, 1, 0, 0);
    draw_scenarios(self, &(cvr_scenarios){1, normals, .node_count = 1}, &random, NULL);
    random = cvr_random_open(CVR_ISA_SCALAR, 1, (uint16_t)(1 + with_controls), (uint64_t)level);
    restart_noise(&self->sampler.engine.noise, &random);
    self->sampler.valuation.shares_effort = with_controls;
    tile samples = self->samples.blank;
    samples.term = self->portfolio.terms;
    samples.level = level;
    samples.lanes = self->sampler.engine.width / 2 - 1;
    samples.leads = NULL;
    samples.scenario_states = self->scenarios.states;
    samples.scenario_stride = self->scenarios.stride;
    samples.scenarios = first;
    samples.with_deltas = level == 0;
    samples.with_margin_control = with_controls;
    moments found = {0};
    for (size_t t = 0; t < tiles; t++) {
        draw_uniforms(&self->sampler.engine.noise, samples.uniforms, samples.lanes);
        add_tile(self, samples, &found);
    }
    return found;
}

static double variance_of(const moments *of, size_t output)
{
    return of->squares[output] / of->count - pow(of->sums[output] / of->count, 2);
}

/* Deltas feed only a control variate, and the coupled ones leave out a term of a few percent. */
static void assert_same_mean(const moments *one, const moments *other, size_t output)
{
    const double mean = one->sums[output] / one->count;
    double error =
        sqrt(variance_of(one, output) / one->count + variance_of(other, output) / other->count);
    assert_near(other->sums[output] / other->count, mean,
                4 * error + (output >= DELTA ? 0.03 * fabs(mean) : 0));
}

static void values_and_deltas_keep_their_means_with_far_less_noise(void **state)
{
    (void)state;
    margined_set c;
    describe(&c, 4, 0.03);
    c.trades[3].quantity = 0.01; /* a drift undoes only part of a CEV asset's move */
    cva_problem *self = problem_of(&c.book);
    assert_non_null(self->portfolio.terms->coupling);
    const moments plain = sample(self, 0, false, 4000);
    const moments controlled = sample(self, 0, true, 1000);
    for (size_t output = 0; output < OUTPUTS; output++)
        assert_same_mean(&plain, &controlled, output);
    assert_true(variance_of(&controlled, ON_BASELINE) < variance_of(&plain, ON_BASELINE) / 2);
    assert_true(variance_of(&controlled, INNER_SAMPLE) < variance_of(&plain, INNER_SAMPLE) / 5);
    self->problem.destroy(&self->problem);
}

/* So exotic a set would take neither device. The horizon is long and the drift strong. */
static void sampled_trades_keep_their_means_at_every_level(void **state)
{
    (void)state;
    margined_set c;
    describe(&c, TRADES, 0.4);
    cva_problem *self = problem_of(&c.book);
    cvr_cva_term *term = self->portfolio.terms;
    assert_false(term->step_is_linear);
    const cvr_builder builder =
        cvr_builder_of(&self->portfolio, &ISA_NAME(cvr_kinds), &self->arena);
    cvr_coupling coupling = *cvr_coupling_make(&builder, &term->netting->to_default, 100);
    coupling.patience = 2;
    term->coupling = &coupling;
    term->step_is_linear = true;
    for (int level = 0; level < 2; level++) {
        const moments plain = sample(self, level, false, 1000 >> 2 * level);
        const moments controlled = sample(self, level, true, 1000 >> 2 * level);
        assert_same_mean(&plain, &controlled, IN_SCENARIO);
        assert_same_mean(&plain, &controlled, ON_BASELINE);
    }
    self->problem.destroy(&self->problem);
}

enum { FEW_LANES = 5, MOST_COLUMNS = 8, STRIDE = MOST_LANES + 8, ROW = MOST_COLUMNS * STRIDE };

/* Two rows, of which only the second has the drift, go from today to the plan's end. */
static void walk_two_rows(const cvr_case *book, double drift, double *states)
{
    static const double today[MOST_LANES];
    static double drifts[2 * ROW];
    cva_problem *self = problem_of(book);
    const cvr_netting_plan *netting = self->portfolio.nettings;
    assert_true(netting->to_default.bridges_fixings && netting->to_default.watched);
    assert_int_equal(self->sampler.engine.stride, STRIDE);
    for (size_t c = 0; c < netting->layout.column_count; c++) {
        fill_column(states + c * STRIDE, netting->layout.today[c], FEW_LANES);
        fill_column(states + ROW + c * STRIDE, netting->layout.today[c], FEW_LANES);
        fill_column(drifts + ROW + c * STRIDE, c == AVERAGED || c == WATCHED ? drift : 0,
                    FEW_LANES);
    }
    cvr_random random = cvr_random_open(CVR_ISA_SCALAR, 1, 0, 0);
    restart_noise(&self->sampler.engine.noise, &random);
    step_to_end(&self->sampler.engine,
                &(path_block){&netting->to_default, FEW_LANES, 2, ROW, .start = today, .latest = 3,
                              .from = {states}, .to = {states},
                              .drifts = drift != 0 ? drifts : NULL});
    self->problem.destroy(&self->problem);
}

static void a_rows_drift_acts_on_its_memories_as_the_assets_own_would(void **state)
{
    (void)state;
    static double drifted[2 * ROW];
    static double plain[2 * ROW];
    static double growing[2 * ROW];
    const double drift = 0.4;
    margined_set c;
    describe(&c, TRADES, 0.03);
    walk_two_rows(&c.book, drift, drifted);
    walk_two_rows(&c.book, 0, plain);
    for (size_t a = AVERAGED; a <= WATCHED; a++)
        c.assets[a].dividend -= drift * c.assets[a].vol;
    walk_two_rows(&c.book, 0, growing);
    for (size_t at = 0; at < ROW; at += STRIDE)
        for (size_t i = at; i < at + FEW_LANES; i++) {
            assert_near(drifted[i], plain[i], 1e-9);
            assert_near(drifted[ROW + i], growing[ROW + i], 1e-9);
        }
}

static size_t steps_beside(double bought, double sold)
{
    margined_set c;
    describe(&c, 4, 0.03);
    c.trades[0] = trade_on(&c, PLAIN, "forward", bought);
    c.trades[1] = trade_on(&c, PLAIN, "call", -sold);
    c.trades[1].strike = 1;
    c.trades[2] = trade_on(&c, AVERAGED, "lookback_call", 1);
    c.trades[3] = trade_on(&c, WATCHED, "lookback_put", -1);
    cva_problem *self = problem_of(&c.book);
    size_t steps = self->portfolio.nettings->to_default.steps;
    self->problem.destroy(&self->problem);
    return steps;
}

static void two_extremes_take_fewer_steps_only_beside_a_far_larger_risk(void **state)
{
    (void)state;
    assert_int_equal(steps_beside(1, 0.01), 64);
    assert_in_range(steps_beside(100, 0.01), 1, 4);
    assert_int_equal(steps_beside(100, 100), 64);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_and_deltas_keep_their_means_with_far_less_noise),
        cmocka_unit_test(sampled_trades_keep_their_means_at_every_level),
        cmocka_unit_test(a_rows_drift_acts_on_its_memories_as_the_assets_own_would),
        cmocka_unit_test(two_extremes_take_fewer_steps_only_beside_a_far_larger_risk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
