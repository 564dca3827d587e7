/* The fast paths for lognormal assets must give samples of the same law as the general code, which
 * shares none of their stepping. */
#include "../kernel_testing.h"

#include "finance/estimator/cva_problem.h"
#include "io/input.h"

#define MARKET                                                                                     \
    "market:\n"                                                                                    \
    "  rate: 0.05\n"                                                                               \
    "  assets: [{name: A, spot: 100, vol: 0.5}, {name: B, spot: 90, vol: 0.3}]\n"                  \
    "counterparties: [{name: P, spread: 0.1, lgd: 0.6, spread_vol: 0.6}]\n"                        \
    "risk: {horizon: 0.2}\n"                                                                       \
    "method: {exposure: simulated, tune_inner: false, max_payoff_level: 10}\n"                     \
    "trades:\n"
#define TRADE(id, terms) "  - {id: " #id ", counterparty: P, " terms "}\n"

/* Its last stretch takes several steps, and some defaults come after its first maturity. */
#define ON_ONE_ASSET                                                                               \
    TRADE(1, "type: call, asset: A, strike: 110, maturity: 2, quantity: -1")                       \
    TRADE(2, "type: put, asset: A, strike: 120, maturity: 2, quantity: 1")                         \
    TRADE(3, "type: forward, asset: A, strike: 70, maturity: 0.6, quantity: 0.5")

static const char ONE_ASSET[] = MARKET ON_ONE_ASSET;
static const char TWO_ASSETS[] =
    MARKET ON_ONE_ASSET TRADE(4, "type: call, asset: B, strike: 80, maturity: 1, quantity: 2");

typedef struct {
    const char *book;
    const char *setting;
    int path_level;
    size_t lanes;
    int payoff_level; /* that every payoff draws, or 0 for the book's own law */
} trial;

/* What a sample is watched for. */
enum { VALUE, HALVES, ROWS, SLOPE, MISS, MEASURES };

typedef struct {
    average values[MEASURES];
    average sizes[MEASURES];
} findings;

typedef void (*measurer)(const cva_problem *self, const tile *samples, size_t lane,
                         double *measures);

static double black(double forward, double strike, double deviation, double side)
{
    double d1 = log(forward / strike) / deviation + 0.5 * deviation;
    return 0.5 * side *
           (forward * erfc(-side * d1 / sqrt(2)) -
            strike * erfc(-side * (d1 - deviation) / sqrt(2)));
}

/* Of the first row, at its state at default. */
static double true_value(const cva_problem *self, size_t lane)
{
    const defaults *state = &self->sampler.state;
    const cvr_case *book = self->portfolio.book;
    double value = 0;
    for (size_t p = 0; p < book->trade_count; p++) {
        const cvr_cashflow *trade = &state->netting->cashflows[p];
        size_t column = trade->holdings->asset;
        double left = trade->maturity - state->times[AT_DEFAULT][lane];
        if (left <= 0)
            continue;
        double forward =
            state->states[column * self->sampler.engine.stride + lane] * exp(book->rate * left);
        double deviation = book->assets[state->netting->origins[column]].vol * sqrt(left);
        value += trade->amount * (trade->payoff->is_linear ? forward - trade->strike
                                                           : black(forward, trade->strike,
                                                                   deviation, trade->payoff->side));
    }
    return value;
}

/* The netting set's value, and how it varies between halves of its payoffs and between rows. */
static void measure_payoffs(const cva_problem *self, const tile *samples, size_t lane,
                            double *measures)
{
    const valuer *with = &self->sampler.valuation;
    const defaults *state = &self->sampler.state;
    const double *values = with->values + lane;
    size_t last_row = state->rows - 1;
    measures[VALUE] = values[0];
    measures[MISS] = values[0] - true_value(self, lane);
    measures[ROWS] = values[0] - values[last_row * with->engine->stride];
    if (samples->level > 0)
        measures[HALVES] = values[0] - values[half_stride(with, state)];
    else
        measures[SLOPE] = with->deltas[last_row * state->row_stride + lane];
}

static void measure_exposures(const cva_problem *self, const tile *samples, size_t lane,
                              double *measures)
{
    const defaults *state = &self->sampler.state;
    const double *spots = state->states + lane;
    measures[VALUE] = samples->in_scenario[lane] - samples->baseline[lane];
    measures[HALVES] = spots[0] - spots[state->rows / 2 * state->row_stride];
    measures[ROWS] = spots[state->row_stride] - spots[(state->rows - 1) * state->row_stride];
    measures[SLOPE] = samples->level == 0 ? samples->deltas[lane] : 0;
}

static void force_payoff_level(cvr_level_law *law, int level)
{
    *law = (cvr_level_law){.cap = level};
    for (int below = 0; below <= level; below++)
        law->at_least[below] = law->weight[below] = 1;
}

static findings sample_tiles(cva_problem *self, const trial *given, measurer measure)
{
    const double scenario[] = {108, 85};
    const uint32_t scenarios[MOST_LANES + LANES] = {0};
    tile samples = self->samples.blank;
    samples.term = self->portfolio.terms;
    while (samples.term->early)
        samples.term++;
    samples.level = given->path_level;
    samples.lanes = given->lanes;
    samples.scenario_states = scenario;
    samples.scenario_stride = 1;
    samples.scenarios = scenarios;
    samples.with_deltas = samples.level == 0;
    findings found = {0};
    size_t wanted = (size_t)60000 >> (given->path_level + given->payoff_level) * 2 / 3;
    for (size_t done = 0; done < wanted; done += samples.lanes) {
        cvr_uniforms(self->sampler.engine.noise.random, samples.uniforms, samples.lanes);
        cvr_normals(self->sampler.engine.noise.random, samples.leads, samples.lanes);
        sample_exposures(&self->sampler, &samples);
        for (size_t lane = 0; lane < samples.lanes; lane++) {
            double measures[MEASURES] = {0};
            measure(self, &samples, lane, measures);
            for (int m = 0; m < MEASURES; m++) {
                add_sample(&found.values[m], measures[m]);
                add_sample(&found.sizes[m], fabs(measures[m]));
            }
        }
    }
    return found;
}

static findings run_trial(const trial *given, measurer measure, bool fast)
{
    cvr_error error;
    cvr_input input;
    cvr_problem *problem = NULL;
    cvr_source source = {"book.yaml", given->book};
    assert_int_equal(
        cvr_input_parse(&source, 1, &given->setting, given->setting != NULL, &input, &error),
        CVARISK_OK);
    assert_int_equal(cvr_cva_problem(&input.book, THIS_ISA, &problem, &error), CVARISK_OK);
    cva_problem *self = (cva_problem *)problem;
    cvr_netting_plan *netting = (cvr_netting_plan *)self->portfolio.terms->netting;
    assert_true(netting->all_by_growth || netting->is_one_spot);
    netting->all_by_growth &= fast;
    netting->is_one_spot &= fast;
    if (given->payoff_level > 0)
        force_payoff_level(&self->sampler.valuation.law, given->payoff_level);
    cvr_random random = cvr_random_open(THIS_ISA, 1, fast, 0);
    restart_noise(&self->sampler.engine.noise, &random);
    findings found = sample_tiles(self, given, measure);
    problem->destroy(problem);
    cvr_input_free(&input);
    return found;
}

static void assert_same_mean(average fast, average general)
{
    assert_near(mean_of(fast), mean_of(general), 4.5 * hypot(error_of(fast), error_of(general)));
}

/* Returns what the fast paths found. */
static findings compare(trial given, measurer measure)
{
    findings fast = run_trial(&given, measure, true);
    findings general = run_trial(&given, measure, false);
    for (int m = 0; m < MEASURES; m++) {
        assert_same_mean(fast.values[m], general.values[m]);
        assert_same_mean(fast.sizes[m], general.sizes[m]);
    }
    assert_true(error_of(general.sizes[VALUE]) < 0.1 * mean_of(general.sizes[VALUE]));
    return fast;
}

/* Path level 8 with few lanes takes its payoffs in crowds. */
static void payoffs_agree_at_each_of_their_levels(void **unused)
{
    (void)unused;
    for (int level = 1; level <= 6; level++) {
        compare((trial){TWO_ASSETS, NULL, 0, 101, level}, measure_payoffs);
        compare((trial){TWO_ASSETS, NULL, 2, 101, level}, measure_payoffs);
    }
    for (int level = 1; level <= 2; level++)
        compare((trial){TWO_ASSETS, NULL, 8, 1, level}, measure_payoffs);
}

static void payoffs_at_random_levels_agree_and_give_blacks_price(void **unused)
{
    (void)unused;
    const char *settings[] = {NULL, "method.tune_inner=true", "method.antithetic_pair=false",
                              "method.payoff_samples=3"};
    const struct {
        int path_level;
        size_t lanes;
    } shapes[] = {{0, 255}, {1, 127}, {4, 13}, {7, LANES + 1}, {10, 1}};
    for (size_t s = 0; s < COUNT(settings); s++) {
        for (size_t i = 0; i < COUNT(shapes); i++) {
            trial given = {TWO_ASSETS, settings[s], shapes[i].path_level, shapes[i].lanes, 0};
            average miss = compare(given, measure_payoffs).values[MISS];
            assert_near(mean_of(miss), 0, 4.5 * error_of(miss));
        }
    }
}

static void paths_to_default_agree(void **unused)
{
    (void)unused;
    compare((trial){ONE_ASSET, "method.exposure=closed_form", 0, 255, 0}, measure_exposures);
    compare((trial){ONE_ASSET, "method.antithetic_pair=false", 1, 127, 0}, measure_exposures);
    for (int level = 0; level <= 6; level += 2)
        compare((trial){ONE_ASSET, NULL, level, level < 4 ? 127 : LANES + 1, 0}, measure_exposures);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(payoffs_agree_at_each_of_their_levels),
        cmocka_unit_test(payoffs_at_random_levels_agree_and_give_blacks_price),
        cmocka_unit_test(paths_to_default_agree),
    };
    return can_run() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
