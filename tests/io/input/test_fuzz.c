/* Seeded damage to values, CSV files, case files and overrides. Whatever is accepted must keep the
 * promises of finance/case.h, and whatever is not must say where. Most useful under the sanitizers.
 * An argument multiplies the number of rounds. */
#include "finance/catalogue.h"
#include "finance/cva.h"
#include "finance/market/correlation.h"
#include "io/input/date.h"
#include "io/input/number.h"
#include "io/input/text.h"
#include "reading.h"

#include <stdlib.h>

enum { ROOM = 4096 };

static size_t effort = 1;

static size_t below(uint64_t *seed, size_t bound)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*seed >> 33) % bound;
}

static const char *any_piece(uint64_t *seed)
{
    static const char marks[] =
        ", ; . : - % \" ' ( ) [ ] { } # / = \t \n \r ~ ? 0 1 9 000 e bp y d "
        "1e308 1e-320 -1 nan null n/a &a *a <<: --- !!str \xFF \xC3 \u00A0 "
        "\u0301 2028-02-29 13/01/2027 Apr CREDIT ACME GOLD Total short cev "
        "beta loading fixings asian_put lookback_call spread5y (bp) name "
        "EUR USD swap floor payer_swaption overnight cash following 1d 100y "
        "$ € 47557 NA NaN * // Option Sold Cancelled Annual tenor Ticker multiplier true";
    const char *piece = marks + below(seed, sizeof marks - 1);
    while (piece > marks && piece[-1] != ' ')
        piece--;
    return piece;
}

/* Cuts out a few bytes, and puts in nothing, a piece of syntax, or a copy from elsewhere. */
static void damage(uint64_t *seed, char *text)
{
    size_t length = strlen(text);
    size_t at = below(seed, length + 1);
    size_t cut = below(seed, 2) ? 0 : below(seed, 8);
    const char *added = any_piece(seed);
    size_t added_length = below(seed, 8) ? strcspn(added, " ") : 0;
    if (below(seed, 4) == 0) {
        added = text + below(seed, length + 1);
        added_length = below(seed, 120);
    }
    char damaged[ROOM];
    snprintf(damaged, sizeof damaged, "%.*s%.*s%s", (int)at, text, (int)added_length, added,
             at + cut < length ? text + at + cut : "");
    memcpy(text, damaged, strlen(damaged) + 1);
}

static void values(void **state)
{
    (void)state;
    static const char *const starts[] = {"", "-1,234.5e-3 bp", "(1 234,5)", "3 April 2028 10:00"};
    uint64_t seed = 1;
    size_t numbers = 0;
    for (size_t round = 0; round < 30000 * effort; round++) {
        char text[ROOM];
        snprintf(text, sizeof text, "%s", starts[round % COUNT(starts)]);
        for (size_t i = below(&seed, 4); i < 4; i++)
            damage(&seed, text);
        cvr_tidy(text);
        cvr_date date = cvr_date_parse(text, (cvr_date_order)(round % 3));
        assert_true(date.status != CVR_DATE_OK || labs(date.day) < 366L * 10000);
        cvr_number number = cvr_number_parse(text, (cvr_number_style){.decimal_mark = '.'});
        if (number.status != CVR_NUMBER_OK)
            continue;
        numbers++;
        assert_true(isfinite(number.value));
        char *end = NULL;
        double plain = strtod(text, &end);
        assert_true(*end || plain == number.value);
    }
    assert_true(numbers > 500);
}

static void assert_sound_party(const cvr_party *party)
{
    assert_true(party->lgd > 0 && party->lgd <= 1 && party->spread_vol >= 0);
    assert_true(fabs(party->loading) <= 1 && party->tenor_count > 0);
    assert_true(party->tenors[0] > 0 && party->spreads[0] >= 0);
    for (size_t i = 1; i < party->tenor_count; i++) {
        assert_true(party->tenors[i] > party->tenors[i - 1]);
        assert_true(party->tenors[i] * party->spreads[i] >=
                    party->tenors[i - 1] * party->spreads[i - 1]);
    }
}

static void assert_sound_leg(const cvr_case *book, const cvr_swap_leg *leg)
{
    assert_true(leg->currency < book->currency_count);
    assert_true(!leg->index || leg->index->currency == leg->currency);
    for (size_t i = 1; i <= leg->period_count; i++)
        assert_true(leg->dates[i] > fmax(0, leg->dates[i - 1]));
}

static void assert_sound_trade(const cvr_case *book, const cvr_trade *trade)
{
    assert_true(isfinite(trade->strike + trade->maturity + trade->quantity));
    for (size_t i = 0; i < trade->leg_count; i++)
        assert_sound_leg(book, &trade->legs[i]);
    if (trade->product != CVR_ON_ASSETS)
        return;
    assert_int_equal(trade->fixings > 0, cvr_payoff_kind(trade->payoff)->has_fixings);
    assert_true(trade->holding_count > 0);
    for (size_t i = 0; i < trade->holding_count; i++) {
        assert_true(trade->holdings[i].asset < book->asset_count);
        assert_true(i == 0 || trade->holdings[i].asset > trade->holdings[i - 1].asset);
    }
}

static void assert_finite_values(const cvr_case *book)
{
    double values[ROOM];
    cvr_error error;
    assert_int_equal(cvr_values_today(book, values, &error), CVARISK_OK);
    for (size_t i = 0; i < book->trade_count + book->hedge_count + book->cds_count; i++)
        assert_true(isfinite(values[i]) ||
                    (i < book->trade_count && !cvr_trade_has_closed_form(&book->trades[i], book)));
}

static void assert_sound(const cvr_case *book)
{
    assert_true(isfinite(book->rate) && book->horizon > 0 && book->request.tolerance > 0);
    for (const cvr_asset *asset = book->assets; asset < book->assets + book->asset_count; asset++)
        assert_true(asset->spot > 0 && asset->vol >= 0 &&
                    isfinite(asset->drift + asset->parameters[0]));
    for (size_t i = 0; i < book->party_count; i++)
        assert_sound_party(&book->parties[i]);
    size_t next = 0;
    for (const cvr_netting_set *set = book->sets; set < book->sets + book->set_count; set++) {
        assert_true(set->first_trade == next && set->counterparty < book->counterparty_count);
        assert_true(set->threshold >= 0 && set->margin_period >= 0);
        next += set->trade_count;
    }
    assert_int_equal(next, book->trade_count);
    for (size_t i = 0; i < book->trade_count; i++)
        assert_sound_trade(book, &book->trades[i]);
    cvr_arena arena = {0};
    cvr_linked_drivers linked;
    assert_true(cvr_link_drivers(book, &arena, &linked));
    cvr_arena_free(&arena);
    assert_finite_values(book);
}

/* The last is an override. */
static const cvr_source originals[] = {
    {"case.yaml",
     "as_of: 2026-12-21\n"
     "market:\n  rate: 3%\n  correlations: pairs.csv\n  currency: USD\n  repair_correlations: yes\n"
     "  currencies: [{name: EUR, curve: eur.csv, rate_vol: {1y: 1%, 3y: 80bp}, fx: 1.1}]\n"
     "  indices: indices.csv\n  holidays: holidays.csv\n  assets:\n"
     "    - &a {name: INDEX, spot: 100, vol: 0.2, drift: 0.05}\n"
     "    - {<<: *a, name: GOLD, model: cev, beta: 0.7}\n"
     "bank: {name: US, spread: {1y: 1%, 2y: 2%}, lgd: 1, spread_vol: 0, loading: 0.3,"
     " bootstrap: true}\n"
     "netting_sets: sets.csv\ndefaults:\n  counterparties: {spread_vol: 0.5, lgd: 0.6}\n  trades: "
     "{fixings: 4}\n"
     "counterparties: parties.csv\ntrades: trades.csv\nhedges: hedges.csv\n"
     "risk: {horizon: 10d, adjustment: dva, confidence: [0.9, 99%]}\n"
     "method: {seed: 5, start_level: 2, estimator: smoothed, stratify: no}\n"},
    {"parties.csv",
     "Title;;\nName;Spread (bp);Spread1Y;Spread5Y;Recovery;Spread vol;Ticker;bootstrap\n"
     "ACME;;1%;2%;40%;0,55;AC;Y\nBIRCH;250;;;35%;0,7;BI;Y\n"},
    {"trades.csv",
     "id,counterparty,netting set,type,asset,side,quantity,strike,maturity,fixings,"
     "P/C,Multiplier,Status\r\n"
     "1,ACME,CSA,put,\"{INDEX: 1, GOLD: -2}\",Long,\"50,000.00\",95,25/04/2028,\r\n"
     "2,BIRCH,,asian_call,GOLD,Short,7,1900,18M,12\r\n"
     "3,BI,,Option,GOLD,Sold,-7,$1900,47557,NA,P,100,Live\r\n# 4\r\nTotal,,,,,,7\r\n"},
    {"pairs.csv", "INDEX,ACME,CREDIT,ZINC\nINDEX,1,-0.6,0.9,0\nACME,-0.6,1,\nCREDIT,0.9,,1\n"},
    {"sets.csv", "CSA ID,Threshold (USD),MPOR (days),Type,MTA\nCSA,1e5,14,Two-way,$50\n"},
    {"indices.csv",
     "Index,Ccy,Tenor,Zero (%)\nE6M,EUR,1Y,2\nU3M,USD,1Y,4\nE6M,EUR,2031-03-17,2.5\n"},
    {"holidays.csv", "Date\tCcy\n17/03/2027\tEUR\n01/04/2027\tJPY\n"},
    {"eur.csv", "Date,Discount\n2026-12-21,1\n2027-12-21,0.98\n2036-12-21,0.75\n"},
    {"hedges.csv",
     "type,currency,side,notional,fixed_rate,strike,start,maturity,index,last_fixing,roll\n"
     "swap,EUR,payer,\"{0: 9, 2y: 4}\",2%,,2025-03-17,2031-03-17,E6M,1%,following\n"
     "cap,EUR,short,100,,3%,-1m,5y,,2%,\n"
     "receiver_swaption,USD,long,100,3%,,1y,4y,overnight,,\n"},
    {"--set ", "counterparties.*.\"spread\"={1y: 1%, 5y: 200bp}"},
};

static void assert_placed(const char *message)
{
    for (; *message; message += cvr_line_length(message)) {
        bool placed = strncmp(message, "and ", 4) == 0;
        for (size_t i = 0; i < COUNT(originals); i++)
            placed |= strncmp(message, originals[i].name, strlen(originals[i].name)) == 0;
        if (!placed)
            fail_msg("no place in: %s", message);
    }
}

static void cases(void **state)
{
    (void)state;
    enum { FILES = COUNT(originals) - 1 };
    uint64_t seed = 2;
    size_t accepted_count[COUNT(originals)] = {0};
    for (size_t round = 0; round < 800 * COUNT(originals) * effort; round++) {
        cvr_source sources[COUNT(originals)];
        memcpy(sources, originals, sizeof sources);
        size_t chosen = round % COUNT(originals);
        char text[ROOM];
        snprintf(text, sizeof text, "%s", originals[chosen].text);
        for (size_t i = below(&seed, 3); i < 3; i++)
            damage(&seed, text);
        sources[chosen].text = text;

        cvr_input input;
        cvr_error error = {""};
        cvarisk_status status =
            cvr_input_parse(sources, FILES, &sources[FILES].text, 1, &input, &error);
        assert_int_equal(status, *error.message ? CVARISK_BAD_INPUT : CVARISK_OK);
        if (status == CVARISK_OK)
            assert_sound(&input.book);
        assert_placed(error.message);
        accepted_count[chosen] += status == CVARISK_OK;
        cvr_input_free(&input);
    }
    for (size_t i = 0; i < COUNT(originals); i++)
        assert_in_range(accepted_count[i], 5 * effort, 400 * effort);
}

int main(int count, char **arguments)
{
    if (count > 1)
        effort = strtoul(arguments[1], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(values), cmocka_unit_test(cases)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
