#include "reading.h"

static void bad_yaml(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {{"  rate", "\trate"}, "case.yaml:2: ", "spaces, not tabs"},
        {{"drift: 0.05}", "drift: 0.05"}, "case.yaml:5: ", "starts on line 4"},
        {{"rate: 0.03", "rate: \x01"}, "case.yaml:2: ", "control characters"},
        {{"rate: 0.03", "rate: *r"}, "case.yaml:2: ", "*r"},
        {{"rate: 0.03", "rate: &r [*r]"}, "case.yaml:2: ", "*r"},
        {{"rate: 0.03", "rate: !include r"}, "case.yaml:2: ", "!include"},
        {{"rate: 0.03", "rate: [[[[[[[[[[[[[[[[[[["}, "case.yaml:2: ", "limit of 16 levels"},
        {{"risk:", "---\nrisk:"}, "case.yaml:16: ", "second YAML document"},
        {{SMALL_CASE, "# nothing\n"}, "case.yaml:1: ", "empty"},
        {{SMALL_CASE, "id,type\n"}, "case.yaml:1: ", "not a case file"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void keys(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {{"market:", "markte:"}, "case.yaml:1: ", "did you mean 'market'"},
        {{"assets:", "asset:"}, "case.yaml:3: ", "did you mean 'assets'"},
        {{"vol: 0.2", "volatility: 0.2"}, "case.yaml:4: ", "did you mean 'vol'"},
        {{"vol: 0.2", "stdev: 0.2"}, "case.yaml:4: ", "the keys are name, spot, vol"},
        {{"vol: 0.2", "vol: 0,2"}, "case.yaml:4: ", "a comma ends a value"},
        {{"name: ACME", "nmae: ACME"}, "case.yaml:10: ", "did you mean 'name'"},
        {{"recovery", "recovry"}, "case.yaml:10: ", "did you mean 'recovery'"},
        {{"strike: 95", "strik: 95"}, "case.yaml:13: ", "did you mean 'strike'"},
        {{"horizon", "horizn"}, "case.yaml:16: ", "did you mean 'horizon'"},
        {{"thresholds: [1000]", "seed: 3"}, "case.yaml:17: ", "belongs under method"},
        {{"  rate: 0.03", "  rate: 0.03\n  RATE: 0.03"}, "case.yaml:3: ", "also on line 2"},
        {{"spot: 100, vol: 0.2, ", ""}, "case.yaml:4: ", "spot and vol"},
        {{"horizon: 10d", "horizon:"}, "case.yaml:16: ", "needs a value for horizon"},
        {{"recovery: 0.4, ", ""}, "case.yaml:10: ", "recovery or lgd"},
        {{"strike: 95, ", ""}, "case.yaml:13: ", "call needs a value for strike"},
        {{"[INDEX, GOLD, -0.1]", "[INDEX, GOLD, 0,1]"}, "case.yaml:7: ", "[first, second, corr"},
        {{"risk:", "method: fast\nrisk:"}, "case.yaml:15: ", "keys with values"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void values(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {{"rate: 0.03", "rate: 3"}, "case.yaml:2: ", "did you mean 3%"},
        {{"rate: 0.03", "rate: .nan"}, "case.yaml:2: ", "is not a number"},
        {{"rate: 0.03", "rate: [0.03]"}, "case.yaml:2: ", "single value"},
        {{"spot: 100", "spot: 0"}, "case.yaml:4: ", "out of range"},
        {{"spot: 100", "spot: 5m"}, "case.yaml:4: ", "is not a number"},
        {{"spot: 100", "spot: '1,900'"}, "case.yaml:4: ", "write 1900 for thousands, or 1.9000"},
        {{"vol: 0.2", "vol: -0.2"}, "case.yaml:4: ", "at least 0"},
        {{"vol: 0.2", "vol: 0.2, beta: 0.5"}, "case.yaml:4: ", "'model: cev'"},
        {{"vol: 0.2", "vol: 0.2, model: cev"}, "case.yaml:4: ", "needs a value for beta"},
        {{"vol: 0.2", "vol: 0.2, model: cev, beta: 9"}, "case.yaml:4: ", "out of range"},
        {{"-0.1]", "-1.1]"}, "case.yaml:7: ", "out of range"},
        {{"spread: 0.018", "spread: 120"}, "case.yaml:10: ", "write 120bp or 120%"},
        {{"recovery: 0.4", "recovery: 1"}, "case.yaml:10: ", "out of range"},
        {{"recovery: 0.4", "recovery: 0.4, lgd: 0.4"}, "case.yaml:10: ", "add up to 1"},
        {{"5y: 0.02", "5y: 0.001"}, "case.yaml:11: ", "BIRCH falls from 1y to 5y"},
        {{"5y: 0.02", "12m: 0.02"}, "case.yaml:11: ", "repeated"},
        {{"type: call", "type: cal"}, "case.yaml:13: ", "did you mean 'call'"},
        {{"type: call", "type: lookback_call"}, "case.yaml:13: ", "has no strike"},
        {{"type: call", "type: asian_call"}, "case.yaml:13: ", "needs a value for fixings"},
        {{"type: call", "type: asian_call, fixings: 0"}, "case.yaml:13: ", "at least 1"},
        {{"type: call", "type: asian_call, fixings: 2.5"}, "case.yaml:13: ", "whole number"},
        {{"strike: 95", "strike: -95"}, "case.yaml:13: ", "out of range"},
        {{"maturity: 2y", "maturity: -1"}, "case.yaml:13: ", "out of range"},
        {{"maturity: 2y", "maturity: 46846"}, "case.yaml:13: ", "dates as 2028-04-03"},
        {{"maturity: 2y", "maturity: 2028-04-03"}, "case.yaml:13: ", "as_of"},
        {{"maturity: 2y", "maturity: 03/04/2028"}, "case.yaml:13: ", "day or month first"},
        {{"maturity: 2y", "maturity: 2028-04-03", {"as_of=soon"}}, "--set as_of", "not a date"},
        {{"-2000", "-2000, side: long"}, "case.yaml:14: ", "ambiguous"},
        {{"-2000", "-2e-200"}, "case.yaml:14: ", "out of range"},
        {{"horizon: 10d", "horizon: 0"}, "case.yaml:16: ", "out of range"},
        {{"[1000]", "[15,000]"}, "case.yaml:17: ", "a comma ends a value"},
        {{"[1000]", "[1000, 1e3]"}, "case.yaml:17: ", "twice"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void names_and_what_must_agree(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {{"party: ACME", "party: ACNE"}, "case.yaml:13: ", "'ACNE'; did you mean 'ACME'"},
        {{"asset: INDEX", "asset: {INDEX: 1, OIL: 1}"}, "case.yaml:13: ", "unknown asset 'OIL'"},
        {{"asset: INDEX", "asset: {INDEX: 1, index: 1}"}, "case.yaml:13: ", "repeated"},
        {{"asset: INDEX", "asset: {INDEX: 0}"}, "case.yaml:13: ", "weight"},
        {{"call, asset: INDEX, strike: 95", "lookback_put, asset: {INDEX: 1, GOLD: 1}"},
         "case.yaml:13: ",
         "basket"},
        {{"INDEX, GOLD", "INDEX, CREDTI"}, "case.yaml:7: ", "did you mean 'CREDIT'"},
        {{"INDEX, GOLD", "GOLD, GOLD"}, "case.yaml:7: ", "with itself"},
        {{"INDEX, GOLD", "ACME, INDEX"}, "case.yaml:8: ", "also on line 7"},
        {{"INDEX, GOLD", "ACME, CREDIT", {"counterparties.0.loading=0.5"}},
         "case.yaml:7: ",
         "loading"},
        {{"  correlations", "    - {name: ACME, spot: 1, vol: 0}\n  correlations"},
         "case.yaml:9: ",
         "'ACME' is ambiguous"},
        {{"  correlations", "    - {name: gold, spot: 1, vol: 0}\n  correlations"},
         "case.yaml:6: ",
         "also on line 5"},
        {{"id: T2", "id: T1"}, "case.yaml:14: ", "'T1' is repeated; it is also on line 13"},
        {{"id: T2", "id: T2, netting_set: S", {"trades.0.netting_set=S"}},
         "case.yaml:14: ",
         "two counterparties"},
        {{"risk:",
          "netting_sets: [{name: CSA1, threshold: 0, margin_period: 0}]\nrisk:",
          {"trades.0.netting_set=CSA-l"}},
         "case.yaml:15: ",
         "did you mean 'CSA-l'"},
        {{"risk:", "netting_sets: [{name: CSA, threshold: 0}]\nrisk:"},
         "case.yaml:15: ",
         "margin_period"},
        {{"risk:", "risk:\n  adjustment: dva"}, "case.yaml:16: ", "bank"},
        {{"risk:", "bank: {name: ACME, spread: 0, lgd: 1, spread_vol: 0}\nrisk:"},
         "case.yaml:15: ",
         "line 10"},
        {{"type: put", "type: asian_put, fixings: 4", {"method.exposure=closed_form"}},
         "case.yaml:14: ",
         "'T2' has no closed form"},
        {{"risk:", "method: {estimator: smoothed, change_of_measure: no}\nrisk:"},
         "case.yaml:15: ",
         "needs change_of_measure"},
        {{"risk:", "method: {start_level: 4}\nrisk:", {"method.max_level=3"}},
         "--set method.max_level=3: ",
         "above max_level"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void a_matrix_is_blamed_on_the_fewest_drivers(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {{"-0.3]", "-0.9]\n    - [GOLD, BIRCH, 0.1]\n    - [BIRCH, INDEX, 0.9]\n"
                   "    - [ACME, BIRCH, 0.5]"},
         "case.yaml:8: ",
         "of INDEX, ACME and BIRCH are not positive semi-definite; see line 8, line 10, line 11"},
        {{"[INDEX, GOLD, -0.1]\n    - [INDEX, ACME, -0.3]",
          "[ACME, BIRCH, 0]",
          {"counterparties.0.loading=0.9", "counterparties.1.loading=0.9"}},
         "case.yaml:7: ",
         "of ACME, BIRCH and CREDIT"},
    };
    assert_refused(refusals, COUNT(refusals));
    cvr_input singular = accepted((variation){"-0.1]", "1]\n    - [GOLD, ACME, -0.3]"});
    cvr_input_free(&singular);
}

static void overrides(void **state)
{
    (void)state;
    static const struct {
        const char *override;
        const char *words;
    } wrong[] = {
        {"method.tolerance", "KEY=VALUE"},
        {"method.tolerance=", "KEY=VALUE"},
        {"method..seed=1", "empty part"},
        {"method.tolerence=0.1", "did you mean 'tolerance'"},
        {"tolerance=0.1", "belongs under method"},
        {"method.tolerance=0", "out of range"},
        {"method.seed=18446744073709551616", "below 2^64"},
        {"method.seed=-1", "out of range"},
        {"method.base_samples=7", "even"},
        {"method.refinement_power=2", "below 2"},
        {"method.start_level=low", "or auto"},
        {"method.delta_control=maybe", "true, false"},
        {"risk.confidence=[0.99", "bad YAML"},
        {"risk.confidence=[99]", "did you mean 99%"},
        {"risk.confidence=[.1,.2,.3,.4,.5,.6,.7,.8,.9]", "limit of 8"},
        {"trades.2.strike=1", "it has 2"},
        {"market.rate.x=1", "single value"},
        {"counterparties=[]", "at least one row"},
        {"trades=absent.csv", "cannot read absent.csv"},
    };
    for (size_t i = 0; i < COUNT(wrong); i++) {
        char place[128];
        snprintf(place, sizeof place, "--set %s: ", wrong[i].override);
        assert_refused(&(refusal){{.overrides = {wrong[i].override}}, place, wrong[i].words}, 1);
    }
}

static void several_come_together_in_the_order_of_their_lines(void **state)
{
    (void)state;
    cvr_input input;
    cvr_error error;
    const variation change = {"risk:\n  horizon: 10d",
                              "  - {id: T1, counterparty: X, type: put, asset: GOLD, strike: 1, "
                              "maturity: 1, quantity: 1}\n"
                              "  - {id: T4, counterparty: X, type: put, asset: GOLD, strike: 1, "
                              "maturity: 1, quantity: z}\n"
                              "risk:\n  horizon: []"};
    assert_int_equal(read_variation(change, &input, &error), CVARISK_BAD_INPUT);
    assert_string_equal(error.message,
                        "case.yaml:15: unknown counterparty 'X' (likewise line 16)\n"
                        "case.yaml:15: the id 'T1' is repeated; it is also on line 13\n"
                        "case.yaml:16: quantity 'z' is not a number\n"
                        "case.yaml:18: horizon must be a single value");
    cvr_input_free(&input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_yaml),
        cmocka_unit_test(keys),
        cmocka_unit_test(values),
        cmocka_unit_test(names_and_what_must_agree),
        cmocka_unit_test(a_matrix_is_blamed_on_the_fewest_drivers),
        cmocka_unit_test(overrides),
        cmocka_unit_test(several_come_together_in_the_order_of_their_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
