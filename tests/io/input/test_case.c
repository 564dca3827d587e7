#include "finance/catalogue.h"
#include "reading.h"

static cvr_input from_file(const char *path)
{
    cvr_input input;
    cvr_error error;
    if (cvr_input_read(path, NULL, 0, &input, &error) != CVARISK_OK)
        fail_msg("refused: %s", error.message);
    return input;
}

static void assert_is_the_book(const cvr_case *book)
{
    assert_true(book->rate == 0.025 && book->horizon == 10.0 / 365);
    assert_string_equal(book->assets[1].name, "INDEX");
    assert_true(book->assets[1].vol == 0.2 && book->assets[1].dividend == 0.02);
    assert_memory_equal(book->parties[0].tenors, ((double[]){1, 3, 5}), 3 * sizeof(double));
    assert_memory_equal(book->parties[0].spreads, ((double[]){0.006, 0.009, 0.012}),
                        3 * sizeof(double));
    assert_true(book->parties[1].lgd == 0.65 && book->parties[1].spread_vol == 0.7);
    assert_int_equal(book->correlation_count, 6);
    assert_memory_equal(&book->correlations[1], (&(cvr_correlation){1, 2, -0.35}),
                        sizeof(cvr_correlation));

    assert_int_equal(book->set_count, 4);
    const cvr_netting_set *set = &book->sets[1];
    assert_string_equal(set->name, "ALDER-EQ");
    assert_true(set->first_trade == 1 && set->trade_count == 2 && !set->collateralised);
    const cvr_trade *trade = &book->trades[2];
    assert_string_equal(trade->id, "A2");
    assert_string_equal(cvr_payoff_kind(trade->payoff)->name, "call");
    assert_true(trade->strike == 120 && trade->maturity == 2 && trade->quantity == -40000);
    assert_true(trade->holding_count == 1 && trade->holdings[0].asset == 1);
    assert_true(book->request.confidence_count == 2 && book->request.confidences[0] == 0.975);
}

static void the_book_is_the_same_from_yaml_from_spreadsheets_and_from_its_sources(void **state)
{
    (void)state;
    cvr_input inputs[3] = {from_file("jobs/cases/book.yaml"),
                           from_file("tests/data/spreadsheet/book.yaml")};
    cvr_error error;
    assert_int_equal(inputs[1].source_count, 3);
    assert_int_equal(cvr_input_parse(inputs[1].sources, 3, NULL, 0, &inputs[2], &error),
                     CVARISK_OK);
    for (size_t i = COUNT(inputs); i-- > 0;) {
        assert_is_the_book(&inputs[i].book);
        assert_int_equal(inputs[i].book_digest, inputs[0].book_digest);
        cvr_input_free(&inputs[i]);
    }
}

static void spelling_does_not_change_the_book(void **state)
{
    (void)state;
    static const variation same[] = {
        {"rate: 0.03", "Rate: 300bp"},
        {"rate: 0.03", "rate:\u00A0\"3 %\""},
        {"spread_vol: 0.6", "Spread Vol: 60%"},
        {"lgd: 0.3", "recovery: 0.7"},
        {"lgd: 0.3", "lgd: 0.3, recovery: 70%"},
        {"{1y: 0.01, 5y: 0.02}", "{60m: 2%, 1: 100bp}"},
        {"spread: 0.018", "spread: {5y: 0.018}"},
        {"[INDEX, GOLD, -0.1]", "{first: gold, second: Index, correlation: \u221210%}"},
        {"[INDEX, GOLD, -0.1]", "[GOLD, INDEX, -0.1]\n    - [GOLD, GOLD, 1]"},
        {"[INDEX, GOLD, -0.1]", "[GOLD, INDEX, -0.1]\n    - [CREDIT, CREDIT, 1]"},
        {"type: call, asset: INDEX", "type: CALL, asset: {INDEX: 1, GOLD: 0}"},
        {"quantity: -2000", "quantity: 2_000, side: sell"},
        {"maturity: 2y", "maturity: 2028-12-20", {"as_of=2026-12-21"}},
        {"{name: GOLD, ", "{<<: [{name: GOLD, spot: 1}, {name: X}], "},
        {"vol: 0.2, drift: 0.05}\n    - {name: GOLD, spot: 1900, vol: 0.15, drift: 0.02}",
         "vol: 0.2, drift: 0.05, model: &m gbm}\n"
         "    - {name: GOLD, spot: 1900, vol: 0.15, drift: 0.02, model: *m}"},
        {"market:", "---\nmethod:\nmarket:"},
        {"thresholds: [1000]", "thresholds: []\n---"},
    };
    for (size_t i = 0; i < COUNT(same); i++)
        if (digest_of(same[i]) != digest_of((variation){0}))
            fail_msg("'%s' changed the book", same[i].after);
}

static void every_value_changes_the_digest(void **state)
{
    (void)state;
    static const char *const changes[] = {
        "market.rate=0.04",
        "market.assets.0.spot=101",
        "market.assets.0.vol=0",
        "market.assets.0.drift=0",
        "market.assets.0.dividend=1%",
        "market.assets.0={name: INDEX, spot: 100, vol: 0.2, drift: 0.05, model: cev, beta: 1}",
        "market.assets.0={name: INDEX, spot: 100, vol: 0.2, drift: 0.05, model: cev, beta: 0.5}",
        "market.correlations.0.2=0.1",
        "market.correlations.0.1=BIRCH",
        "counterparties.0.spread=0",
        "counterparties.0.spread=150%",
        "counterparties.0.recovery=0",
        "counterparties.0.spread_vol=0",
        "counterparties.0.loading=0.1",
        "counterparties.BIRCH.spread={1y: 0.01, 6y: 0.02}",
        "bank={spread: 1%, lgd: 1, spread_vol: 0}",
        "netting_sets.0.threshold=2",
        "netting_sets.0.margin_period=2d",
        "trades.T1.counterparty=BIRCH",
        "trades.0.netting_set=OTHER",
        "trades.0.type=put",
        "trades.0.asset=GOLD",
        "trades.0.asset={INDEX: 2}",
        "trades.0.strike=0",
        "trades.0.maturity=0",
        "trades.0.quantity=1e-12",
        "trades.0.quantity=1e15",
        "trades=[]",
        "method.seed=1",
    };
    uint64_t digests[COUNT(changes)];
    for (size_t i = 0; i < COUNT(changes); i++) {
        digests[i] = digest_of((variation){"id: T2,",
                                           "id: T2, netting_set: CSA,",
                                           {"netting_sets=[{name: CSA, threshold: 1, "
                                            "margin_period: 1d}]",
                                            changes[i]}});
        for (size_t j = 0; j < i; j++)
            if (digests[i] == digests[j])
                fail_msg("%s and %s have one digest", changes[i], changes[j]);
    }
}

static void reads_collateral_the_bank_and_other_payoffs(void **state)
{
    (void)state;
    cvr_input input = accepted((variation){
        "risk:",
        "  - {id: T3, counterparty: ACME, netting_set: csa, type: Asian put, asset: GOLD,\n"
        "     strike: 1, fixings: 12, maturity: 2026-12-11, quantity: 1}\n"
        "  - {id: T0, counterparty: ACME, netting_set: CSA, type: call, strike: -5,\n"
        "     asset: {INDEX: 50%, GOLD: -2}, maturity: 2w, quantity: 1}\n"
        "netting_sets: [{name: CSA, threshold: 0, margin_period: 14d}]\n"
        "bank: {name: US, spread: 80bp, recovery: 0.4, spread_vol: 0.5, loading: -0.5}\n"
        "as_of: 2026-12-21\n"
        "risk:\n"
        "  adjustment: bilateral",
        {"market.correlations=[[CREDIT, INDEX, 0.2], [US, ACME, 0.4]]",
         "market.assets.GOLD={name: GOLD, spot: 1, vol: 0.1, dividend: 0.01}"}});
    const cvr_case *book = &input.book;
    assert_int_equal(book->adjustment, CVR_ADJUSTMENT_BILATERAL);
    assert_true(book->counterparty_count == 2 && book->party_count == 3);
    assert_true(book->parties[2].loading == -0.5);
    assert_true(book->assets[0].drift == 0.03 - 0.01);
    assert_memory_equal(book->correlations, ((cvr_correlation[]){{1, 5, 0.2}, {2, 4, 0.4}}),
                        2 * sizeof(cvr_correlation));

    const cvr_netting_set *set = &book->sets[1];
    assert_true(set->collateralised && set->threshold == 0 && set->margin_period == 14.0 / 365);
    assert_true(set->counterparty == 0 && set->first_trade == 1 && set->trade_count == 2);
    assert_memory_equal(book->trades[1].holdings, ((cvr_holding[]){{0, -2}, {1, 0.5}}),
                        2 * sizeof(cvr_holding));
    assert_true(book->trades[2].fixings == 12 && book->trades[2].maturity == -10.0 / 365);
    cvr_input_free(&input);
}

static void an_override_changes_one_use_of_an_alias(void **state)
{
    (void)state;
    cvr_input input = accepted((variation){
        "spread: 0.018, recovery: 0.4, spread_vol: 0.6}\n  - {name: BIRCH, spread: {1y: 0.01, 5y: "
        "0.02}",
        "spread: &c {1y: 1%, 5y: 2%}, lgd: 1, spread_vol: 0}\n  - {name: BIRCH, spread: *c",
        {"counterparties.0.spread.5y=3%"}});
    assert_true(input.book.parties[0].spreads[1] == 0.03 &&
                input.book.parties[1].spreads[1] == 0.02);
    cvr_input_free(&input);
}

/* 0.1 * 3 is a little more than 0.06 * 5 in doubles. */
static void a_stretch_with_no_hazard_does_not_fall(void **state)
{
    (void)state;
    cvr_input input = accepted((variation){"{1y: 0.01, 5y: 0.02}", "{3y: 0.1, 5y: 0.06}"});
    const double *spreads = input.book.parties[1].spreads;
    assert_true(spreads[1] * 5 >= spreads[0] * 3);
    assert_near(spreads[1], 0.06, 1e-16);
    cvr_input_free(&input);
}

static void settings_reach_their_fields(void **state)
{
    (void)state;
    cvr_input input = accepted((variation){
        .overrides = {"method={estimator: nested_mc, exposure: simulated, tolerance: 0.5%, "
                      "seed: 18446744073709551615, start_level: 3, sigma: 2.5, stratify: no, "
                      "tune_inner: true, delta_control: off, study_samples: 1e12, "
                      "path_decay: auto}",
                      "risk.confidence=99.9%", "risk.thresholds=null"}});
    const cvr_request *request = &input.book.request;
    const cvr_sampling *sampling = &input.book.sampling;
    assert_int_equal(request->estimator, CVR_ESTIMATOR_NESTED_MC);
    assert_int_equal(sampling->exposure, CVR_EXPOSURE_SIMULATED);
    assert_true(request->tolerance == 0.005 && request->seed == UINT64_MAX);
    assert_true(request->start_level == 3 && request->sigma == 2.5 && request->path_decay == 0);
    assert_true(request->stratify == CVR_CHOICE_OFF && request->tune_inner == CVR_CHOICE_ON);
    assert_true(!sampling->delta_control && sampling->credit_control);
    assert_int_equal(request->study_samples, 1000000000000);
    assert_true(request->confidence_count == 1 && request->confidences[0] == 0.999);
    assert_int_equal(request->threshold_count, 0);
    cvr_input_free(&input);
}

static void listed_settings_read_back_as_they_were(void **state)
{
    (void)state;
    cvr_input first = accepted((variation){
        .overrides = {"method={estimator: mlmc, tolerance: 0.0123456789012345678, stratify: yes, "
                      "seed: 9007199254740993, payoff_samples: 4, antithetic_pair: false}",
                      "risk={horizon: 2w, thresholds: [-1e-7, 3e20], confidence: [1.234%]}"}});
    char texts[64][128];
    const char *overrides[COUNT(texts)];
    size_t changeable = 0;
    assert_in_range(first.setting_count, 30, COUNT(texts));
    for (size_t i = 0; i < first.setting_count; i++) {
        snprintf(texts[i], sizeof *texts, "%s=%s", first.settings[i].key, first.settings[i].value);
        overrides[i] = texts[i];
        changeable += first.settings[i].may_change;
    }
    assert_int_equal(changeable, 3);

    cvr_input again;
    cvr_error error;
    assert_int_equal(
        cvr_input_parse(first.sources, 1, overrides, first.setting_count, &again, &error),
        CVARISK_OK);
    for (size_t i = 0; i < first.setting_count; i++)
        assert_string_equal(again.settings[i].value, first.settings[i].value);
    const cvr_request *request = &again.book.request;
    assert_true(again.book.horizon == 14.0 / 365 && request->tolerance == 0.0123456789012345678);
    assert_true(request->seed == 9007199254740993U && request->thresholds[1] == 3e20);
    assert_true(request->stratify == CVR_CHOICE_ON && !again.book.sampling.antithetic_pair);
    cvr_input_free(&first);
    cvr_input_free(&again);
}

static void a_request_alone_has_no_keys_of_finance(void **state)
{
    (void)state;
    const char *overrides[] = {"risk.confidence=[0.99]", "method.seed=7", "risk.horizon=1"};
    cvr_input input;
    cvr_error error;
    assert_int_equal(cvr_input_request(overrides, 2, &input, &error), CVARISK_OK);
    assert_true(input.book.request.seed == 7 && input.book.request.confidences[0] == 0.99);
    assert_string_equal(input.settings[0].key, "risk.thresholds");
    cvr_input_free(&input);
    assert_int_equal(cvr_input_request(overrides, 3, &input, &error), CVARISK_BAD_INPUT);
    assert_non_null(strstr(error.message, "unknown key 'horizon'"));
    cvr_input_free(&input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_book_is_the_same_from_yaml_from_spreadsheets_and_from_its_sources),
        cmocka_unit_test(spelling_does_not_change_the_book),
        cmocka_unit_test(every_value_changes_the_digest),
        cmocka_unit_test(reads_collateral_the_bank_and_other_payoffs),
        cmocka_unit_test(an_override_changes_one_use_of_an_alias),
        cmocka_unit_test(a_stretch_with_no_hazard_does_not_fall),
        cmocka_unit_test(settings_reach_their_fields),
        cmocka_unit_test(listed_settings_read_back_as_they_were),
        cmocka_unit_test(a_request_alone_has_no_keys_of_finance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
