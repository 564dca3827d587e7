/* Currencies, curves, trades with legs, margin terms, hedges and the further figures. Schedules
 * with dates are checked against QuantLib in tests/e2e/test_swap_terms.py. */
#include "reading.h"

#define CHANGED(...)                                                                               \
    {                                                                                              \
        __VA_ARGS__, .base = RATES_CASE                                                            \
    }
#define SET(...) CHANGED(.overrides = {__VA_ARGS__})
#define FILED(override, text) CHANGED(.overrides = {override}, .csv = (text))
#define CURVE(text) FILED("market.currencies.USD.curve=t.csv", text)
#define AS_IS CHANGED(NULL)

static void assert_numbers(const double *numbers, const double *wanted, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_true(fabs(numbers[i] - wanted[i]) < 1e-15);
}

static void currencies_and_their_drivers(void **state)
{
    (void)state;
    cvr_input input = accepted((variation)AS_IS);
    const cvr_case *book = &input.book;
    assert_string_equal(input.currency, "USD");
    assert_string_equal(input.as_of, "2026-12-21");
    static const char *const drivers[] = {"DAX", "EURUSD", "GOLD", "USD", "EUR", "ACME", "CREDIT"};
    for (size_t i = 0; i < COUNT(drivers); i++)
        assert_string_equal(cvr_driver_name(book, i), drivers[i]);
    const cvr_asset *fx = &book->assets[book->currencies[1].fx];
    assert_true(fx->foreign == 1 && fx->spot == 1.15 && fx->vol == 0.09 && fx->drifts_as_priced);
    assert_true(book->assets[0].currency == 1 && book->assets[2].currency == 0);
    assert_true(book->correlations[0].first == 1 && book->correlations[0].second == 3);
    assert_true(book->correlations[1].first == 4 && book->correlations[1].second == 5);
    assert_true(book->sets[1].two_way && book->sets[1].bank_threshold == 500);
    assert_true(book->cds_count == 1 && book->cds->notional == 70 && book->cds->coupon == 0.01);
    assert_int_equal(input.warning_count, 0);
    cvr_input_free(&input);
}

static void a_flat_rate_becomes_a_curve_only_for_legs(void **state)
{
    (void)state;
    assert_int_equal(digest_of((variation){.overrides = {"market.currency=USD"}}),
                     digest_of((variation){0}));
    cvr_input input =
        accepted((variation){.overrides = {"hedges=[{type: swap, currency: CHF, side: payer, "
                                           "notional: 1, fixed_rate: 0, maturity: 1}]"}});
    assert_int_equal(input.book.currency_count, 1);
    assert_string_equal(input.currency, "CHF");
    assert_true(input.book.currencies->curve.values[0] == 0.03);
    cvr_input_free(&input);
}

static void a_short_period_comes_first_and_past_ones_go(void **state)
{
    (void)state;
    cvr_input input = accepted((variation)SET("trades.S.notional={0: 100, 1.25y: 60}"));
    const cvr_swap_leg *legs = input.book.trades->legs;
    assert_true(legs[0].period_count == 3 && legs[1].period_count == 5);
    assert_numbers(legs[0].dates, (const double[]){0, 0.25, 1.25, 2.25}, 4);
    assert_numbers(legs[0].notionals, (const double[]){-100, -100, -60}, 3);
    assert_numbers(legs[1].notionals, (const double[]){100, 100, 100, 60, 60}, 5);
    cvr_input_free(&input);

    input = accepted((variation)SET("trades.S.start=-9y", "trades.S.last_fixing=1%"));
    legs = input.book.trades->legs;
    assert_true(legs[0].dates[0] == -0.75 && legs[1].dates[0] == -0.25 &&
                legs[1].last_fixing == 0.01);
    cvr_input_free(&input);
}

/* Each would otherwise begin a rounding error, or a day, before today, and need a fixing. */
static void a_period_can_begin_today(void **state)
{
    (void)state;
    static const variation changes[] = {
        SET("trades.S.start=-1y", "trades.S.maturity=0.7", "trades.S.float_period=0.1"),
        SET("as_of=2027-07-31", "trades.S.maturity=2030-01-15", "trades.S.roll=modified_following"),
    };
    for (size_t i = 0; i < COUNT(changes); i++) {
        cvr_input input = accepted(changes[i]);
        assert_true(input.book.trades->legs[1].dates[0] == 0);
        cvr_input_free(&input);
    }
}

static void a_notional_changes_on_its_rolled_date(void **state)
{
    (void)state;
    /* 2027-07-31 is a Saturday, and rolls back to the 30th. */
    cvr_input input =
        accepted((variation)SET("trades.S.maturity=2028-07-31", "trades.S.roll=modified_following",
                                "trades.S.notional={2026-12-21: 100, 2027-07-31: 60}"));
    assert_numbers(input.book.trades->legs->notionals, (const double[]){-100, -60}, 2);
    cvr_input_free(&input);
}

static void other_spellings_give_the_same_book(void **state)
{
    (void)state;
    static const variation changes[] = {
        CURVE("tenor,zero\n5y,0.035\n1y,0.04\n"),
        CURVE("Date;Zero rate (%)\n21.12.2026;4,1\n21.12.2027;4,0\n20.12.2031;3,5\n"),
        CURVE("currency,tenor,zero\nEUR,2y,1%\nusd,1y,4%\nUSD,5y,3.5%\n"),
        FILED("market.currencies=t.csv",
              "name,curve,curve_1y,curve_5y,mean_reversion,rate vol (bp),fx,fx_vol_1y,fx_vol_2y\n"
              "EUR,2%,,,,,1.15,8%,9%\nUSD,,4%,3.5%,0.04,110,1,,\n"),
        FILED("market.indices=t.csv", "name,currency,curve\nEUR6M,eur,220bp\n"),
        FILED("netting_sets=t.csv", "name,threshold,margin_period,two_way,bank_threshold,initial_"
                                    "margin\nCSA,500,14d,Y,500,0\n"),
        FILED("hedges=t.csv",
              "id,type,reference,side,notional,coupon (bp),maturity\nH,CDS,ACME,Buy,70,100,5y\n"),
        FILED("trades=t.csv",
              "id,counterparty,netting_set,type,currency,side,notional,fixed_rate,maturity,asset,"
              "strike,"
              "quantity,receive_currency,receive_notional,pay_currency,pay_notional\n"
              "X,ACME,CSA,FX Forward,,,,,2y,,,,EUR,10,USD,11\n"
              "T,ACME,,call,USD,long,5,0,1y,EURUSD,1,5,,,,\n"
              "S,ACME,,Swap,EUR,Pay,100,3%,2.25,,0,0,,,,\n"),
        SET("trades.S.index=term", "trades.S.fixed_period=12m", "trades.S.start=0",
            "trades.S.last_fixing=1%"),
    };
    uint64_t digest = digest_of((variation)AS_IS);
    for (size_t i = 0; i < COUNT(changes); i++)
        if (digest_of(changes[i]) != digest)
            fail_msg("spelling %zu gives another book", i);
}

static void discount_factors_and_holidays_from_files(void **state)
{
    (void)state;
    cvr_input input = accepted((variation)CURVE("tenor,discount\n0,1\n1y,0.96\n4y,1.02\n"));
    const cvr_term_structure *curve = &input.book.currencies->curve;
    assert_int_equal(curve->count, 2);
    assert_numbers(curve->values, (const double[]){-log(0.96), -log(1.02) / 4}, 2);
    cvr_input_free(&input);

    input = accepted(
        (variation)CHANGED(.overrides = {"market.holidays=t.csv", "trades.X.maturity=2026-12-25",
                                         "trades.X.roll=following"},
                           .csv =
                               "currency,date\nUSD,2026-12-25\nGBP,2026-12-29\nEUR,2026-12-28\n"));
    assert_true(input.book.trades[2].maturity == 8.0 / 365);
    cvr_input_free(&input);
}

static void every_key_changes_the_book(void **state)
{
    (void)state;
    static const variation changes[] = {
        AS_IS,
        SET("market.currencies.USD.curve.5y=3.6%"),
        SET("market.currencies.USD.mean_reversion=0"),
        SET("market.currencies.USD.rate_vol=1%"),
        SET("market.currencies.EUR.fx=1.2"),
        SET("market.currencies.EUR.fx_vol.1y=7%"),
        SET("market.currencies.EUR.fx_drift=0"),
        SET("market.indices.EUR6M.curve=2%"),
        SET("market.assets.DAX.currency=USD"),
        SET("counterparties.ACME.hazard_vol=0.5"),
        SET("netting_sets.CSA.two_way=false"),
        SET("netting_sets.CSA.bank_threshold=0"),
        SET("netting_sets.CSA.minimum_transfer=1"),
        SET("netting_sets.CSA.independent_amount=1"),
        SET("netting_sets.CSA.initial_margin=99%"),
        SET("trades.S.side=receiver"),
        SET("trades.S.currency=USD"),
        SET("trades.S.float_spread=1bp"),
        SET("trades.S.index=overnight"),
        SET("trades.S.index=EUR6M"),
        SET("trades.S.fixed_period=6m"),
        SET("trades.S.float_period=3m"),
        SET("trades.X.type=cross_currency_swap"),
        SET("trades.X.type=cross_currency_swap", "trades.X.pay_rate=0"),
        SET("trades.X.type=cross_currency_swap", "trades.X.receive_spread=1bp"),
        SET("trades.S.fixed_rate=2%"),
        SET("trades.S.notional=101"),
        SET("trades.S.notional={0: 100, 1.25y: 60}"),
        SET("trades.S.start=-1y", "trades.S.last_fixing=1%"),
        SET("trades.S.start=-1y", "trades.S.last_fixing=2%"),
        SET("trades.S.start=1y", "trades.S.type=payer_swaption", "trades.S.side=long"),
        SET("trades.S.start=1y", "trades.S.type=payer_swaption", "trades.S.side=long",
            "trades.S.settlement=cash"),
        SET("trades.S.start=2027-01-04", "trades.S.maturity=2029-01-04"),
        SET("trades.S.start=2027-01-04", "trades.S.maturity=2029-01-04",
            "trades.S.fixed_day_count=ACT/360"),
        SET("trades.T.type=digital_call"),
        SET("trades.T.barrier=2", "trades.T.barrier_type=up_out"),
        SET("trades.T.barrier=2", "trades.T.barrier_type=up_in"),
        SET("trades.T.barrier=3", "trades.T.barrier_type=up_in"),
        SET("counterparties.ACME.bootstrap=true"),
        SET("hedges.H.side=sell"),
        SET("hedges.H.coupon=5%"),
        SET("hedges.H.maturity=4y"),
        SET("hedges=[]"),
        SET("hedges=[{type: forward, asset: GOLD, strike: 9, maturity: 1, quantity: 1}]"),
        SET("hedges=[{type: forward, asset: GOLD, strike: 9, maturity: 1, quantity: 2}]"),
    };
    uint64_t digests[COUNT(changes)];
    for (size_t i = 0; i < COUNT(changes); i++) {
        digests[i] = digest_of(changes[i]);
        for (size_t j = 0; j < i; j++)
            if (digests[i] == digests[j])
                fail_msg("changes %zu and %zu give one book", j, i);
    }
}

static void a_wild_currency_is_judged_by_its_own_trades(void **state)
{
    (void)state;
    cvr_input input =
        accepted((variation)SET("market.currencies.EUR.rate_vol=20%", "hedges.H.maturity=100y"));
    assert_true(input.book.currencies[1].rate_vol.values[0] == 0.2);
    cvr_input_free(&input);
}

static void profile_times(void **state)
{
    (void)state;
    cvr_input input = accepted((variation)SET("risk.profile=[2y, 2027-01-20, 6m]"));
    assert_int_equal(input.book.breakdown.profile_count, 3);
    assert_numbers(input.book.breakdown.profile_times, (const double[]){30.0 / 365, 0.5, 2}, 3);
    cvr_input_free(&input);
    input = accepted((variation)SET("risk.profile=true"));
    assert_int_equal(input.book.breakdown.profile_count, 9);
    assert_true(input.book.breakdown.profile_times[8] == 2.25);
    cvr_input_free(&input);
}

static void mistakes(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {CHANGED("  currency: USD\n", ""), "case.yaml:3:", "needs a value for currency"},
        {CHANGED("currency: USD", "currency: UDS"), "case.yaml:3:", "unknown currency 'UDS'"},
        {CHANGED("currency: USD", "currency: USD\n  rate: 3%"), "case.yaml:4:", "give only one"},
        {CHANGED(" fx: 1.15,", ""), "case.yaml:6:", "needs a value for fx"},
        {CHANGED("110bp", "110bp, fx: 2"), "case.yaml:5:", "the base currency has no fx"},
        {CHANGED("110bp", "110"), "case.yaml:5:", "rate_vol 110 is out of range"},
        {CHANGED("5y: 3.5%", "12m: 3.5%"), "case.yaml:5:", "is repeated"},
        {CHANGED("curve: 2%", "curve: 2 %%"), "case.yaml:6:", "is not a number"},
        {CHANGED("name: GOLD", "name: eurusd"),
         "case.yaml:8:", "already the price of the currency EUR"},
        {CHANGED("name: EUR6M", "name: Term"), "case.yaml:7:", "rename the index"},
        {CHANGED("[USD, EURUSD", "[USD, USDEUR"), "case.yaml:9:", "named like EURUSD"},
        {CHANGED("asset: EURUSD", "asset: USDEUR"), "case.yaml:14:", "named like EURUSD"},
        {CHANGED("asset: EURUSD", "asset: {DAX: 1, GOLD: 1}"), "case.yaml:14:", "in one currency"},
        {CHANGED("asset: EURUSD", "asset: DAX, currency: USD"),
         "case.yaml:14:", "DAX is quoted in EUR"},
        {CHANGED("asset: EURUSD", "asset: DAX, notional: 5"),
         "case.yaml:14:", "call has no notional"},
        {CHANGED("EUR, side", "JPY, side"), "case.yaml:13:", "unknown currency 'JPY'"},
        {CHANGED("27m", "27m, start: -1y"), "case.yaml:13:", "needs a value for last_fixing"},
        {CHANGED("27m", "27m, start: 3y"), "case.yaml:13:", "start 3y is not before the maturity"},
        {CHANGED("27m", "27m, index: EUR3M"), "case.yaml:13:", "did you mean 'EUR6M'"},
        {CHANGED("EUR, side", "USD, index: EUR6M, side"), "case.yaml:13:", "its leg is in USD"},
        {CHANGED(" side: payer,", ""), "case.yaml:13:", "swap needs a value for side"},
        {CHANGED("payer", "long"), "case.yaml:13:", "is not payer or receiver"},
        {CHANGED("notional: 100", "notional: -100"), "case.yaml:13:", "notional is negative"},
        {CHANGED("notional: 100", "notional: {1y: 100}"), "case.yaml:13:", "notional begins at 1y"},
        {CHANGED("fixed_rate: 3%", "fixed_rate: 3"), "case.yaml:13:", "did you mean 3%"},
        {CHANGED("27m", "30y, float_period: 1d"), "case.yaml:13:", "limit of 5000 periods"},
        {CHANGED("27m", "27m, fixed_day_count: ACT/366"), "case.yaml:13:", "is not ACT/365F"},
        {CHANGED("swap, currency: EUR, side: payer", "payer_swaption, currency: EUR, start: -1d"),
         "case.yaml:13:", "enter it as a swap"},
        {CHANGED("swap, currency: EUR, side: payer, notional: 100, fixed_rate",
                 "cap, currency: EUR, index: overnight, notional: 1, strike"),
         "case.yaml:13:", "must be on a term rate"},
        {CHANGED("pay_currency: USD", "pay_currency: EUR"),
         "case.yaml:15:", "needs two currencies"},
        {CHANGED("fx_forward", "cross_currency_swap, pay_rate: 1%, pay_spread: 1bp"),
         "case.yaml:15:", "has no pay_spread"},
        {CHANGED("fx_forward", "cross_currency_swap, pay_rate: 1%, start: -1m, float_period: 5m"),
         "case.yaml:15:", "receive_last_fixing"},
        {CHANGED(" margin_period: 2w,", ""), "case.yaml:11:", "needs a value for margin_period"},
        {CHANGED("two_way: true", "initial_margin: 5%"), "case.yaml:11:", "is a confidence"},
        {CHANGED("reference: ACME", "reference: ACNE"), "case.yaml:16:", "did you mean 'ACME'"},
        {CHANGED("id: H,", "counterparty: ACME,"), "case.yaml:16:", "a hedge has no counterparty"},
        {CHANGED("cds, reference: ACME, notional: 70, coupon: 1%",
                 "lookback_put, asset: DAX, quantity: 1"),
         "case.yaml:16:", "needs a closed form"},
        {SET("market.currencies.USD.curve=4.2", "trades.S.maturity=30y"),
         "case.yaml:", "the curve of USD is out of range"},
        {SET("market.currencies.USD.mean_reversion=-0.1", "hedges.H.maturity=100y"),
         "case.yaml:", "mean_reversion of USD are out of range"},
        {SET("risk.profile=[1y, 12m]"), "--set", "twice"},
        {CURVE("tenor,zero\n1y,4%\n2y,x\n"), "t.csv:3:", "zero 'x' is not a number"},
        {CURVE("tenor,discount\n1y,96\n"), "t.csv:2:", "discount 96 is out of range"},
        {CURVE("tenor,par\n1y,4%\n"), "t.csv:2:", "zero or discount"},
        {CURVE("name,tenor,zero\nEUR,1y,4%\nGBP,1y,4%\n"), "--set", "tenors for USD, and has 0"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void probable_slips(void **state)
{
    (void)state;
    static const refusal slips[] = {
        {CHANGED("{1y: 4%, 5y: 3.5%}", "{1y: 4, 5y: 3.5}"), "case.yaml:5:", "4 is read as 400%"},
        {CURVE("tenor,zero\n1y,0.4\n"), "t.csv:2:", "0.4 is read as 40%"},
        {FILED("market.holidays=t.csv", "currency,date\nUDS,2027-01-01\nGBP,2027-01-01\n"),
         "t.csv:2:", "its holidays are skipped"},
        {CHANGED("27m", "27m, float_period: 3"), "case.yaml:13:", "is read as years"},
        {CHANGED("27m", "27m, roll: following"), "case.yaml:13:", "roll has no effect"},
        {CHANGED("27m", "27m, start: 2027-03-01"), "case.yaml:13:", "counts from today"},
        {CHANGED(" currency: EUR, side", " side"), "case.yaml:13:", "so it is in USD"},
        {CHANGED(" mean_reversion: 0.04,", ""), "case.yaml:5:", "no mean_reversion"},
        {CHANGED("two_way: true", "bank_threshold: 1"), "case.yaml:11:", "without 'two_way: true'"},
    };
    for (const refusal *slip = slips; slip < slips + COUNT(slips); slip++) {
        cvr_input input = accepted(slip->change);
        const char *warning = input.warning_count == 1 ? input.warnings[0] : "not one warning";
        if (strstr(warning, slip->place) != warning || !strstr(warning, slip->words))
            fail_msg("wanted %s ... %s\n   got %s", slip->place, slip->words, warning);
        cvr_input_free(&input);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(currencies_and_their_drivers),
        cmocka_unit_test(a_flat_rate_becomes_a_curve_only_for_legs),
        cmocka_unit_test(a_short_period_comes_first_and_past_ones_go),
        cmocka_unit_test(a_period_can_begin_today),
        cmocka_unit_test(a_notional_changes_on_its_rolled_date),
        cmocka_unit_test(other_spellings_give_the_same_book),
        cmocka_unit_test(discount_factors_and_holidays_from_files),
        cmocka_unit_test(every_key_changes_the_book),
        cmocka_unit_test(a_wild_currency_is_judged_by_its_own_trades),
        cmocka_unit_test(profile_times),
        cmocka_unit_test(mistakes),
        cmocka_unit_test(probable_slips),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
