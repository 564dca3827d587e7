/* Reads cases from strings, for the tests of the reader. */
#ifndef CVR_TESTS_IO_INPUT_READING_H
#define CVR_TESTS_IO_INPUT_READING_H

#include "io/input.h"
#include "testing.h"

#include <stdio.h>
#include <string.h>

/* The tests' tables leave out the fields that a row does not need. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

static const char SMALL_CASE[] =
    "market:\n"
    "  rate: 0.03\n"
    "  assets:\n"
    "    - {name: INDEX, spot: 100, vol: 0.2, drift: 0.05}\n"
    "    - {name: GOLD, spot: 1900, vol: 0.15, drift: 0.02}\n"
    "  correlations:\n"
    "    - [INDEX, GOLD, -0.1]\n"
    "    - [INDEX, ACME, -0.3]\n"
    "counterparties:\n"
    "  - {name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0.6}\n"
    "  - {name: BIRCH, spread: {1y: 0.01, 5y: 0.02}, lgd: 0.3, spread_vol: 0.7}\n"
    "trades:\n"
    "  - {id: T1, counterparty: ACME, type: call, asset: INDEX, strike: 95, maturity: 2y,"
    " quantity: 1500}\n"
    "  - {id: T2, counterparty: BIRCH, type: put, asset: GOLD, strike: 1800.5, maturity: 18m,"
    " quantity: -2000}\n"
    "risk:\n"
    "  horizon: 10d\n"
    "  thresholds: [1000]\n";

static const char RATES_CASE[] =
    "as_of: 2026-12-21\n"
    "market:\n"
    "  currency: USD\n"
    "  currencies:\n"
    "    - {name: USD, curve: {1y: 4%, 5y: 3.5%}, mean_reversion: 0.04, rate_vol: 110bp}\n"
    "    - {name: EUR, curve: 2%, fx: 1.15, fx_vol: {1y: 8%, 2y: 9%}}\n"
    "  indices: [{name: EUR6M, currency: EUR, curve: 2.2%}]\n"
    "  assets: [{name: DAX, spot: 100, vol: 0.2, currency: EUR}, {name: GOLD, spot: 9, vol: 0.1}]\n"
    "  correlations: [[USD, EURUSD, -0.25], [EUR, ACME, 0.1]]\n"
    "counterparties: [{name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0.6}]\n"
    "netting_sets: [{name: CSA, threshold: 500, margin_period: 2w, two_way: true}]\n"
    "trades:\n"
    "  - {id: S, counterparty: ACME, type: swap, currency: EUR, side: payer, notional: 100,"
    " fixed_rate: 3%, maturity: 27m}\n"
    "  - {id: T, counterparty: ACME, type: call, asset: EURUSD, strike: 1, maturity: 1y,"
    " quantity: 5}\n"
    "  - {id: X, counterparty: ACME, netting_set: CSA, type: fx_forward, maturity: 2y,"
    " receive_currency: EUR, receive_notional: 10, pay_currency: USD, pay_notional: 11}\n"
    "hedges: [{id: H, type: cds, reference: ACME, notional: 70, coupon: 1%, maturity: 5y}]\n"
    "risk: {horizon: 10d}\n";

/* The small case, with its first `before` replaced by `after`, then overridden. */
typedef struct {
    const char *before;
    const char *after;
    const char *overrides[4];
    const char *csv;  /* the text of t.csv */
    const char *base; /* a case to change in place of the small one */
} variation;

/* One table of the small case as CSV text, and its trades as rows. */
#define TRADES(text)                                                                               \
    {                                                                                              \
        .overrides = {"trades=t.csv", "as_of=2026-12-21"}, .csv = (text)                           \
    }
#define PARTIES(text)                                                                              \
    {                                                                                              \
        .overrides = {"counterparties=t.csv"}, .csv = (text)                                       \
    }
#define PAIRS(text)                                                                                \
    {                                                                                              \
        .overrides = {"market.correlations=t.csv"}, .csv = (text)                                  \
    }

#define ASSETS(text)                                                                               \
    {                                                                                              \
        .overrides = {"market.assets=t.csv"}, .csv = (text)                                        \
    }

#define HEADER "id,counterparty,type,asset,strike,maturity,quantity"
#define T1 "T1,ACME,call,INDEX,95,2y,1500"
#define T2 "T2,BIRCH,put,GOLD,1800.5,18m,-2000"

static inline cvarisk_status read_variation(variation change, cvr_input *input, cvr_error *error)
{
    char text[4096];
    const char *before = change.before ? change.before : "";
    const char *base = change.base ? change.base : SMALL_CASE;
    const char *found = strstr(base, before);
    assert_non_null(found);
    snprintf(text, sizeof text, "%.*s%s%s", (int)(found - base), base,
             change.after ? change.after : "", found + strlen(before));
    size_t count = 0;
    while (count < COUNT(change.overrides) && change.overrides[count])
        count++;
    const cvr_source sources[] = {{"case.yaml", text}, {"t.csv", change.csv}};
    return cvr_input_parse(sources, change.csv ? 2 : 1, change.overrides, count, input, error);
}

static inline cvr_input accepted(variation change)
{
    cvr_input input;
    cvr_error error;
    if (read_variation(change, &input, &error) != CVARISK_OK)
        fail_msg("refused: %s", error.message);
    return input;
}

static inline uint64_t digest_of(variation change)
{
    cvr_input input = accepted(change);
    uint64_t digest = input.book_digest;
    cvr_input_free(&input);
    return digest;
}

typedef struct {
    variation change;
    const char *place; /* how the message starts */
    const char *words; /* what it must hold */
} refusal;

/* Each must give one message and no more. */
static inline void assert_refused(const refusal *refusals, size_t count)
{
    size_t wrong = 0;
    for (const refusal *next = refusals; next < refusals + count; next++) {
        cvr_input input;
        cvr_error error = {"accepted"};
        cvarisk_status status = read_variation(next->change, &input, &error);
        cvr_input_free(&input);
        if (status == CVARISK_BAD_INPUT && strstr(error.message, next->place) == error.message &&
            strstr(error.message, next->words) && !strchr(error.message, '\n'))
            continue;
        print_error("wanted %s ... %s\n   got %s\n", next->place, next->words, error.message);
        wrong++;
    }
    assert_int_equal(wrong, 0);
}

#endif
