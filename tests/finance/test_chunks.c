/* What the same bits on any number of ranks rest on: a chunk's sums do not depend on the chunks
 * that its rank sampled before. And the instruction sets agree. */
#include "../testing.h"

#include "finance/cva.h"
#include "io/input.h"

#include <stdlib.h>

static const char BOOK[] =
    "market:\n"
    "  rate: 0.02\n"
    "  assets: [{name: A, spot: 100, vol: 0.3}, {name: B, spot: 50, vol: 0.2, model: cev, beta: "
    "0.6}]\n"
    "  correlations: [[A, B, 0.3], [A, P, -0.3]]\n"
    "bank: {name: US, spread: 0.01, lgd: 0.6, spread_vol: 0.4}\n"
    "counterparties:\n"
    "  - {name: P, spread: {1y: 0.01, 3y: 0.02}, lgd: 0.6, spread_vol: 0.6}\n"
    "  - {name: Q, spread: 0.03, lgd: 0.5, spread_vol: 0.5}\n"
    "netting_sets: [{name: CSA, threshold: 10, margin_period: 2w}]\n"
    "trades:\n"
    "  - {id: 1, counterparty: P, type: call, asset: A, strike: 90, maturity: 2, quantity: 1}\n"
    "  - {id: 2, counterparty: P, type: put, asset: A, strike: 80, maturity: 1, quantity: -1}\n"
    "  - {id: 3, counterparty: P, netting_set: CSA, type: call, asset: {A: 0.5, B: 1}, strike: "
    "99,\n"
    "     maturity: 1, quantity: 1}\n"
    "  - {id: 4, counterparty: Q, type: asian_put, asset: B, strike: 50, maturity: 1, fixings: 2,\n"
    "     quantity: 1}\n"
    "  - {id: 5, counterparty: Q, type: lookback_call, asset: A, maturity: 0.5, quantity: -0.1}\n"
    "risk: {horizon: 10d, adjustment: bilateral}\n"
    "method: {exposure: simulated, max_path_level: 4, max_payoff_level: 4}\n";

/* Every part of this one takes the fast paths. */
static const char LOGNORMAL_BOOK[] =
    "market: {rate: 0.02, assets: [{name: A, spot: 100, vol: 0.5}]}\n"
    "counterparties: [{name: P, spread: 0.02, lgd: 0.6, spread_vol: 0.6}]\n"
    "trades:\n"
    "  - {id: 1, counterparty: P, type: call, asset: A, strike: 90, maturity: 2, quantity: 1}\n"
    "  - {id: 2, counterparty: P, type: put, asset: A, strike: 80, maturity: 1, quantity: -1}\n"
    "risk: {horizon: 10d}\n"
    "method: {exposure: simulated, max_path_level: 9, max_payoff_level: 9}\n";

enum { SCENARIOS = 5, RUN = 101, MOST_VALUES = 4096 };

typedef struct {
    cvr_input input;
    cvr_isa isa;
    cvr_problem *problem;
    double values[MOST_VALUES];
} sampler;

static sampler *open_sampler(const char *book, cvr_isa isa, const char *override)
{
    sampler *made = calloc(1, sizeof *made);
    assert_non_null(made);
    cvr_error error;
    cvr_source source = {"book.yaml", book};
    assert_int_equal(cvr_input_parse(&source, 1, &override, 1, &made->input, &error), CVARISK_OK);
    assert_int_equal(cvr_cva_problem(&made->input.book, isa, &made->problem, &error), CVARISK_OK);
    made->isa = isa;
    cvr_random random = cvr_random_open(isa, 1, 0, 0);
    made->problem->survey(made->problem, &random, made->values, &error);
    made->problem->tune(made->problem, made->values);
    return made;
}

static void close_sampler(sampler *done)
{
    done->problem->destroy(done->problem);
    cvr_input_free(&done->input);
    free(done);
}

static void sample_chunk(sampler *from, uint64_t chunk, uint32_t count, int term, double *sums)
{
    cvr_problem *problem = from->problem;
    cvr_error error;
    cvr_random random = cvr_random_open(from->isa, 1, 1, chunk);
    cvr_normals(&random, from->values, SCENARIOS * problem->factors);
    const double origin = 0;
    double spare[SCENARIOS];
    cvr_scenarios scenarios = {SCENARIOS, from->values, 1, &origin, true};
    problem->set_scenarios(problem, &scenarios, &random, spare, &error);
    cvr_run runs[SCENARIOS];
    for (uint32_t s = 0; s < SCENARIOS; s++)
        runs[s] = (cvr_run){0, count, s, term};
    problem->sample(problem, runs, SCENARIOS, &random, sums, spare, &error);
}

static void a_chunk_does_not_depend_on_those_before(void **unused)
{
    (void)unused;
    const char *overrides[] = {"method.tune_inner=true", "method.tune_inner=false",
                               "method.change_of_measure=false"};
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        for (size_t o = 0; o < COUNT(overrides); o++) {
            sampler *from = open_sampler(BOOK, isa, overrides[o]);
            for (int term = CVR_WHOLE_SAMPLE; term <= 2; term++) {
                double first[SCENARIOS];
                double again[SCENARIOS];
                sample_chunk(from, 1, RUN, term, first);
                sample_chunk(from, 2, 2 * RUN, CVR_WHOLE_SAMPLE, again);
                assert_memory_not_equal(first, again, sizeof first);
                sample_chunk(from, 1, RUN, term, again);
                assert_memory_equal(first, again, sizeof first);
            }
            close_sampler(from);
        }
    }
}

/* Vectors read past the end of what was drawn, where an earlier chunk's numbers lie. Those could
 * reach a last digit only where a draw ends with its group, so this takes many small chunks. */
static void stale_numbers_do_not_reach_the_fast_paths(void **unused)
{
    (void)unused;
    const char *overrides[] = {"method.tune_inner=false", "method.tune_inner=true"};
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        for (size_t o = 0; o < COUNT(overrides); o++) {
            sampler *from = open_sampler(LOGNORMAL_BOOK, isa, overrides[o]);
            for (uint32_t chunk = 0; chunk < 3000; chunk++) {
                double sums[2][SCENARIOS];
                int term = chunk % 2 ? 0 : CVR_WHOLE_SAMPLE;
                for (uint64_t turn = 0; turn < 2; turn++) {
                    sample_chunk(from, chunk + (1 + turn) * 10000, RUN, 0, sums[turn]);
                    sample_chunk(from, chunk, 1 + chunk % 23, term, sums[turn]);
                }
                assert_memory_equal(sums[0], sums[1], sizeof sums[0]);
            }
            close_sampler(from);
        }
    }
}

static cvarisk_value todays_value(cvr_isa isa, const char *override)
{
    enum { SAMPLES = 1 << 16 };
    sampler *from = open_sampler(BOOK, isa, override);
    const double chunks = ceil(SAMPLES / (double)from->problem->offline_samples);
    double sum = 0;
    double squares = 0;
    for (uint64_t chunk = 0; (double)chunk < chunks; chunk++) {
        cvr_random random = cvr_random_open(isa, 1 + (uint64_t)isa, 2, chunk);
        from->problem->offline(from->problem, &random, from->values);
        double value = from->values[CVR_PROBES + CVR_TOTAL_CVA];
        sum += value;
        squares += value * value;
    }
    close_sampler(from);
    return (cvarisk_value){sum / chunks,
                           sqrt((squares - sum * sum / chunks) / (chunks - 1) / chunks)};
}

static void instruction_sets_agree(void **unused)
{
    (void)unused;
    cvarisk_value portable = todays_value(CVR_ISA_SCALAR, "method.exposure=auto");
    for (cvr_isa isa = 0; isa <= cvr_isa_best(); isa++) {
        cvarisk_value value = todays_value(isa, "method.exposure=simulated");
        assert_near(value.estimate, portable.estimate, 4 * hypot(value.error, portable.error));
        assert_true(value.error < 0.01 * value.estimate);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chunk_does_not_depend_on_those_before),
        cmocka_unit_test(stale_numbers_do_not_reach_the_fast_paths),
        cmocka_unit_test(instruction_sets_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
