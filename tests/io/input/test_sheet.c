#include "reading.h"

static void many_sheets_hold_the_small_case(void **state)
{
    (void)state;
    static const variation same[] = {
        TRADES(HEADER "\n" T2 "\n" T1),
        TRADES(HEADER "\r" T1 "\r\n  \n,,,\n" T2 "\r\n\r\n"),
        TRADES("sep=,\nTrades, by id\n\n" HEADER "\n# booked late\n" T1 "\n" T2
               "\nTotal,,,,,,-500"),
        TRADES(HEADER ",desk\n" T1 ",\"a \"\"b\"\",\nc\"\n" T2 "\n,,,,,,,checked"),
        TRADES(HEADER "\n" T1 ",\n" T2 ",\n"),
        TRADES("," HEADER "\n0," T1 "\n1," T2 "\n"),
        TRADES(
            "Trade ID;Counter_Party;TYPE;Underlying;Strike (EUR);Maturity [months];Qty;Buy/Sell\n"
            "T1;acme;Call;INDEX;95;24;1.500;Buy\nT2;BIRCH;Put;GOLD;1.800,50;1,5y;2.000;Sell\n"),
        TRADES("id\tcounterparty\tnetting set\ttype\tasset\tstrike\tmaturity\tquantity\tfixings\n"
               "T1\tACME\t\tcall\t{INDEX: 1}\t95\t20 Dec 2028\t1,500\t0\n"
               "T2\tBIRCH\t-\tput\tGOLD\t1\u202F800.5\t1.5\t(2,000)\tn/a\n"),
        TRADES(HEADER ",strike date,strike ccy,quantity units\n" T1 ",x,EUR,lots\n" T2),
        TRADES(HEADER ",expiry\n" T1 ",x\n" T2 ",y\n"),
        TRADES(HEADER "\nT1, ACME , \"call\",\uFF29NDEX,95,2y,\"1,500\"\n" T2),
        PARTIES("name|spread_bp|Spread1Y|5Y spread (%)|recovery %|lgd|SpreadVol\n"
                "ACME|180|||40||0.6\nBIRCH||0.01|2||0.3|70%\n"),
        PARTIES("name,spread 1y,spread 3y,spread 60m,lgd,spread vol\n"
                "ACME,,1.8%,,0.6,0.6\nBIRCH,1%,,2%,0.3,0.7\n"),
        PARTIES("name,spread,lgd,spread_vol\nACME,0.018,0.6,0.6\n"
                "BIRCH,\"{1y: 1%, 5y: 2%}\",0.3,0.7\n"),
        PAIRS("correlation (%),second,first\n-10,INDEX,GOLD\n-30,INDEX,ACME\n"),
        PAIRS("INDEX;GOLD;-0,1\nINDEX;ACME;-0,3\n"),
        PAIRS("Title\nfrom,to,level\nINDEX,GOLD,-0.1\nINDEX,ACME,-0.3\n"),
        PAIRS(",INDEX,GOLD,ACME\nINDEX,1,-0.1,-0.3\nGOLD,-0.1,1,\nACME,-0.3,,1\n"),
        PAIRS(",GOLD,ACME\nINDEX,-0.1,-0.3\n"),
        PAIRS("name;INDEX;GOLD;ACME\nINDEX;1\nGOLD;-0,1;1\nACME;-0,3;;1\n"),
        {.overrides = {"market.assets=t.csv"},
         .csv = "Asset,Spot,Volatility,Drift\nINDEX,100,20%,5%\nGOLD,1900,15%,2%\n"},
        {.overrides = {"trades=t.csv", "trades.T2.quantity=-2000"},
         .csv = HEADER "\n" T1 "\nT2,BIRCH,put,GOLD,1800.5,18m,7\n"},
    };
    for (size_t i = 0; i < COUNT(same); i++)
        if (digest_of(same[i]) != digest_of((variation){0}))
            fail_msg("another book from\n%s", same[i].csv);
}

static void assert_first_maturity(variation change, double days)
{
    cvr_input input = accepted(change);
    assert_true(input.book.trades[0].maturity == days / 365);
    cvr_input_free(&input);
}

static void the_heading_or_another_date_settles_the_order(void **state)
{
    (void)state;
#define DATED(heading, second)                                                                     \
    (variation) TRADES("id,counterparty,type,asset,strike,quantity," heading                       \
                       "\nT1,ACME,call,INDEX,1,1,01/02/2027\nT2,ACME,call,INDEX,1,1," second)
    assert_first_maturity(DATED("maturity", "25/02/2027"), 42);
    assert_first_maturity(DATED("maturity", "02/25/2027"), 12);
    assert_first_maturity(DATED("maturity (dd/mm/yyyy)", "1y"), 42);
    assert_first_maturity(DATED("Maturity (MM/DD/YYYY)", "1y"), 12);
}

static void an_accent_stored_apart_does_not_split_a_netting_set(void **state)
{
    (void)state;
    cvr_input input = accepted(
        (variation)TRADES(HEADER ",netting_set\n" T1
                                 ",Soci\u00E9t\u00E9\nT2,ACME,put,GOLD,1,1,1,socie\u0301te\u0301"));
    assert_int_equal(input.book.set_count, 1);
    cvr_input_free(&input);
}

static void a_last_row_named_total_may_be_a_firm(void **state)
{
    (void)state;
    cvr_input input = accepted((variation)PARTIES(
        "name,spread,lgd,spread_vol,sector\nACME,0,1,0\nBIRCH,0,1,0\nTotal,1%,0.6,0.5,Energy\n"));
    assert_int_equal(input.book.counterparty_count, 3);
    assert_int_equal(input.note_count, 1);
    assert_string_equal(input.notes[0], "t.csv: unused columns: sector");
    cvr_input_free(&input);
}

static void mistakes_name_their_lines(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {TRADES(""), "t.csv:1: ", "empty"},
        {TRADES(HEADER "\n"), "t.csv:1: ", "no trades"},
        {TRADES(T1 "\n" T2), "t.csv:1: ", "no header"},
        {TRADES("\nid,counterparty,type,asset,strike,quantity\n"), "t.csv:2: ", "for maturity"},
        {TRADES(HEADER ",Quantity\n" T1), "t.csv:1: ", "both give quantity"},
        {TRADES(HEADER ",Nettng Set\n" T1), "t.csv:1: ", "did you mean 'netting_set'"},
        {TRADES(HEADER " (000s)\n" T1), "t.csv:1: ", "'quantity (000s)'"},
        {TRADES(HEADER " (m)\n" T1), "t.csv:1: ", "'quantity (m)'"},
        {TRADES(HEADER ",view\n" T1 ",Short"), "t.csv:2: ", "name it 'side'"},
        {TRADES(HEADER ",side\n" T1 ",\nT2,ACME,put,GOLD,1,1,1,long"), "t.csv:2: ", "no side"},
        {TRADES(HEADER "\n,,,,EUR,years,units\n" T1), "t.csv:2: ", "units go in it"},
        {TRADES(HEADER "\n" T1 "\nEnd of report"), "t.csv:3: ", "too little"},
        {TRADES(HEADER "\n" T1 "\n" T2 ",000\n"), "t.csv:3: ", "more cells"},
        {TRADES(HEADER ",desk\n" T1 ",\n" T2 ",000,\n"), "t.csv:3: ", "more cells"},
        {TRADES(HEADER "\n" T1 "\n\"" T2 "\n\n"), "t.csv:3: ", "never closed"},
        {TRADES(HEADER "\n\"" T1 "\n\"" T2), "t.csv:2: ", "stray quotation mark"},
        {TRADES(HEADER ",desk\r\n" T1 ",\"a\r\nb\"\r\n\r\n" T1), "t.csv:5: ", "also on line 2"},
        {TRADES(HEADER "\nT1,ACME,call,INDEX,#N/A,2y,1"), "t.csv:2: ", "'#N/A' is not a number"},
        {TRADES(HEADER "\nT1,ACME,call,INDEX,1,03/04/2028,1"), "t.csv:2: ", "(dd/mm/yyyy)"},
        {TRADES(HEADER "\nT1,ACME,call,INDEX,1,25/04/2028,1\nT2,ACME,call,INDEX,1,04/25/2028,1\n"
                       "T3,ACME,call,INDEX,1,03/04/2028,1"),
         "t.csv:4: ", "ambiguous"},
        {TRADES(HEADER "\nT1,ACME,call,INDEX,\"9,5\",2y,\"1,500\""),
         "t.csv:2: ", "'1,500' is ambig"},
        {TRADES(
             "id;counterparty;type;asset;strike;maturity;quantity\nT1;ACME;call;INDEX;9;2;1.500"),
         "t.csv:2: ", "write 1500 for thousands, or 1.5000"},
        {TRADES("id;counterparty;type;asset;strike;maturity;quantity\n"
                "T1;ACME;call;INDEX;2.050;1.5;1,500.00"),
         "t.csv:2: ", "'2.050' is ambiguous"},
        {PARTIES("name,spread,lgd,spread_vol\nACME,120,0.6,0.5\nBIRCH,0,1,0"), "t.csv:2: ", "(bp)"},
        {PARTIES("name,spread,spread1y,lgd,spread_vol\nACME,1%,1%,1,0\nBIRCH,0,,1,0"),
         "t.csv:2: ", "flat spread and a curve"},
        {PARTIES("name,spread1y,spread2y,lgd,spread_vol\nACME,1%,1%,1,0\nBIRCH,3%,1%,1,0"),
         "t.csv:3: ", "BIRCH falls"},
        {PARTIES("name,spread,spread_vol\nACME,0,0\nBIRCH,0,0"), "t.csv:2: ", "(likewise line 3)"},
        {PAIRS(",INDEX,GOLD\nINDEX,1,0.2\nGOLD,0.3,1\n"), "t.csv:3: ", "another value"},
        {PAIRS("INDEX,GOLD,#REF!\nINDEX,ACME,0.3\n"), "t.csv:1: ", "not a number"},
        {PAIRS("INDEX,GOLD,n/a\nINDEX,ACME,0.3\n"), "t.csv:1: ", "needs a value for correlation"},
    };
    assert_refused(refusals, COUNT(refusals));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_sheets_hold_the_small_case),
        cmocka_unit_test(the_heading_or_another_date_settles_the_order),
        cmocka_unit_test(an_accent_stored_apart_does_not_split_a_netting_set),
        cmocka_unit_test(a_last_row_named_total_may_be_a_firm),
        cmocka_unit_test(mistakes_name_their_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
