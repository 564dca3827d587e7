/* A table stays close to the prices that it stands in for. Being unbiased whatever it holds, a poor
 * one would show only as a slow run. */
#include "../testing.h"

#include "finance/estimator/cva_problem.h"

#include <stdio.h>

enum { TRADES = 200, SAMPLES = 4096 };

static double baselines(cva_problem *self, const cvr_cva_term *term, uint64_t stream, double *out)
{
    cvr_random random = cvr_random_open(CVR_ISA_SCALAR, 1, 0, stream);
    restart_noise(&self->sampler.engine.noise, &random);
    tile samples = self->samples.blank;
    samples.term = term;
    samples.lanes = MOST_LANES;
    samples.leads = NULL;
    cvr_uniforms(&random, samples.uniforms, samples.lanes);
    sample_exposures(&self->sampler, &samples);
    copy_column(out, samples.baseline, samples.lanes);
    return dot(out, out, samples.lanes);
}

/* The root mean square of what the tables change, over that of the exposure. */
static double miss_of(const cvr_case *book)
{
    cvr_problem *problem = NULL;
    cvr_error error;
    assert_int_equal(cvr_cva_problem(book, CVR_ISA_SCALAR, &problem, &error), CVARISK_OK);
    cva_problem *self = (cva_problem *)problem;
    double misses = 0;
    double squares = 0;
    for (size_t t = 0; t < self->portfolio.term_count; t++) {
        cvr_cva_term plain = self->portfolio.terms[t];
        plain.tables = NULL;
        for (uint64_t stream = 0; stream < SAMPLES / MOST_LANES; stream++) {
            double full[MOST_LANES] = {0};
            double tabled[MOST_LANES] = {0};
            squares += baselines(self, &plain, stream, full);
            baselines(self, &self->portfolio.terms[t], stream, tabled);
            for (size_t i = 0; i < MOST_LANES; i++)
                misses += (tabled[i] - full[i]) * (tabled[i] - full[i]);
        }
    }
    problem->destroy(problem);
    return sqrt(misses / squares);
}

static void tables_add_little_noise(void **state)
{
    (void)state;
    cvr_asset asset = {.name = "A", .spot = 100, .vol = 0.3, .drift = 0.05, .dividend = 0.01};
    cvr_holding holding = {0, 1};
    cvr_trade trades[TRADES];
    for (size_t i = 0; i < TRADES; i++)
        trades[i] = (cvr_trade){"T",
                                .strike = 100 + 30 * sin(7.0 * (double)i),
                                .maturity = 0.1 * pow(60, (double)i / TRADES),
                                .quantity = 0.2 + cos(11.0 * (double)i),
                                .payoff = i % 3,
                                .holding_count = 1,
                                .holdings = &holding};
    double tenor = 1;
    double spread = 0.02;
    cvr_party party = {"P", 0.6, 0.5, .tenor_count = 1, .tenors = &tenor, .spreads = &spread};
    cvr_netting_set set = {"", .margin_period = 0.04, .trade_count = TRADES};
    const cvr_case book = {.rate = 0.03,
                           .horizon = 0.03,
                           .asset_count = 1,
                           .assets = &asset,
                           .counterparty_count = 1,
                           .party_count = 1,
                           .parties = &party,
                           .set_count = 1,
                           .sets = &set,
                           .trade_count = TRADES,
                           .trades = trades,
                           .sampling = {CVR_EXPOSURE_AUTO, true, true, true, true, true, 0},
                           .request = cvr_request_defaults()};
    for (int margined = 0; margined < 2; margined++) {
        set.collateralised = margined;
        double miss = miss_of(&book);
        printf("%s: %.2g\n", margined ? "margined" : "plain", miss);
        assert_true(miss > 0 && miss < (margined ? 0.1 : 0.02));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tables_add_little_noise)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
