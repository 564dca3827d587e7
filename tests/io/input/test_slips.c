/* The ways in which people's files differ from ours, kind by kind. Each is read as it was meant,
 * read as documented with a warning, or refused with the remedy. */
#include "finance/market/correlation.h"
#include "io/input/nearest.h"
#include "reading.h"

#define T2_UNSIGNED "T2,BIRCH,put,GOLD,1800.5,18m,2000"
#define SPOTS "name,spot,vol,drift\nINDEX,100,0.2,0.05\nGOLD,1900,0.15,0.02\n"
#define WITH(...)                                                                                  \
    {                                                                                              \
        .overrides = { __VA_ARGS__ }                                                               \
    }

#define RATES(...)                                                                                 \
    {                                                                                              \
        .overrides = {__VA_ARGS__}, .base = RATES_CASE                                             \
    }
#define SHEET(table, text)                                                                         \
    {                                                                                              \
        .overrides = {table "=t.csv"}, .csv = (text), .base = RATES_CASE                           \
    }
#define SWAP "type,currency,side,notional,fixed_rate,maturity"
#define PAYER "swap,EUR,payer,100,3%,2030-03-15"
#define PAYER_WITH(terms)                                                                          \
    RATES("hedges=[{type: swap, currency: EUR, side: payer, notional: 100, fixed_rate: 3%, "       \
          "maturity: 2030-03-15, " terms "}]")

typedef struct {
    const char *kind;
    variation written;
    variation meant; /* the small case, if left out */
} reading;

static const reading readings[] = {
    {"side as B/S", TRADES(HEADER ",B/S\n" T1 ",B\n" T2_UNSIGNED ",S")},
    {"side as B/S", TRADES(HEADER ",Way\n" T1 ",Bought\n" T2_UNSIGNED ",Sold")},
    {"sign and side", TRADES(HEADER ",Buy/Sell\n" T1 ",BUY\n" T2 ",SELL")},
    {"sign and side", TRADES(HEADER ",View\n" T1 ",Long\n" T2 ",Short")},
    {"sign and side", TRADES("id,counterparty,type,asset,strike,maturity,Position\n" T1 "\n" T2)},
    {"multiplier", TRADES(HEADER ",Multiplier\nT1,ACME,call,INDEX,95,2y,15,100\n" T2 ",1")},
    {"multiplier",
     TRADES(HEADER ",Contract Size\n" T1 ",\nT2,BIRCH,put,GOLD,1800.5,18m,-2,\"1,000\"")},
    {"netting heading", TRADES(HEADER ",Netting Agreement\n" T1 ",N1\n" T2 ",N2"),
     WITH("trades.0.netting_set=N1", "trades.1.netting_set=N2")},
    {"netting heading", TRADES(HEADER ",ISDA ref\n" T1 ",N1\n" T2 ","),
     WITH("trades.0.netting_set=N1")},
    {"netting heading", TRADES(HEADER ",Master Agreement,Netting\n" T1 ",ISDA,Y\n" T2 ",ISDA,Y")},
    {"commented row", TRADES(HEADER "\n" T1 "\n# T3,ACME,call,INDEX,95,2y,1500\n" T2)},
    {"commented row", ASSETS(SPOTS "// OIL,70,0.3,0\n")},
    {"commented row", TRADES(HEADER "\n#" T1 "\n#" T2),
     WITH("trades.0.id='#T1'", "trades.1.id='#T2'")},
    {"totals", ASSETS(SPOTS "Total,2000,0.35,0.07")},
    {"totals", ASSETS(SPOTS "Average,1000,0.175,0.035")},
    {"totals", TRADES(HEADER "\n" T1 "\nACME Total,,,,,,1500\n" T2 "\nGrand Total,,,,,,-500")},
    {"missing values", TRADES("\"\"," HEADER ",fixings\n\"1\"," T1 ",NA\n\"2\"," T2 ",NA")},
    {"missing values", PARTIES("name,spread,spread_1y,spread_5y,lgd,spread_vol,loading\nACME,0.018,"
                               "NaN,nan,0.6,0.6,<NA>\nBIRCH,None,1%,2%,0.3,0.7,NULL")},
    {"missing values", {"spread_vol: 0.6", "spread_vol: 0.6, loading: Null, lgd: NULL"}},
    {"currency sign", TRADES(HEADER "\nT1,ACME,call,INDEX,$95.00,2y,1500\n" T2)},
    {"currency sign",
     ASSETS("name;spot;vol;drift\nINDEX;100,00 €;0,2;0,05\nGOLD;EUR 1.900,00;0,15;0,02")},
    {"one currency", TRADES(HEADER ",Currency\n" T1 ",USD\n" T2 ",usd")},
    {"one currency",
     ASSETS(
         "name,spot,vol,drift,ccy\nA,1,0,0,JPY\nINDEX,100,0.2,0.05,USD\nGOLD,1900,0.15,0.02,USD"),
     {"  correlations", "    - {name: A, spot: 1, vol: 0, drift: 0}\n  correlations"}},
    {"option type", TRADES(HEADER ",OptionType\nT1,ACME,Option,INDEX,95,2y,1500,Call\n" T2 ",Put")},
    {"option type",
     TRADES(HEADER
            ",P/C,Style\nT1,ACME,Equity Option,INDEX,95,2y,1500,C,European\nT2,BIRCH,European "
            "Put,GOLD,1800.5,18m,-2000,,European")},
    {"option type", TRADES("id,counterparty,Put/"
                           "Call,asset,strike,maturity,quantity\nT1,ACME,C,INDEX,95,2y,1500\n" T2)},
    {"serial date", TRADES(HEADER "\nT1,ACME,call,INDEX,95,47107,1500\n" T2)},
    {"serial date", TRADES(HEADER "\nT1,ACME,call,INDEX,95,47107.00,1500\n" T2)},
    {"live trades", TRADES(HEADER ",Status,Active\n" T1 ",Live,Y\n" T2 ",Confirmed,Y")},
    {"ticker and name",
     ASSETS("Ticker,Name,spot,vol,drift\nINDEX,Shares,100,0.2,0.05\nGOLD,Shares,1900,0.15,0.02")},
    {"ticker and name", PARTIES("Ticker,Name,spread,lgd,spread_vol\nAC,ACME,0.018,0.6,0.6\nBI,"
                                "BIRCH,\"{1y: 1%, 5y: 2%}\",0.3,0.7")},
    {"bare tenors",
     PARTIES("Ticker,1Y,5Y,Recovery,spread_vol\nACME,,180bp,0.4,0.6\nBIRCH,100bp,200bp,0.7,0.7")},
    {"bare tenors",
     PARTIES("Entity;12M (bp);60M (bp);RR;spread_vol\nACME;180;;0,4;0,6\nBIRCH;100;200;0,7;0,7")},
    {"long form", PARTIES("name,tenor,spread,lgd,spread_vol\nACME,5Y,180bp,0.6,0.6\nBIRCH,1Y,1%,0."
                          "3,0.7\nBIRCH,5Y,2%,0.3,0.7")},
    {"long form",
     PARTIES("Ticker,Term (months),Par Spread "
             "(bp),lgd,spread_vol\nBIRCH,60,200,0.3,0.7\nACME,60,180,0.6,0.6\nBIRCH,12,100,,")},
    {"rounded diagonal",
     PAIRS(",INDEX,GOLD,ACME\nINDEX,1.0000000000000002,-0.1,-0.3\nGOLD,-0.1,1\n")},
    {"rounded diagonal",
     PAIRS(",INDEX,GOLD,ACME\nINDEX,0.99999994,-0.1,-0.3\nGOLD,-0.09999999,1.0000001\n")},
    {"no corner", PAIRS("INDEX,GOLD,ACME\nINDEX,1,-0.1,-0.3\nGOLD,-0.1,1,NA\nACME,-0.3,NA,1\n")},
    {"no corner", PAIRS("INDEX,GOLD,ACME\n1,-0.1,-0.3\n-0.1,1,\n-0.3,,1\n")},
    {"wider matrix", PAIRS(",INDEX,GOLD,ACME,BIRCH,GAS\nINDEX,1,-0.1,-0.3,,0.2\nGOLD,-0.1,1,,,0."
                           "5\nBIRCH,,,,1,0.3\nGAS,0.2,0.5,,0.3,1\n")},
    {"wider matrix", PAIRS(",ZINC,INDEX,GOLD,ACME,BIRCH\nZINC,1\nINDEX,#N/"
                           "A,1\nGOLD,0.9,-0.1,1\nACME,0,-0.3,,1\nBIRCH,0,,,,1\n")},
    {"defaults",
     {"risk:",
      "defaults: {counterparties: {spread_vol: 60%, recovery: 40%}}\nrisk:",
      {"counterparties=t.csv"},
      "name,spread,lgd,spread_vol\nACME,180bp\nBIRCH,\"{1y: 1%, 5y: 2%}\",0.3,0.7"}},
    {"defaults",
     {", spread_vol: 0.6",
      "",
      {"defaults.counterparties.spread_vol=0.6", "defaults.assets.beta=0.5",
       "defaults.trades.fixings=12"}}},
    {"defaults",
     WITH("defaults.netting_sets.margin_period=10d", "netting_sets=[{name: N}]",
          "trades.0.netting_set=N"),
     WITH("trades.0.netting_set=N")},
    {"every row", WITH("counterparties.*.spread_vol=0.9"),
     WITH("counterparties.0.spread_vol=0.9", "counterparties.1.spread_vol=0.9")},
    {"every row",
     {.overrides = {"counterparties=t.csv", "counterparties.*.spread_vol=0.7"},
      .csv = "name,spread,lgd\nACME,180bp,0.6\nBIRCH,\"{1y: 1%, 5y: 2%}\",0.3"},
     WITH("counterparties.ACME.spread_vol=0.7")},
    {"quoted name", WITH("trades.0.id=T1.a", "trades.\"T1.a\".quantity=7"),
     WITH("trades.0.id=T1.a", "trades.0.quantity=7")},
    {"anchored key",
     {"{1y: 0.01, 5y: 0.02}",
      "{&first 1y: 0.01, 5y: 0.02}, loading: 0}\n  - {name: C, spread: {*first : 0}, spread_vol: "
      "0, lgd: 1}\n#",
      {"counterparties.1.lgd=0.3", "counterparties.1.spread_vol=0.7"}},
     {"trades:", "  - {name: C, spread: 0, spread_vol: 0, lgd: 1}\ntrades:"}},
    {"trailing minus", TRADES(HEADER "\n" T1 "\n" T2_UNSIGNED "-")},
    {"descriptions",
     TRADES(HEADER ",Trade Date,Start Date,Book,Product,Rating,Premium,Premium "
                   "Ccy,MTM,Notional,Spread,Index,Settlement,Exchange,Unit,State\n" T1
                   ",2026-01-05,2026-01-07,EQ,Listed "
                   "Option,B,12.5,EUR,\"1,200\",142500,0.4,0,Cash,CBOE,Flow,NY\n" T2
                   ",2026-02-05,TBD,CMD,OTC Option,BB,40,USD,-7,3601000,0.1,1,T+2,,Flow,CA")},
    {"swap's words",
     SHEET("hedges", "Product,Ccy,Pay/Rec,Nominal,Rate (%),End Date,Fixed Freq,Float "
                     "Frequency,Fixed DCF,Floating Day Count,BDC\n"
                     "IRS,EUR,Pay,€100,3,47557,2,Quarterly,30/360 Bond Basis,Actual/360,MF"),
     PAYER_WITH("fixed_period: 6m, float_period: 3m, fixed_day_count: 30/360, float_day_count: "
                "ACT/360, roll: modified_following")},
    {"swap's words",
     SHEET("hedges", SWAP ",strike,last_fixing,index,multiplier\n" PAYER ",NA,NA,NA,1\n# " PAYER),
     PAYER_WITH("")},
    {"swaption's words",
     SHEET("hedges",
           "type,Put/Call,B/"
           "S,notional,fixed_rate,start,maturity,ccy\nSwaption,Receiver,S,9,1%,1y,2y,USD"),
     RATES("hedges=[{type: receiver_swaption, side: short, notional: 9, fixed_rate: 1%, start: 1y, "
           "maturity: 2y}]")},
    {"forward's words",
     SHEET("hedges", "type,Buy Ccy,Buy Amount,Sell Ccy,Sell Amount,Rate,maturity\nFX "
                     "Fwd,EUR,10,USD,$11,1.1,1y"),
     RATES("hedges=[{type: fx_forward, receive_currency: EUR, receive_notional: 10, pay_currency: "
           "USD, pay_notional: 11, maturity: 1y}]")},
    {"CDS's words",
     SHEET("hedges", "id,type,Reference Entity,Buy/Sell,Notional,Coupon "
                     "(bp),maturity\nH,CDS,ACME,Buy,70,100,5y"),
     RATES(NULL)},
    {"margin's words",
     SHEET("netting_sets", "CSA ID,Threshold (USD),MPOR (days),CSA Type,MTA\nCSA,500,14,Two-way,0"),
     RATES(NULL)},
    {"long form",
     SHEET("market.currencies", "Ccy,Tenor,Zero "
                                "(%),mean_reversion,rate_vol,fx,fx_vol_1y,fx_vol_2y\nUSD,1Y,4,0.04,"
                                "110bp,1\nEUR,1Y,2,,,1.15,8%,9%\nUSD,5Y,3.5"),
     RATES(NULL)},
    {"bare tenors", SHEET("market.indices", "Index,Ccy,5Y\nEUR6M,EUR,2.2%"), RATES(NULL)},
    {"curve's words",
     SHEET("market.currencies.USD.curve",
           "Date,Curve,Ccy,Term,Rate (%)\n2026-12-21,USD,USD,1y,4\n2026-12-21,USD,USD,5y,3.5"),
     RATES(NULL)},
    {"commented row", TRADES(HEADER "\n" T1 "\n#2,BIRCH,put,GOLD,1800.5,18m,-2000"),
     WITH("trades.1.id='#2'")},
    {"descriptions", TRADES(HEADER ",Sign,Barrier\n" T1 ",1,No\n" T2 ",-1,No")},
    {"descriptions",
     PARTIES(
         "name,spread 1y,spread "
         "5y,Mid,lgd,spread_vol,Status\nACME,,180bp,3,0.6,0.6,Inactive\nBIRCH,1%,2%,4,0.3,0.7,")},
    {"one column", {.overrides = {"netting_sets=t.csv"}, .csv = "name\nN1\n"}},
};

static void files_are_read_as_they_were_meant(void **state)
{
    (void)state;
    size_t wrong = 0;
    for (const reading *next = readings; next < readings + COUNT(readings); next++) {
        cvr_input input;
        cvr_error error = {"another book"};
        if (read_variation(next->written, &input, &error) != CVARISK_OK ||
            input.book_digest != digest_of(next->meant) || input.warning_count > 0) {
            print_error("%s, row %td: %s\n", next->kind, next - readings,
                        input.warning_count ? input.warnings[0] : error.message);
            wrong++;
        }
        cvr_input_free(&input);
    }
    assert_int_equal(wrong, 0);
}

static void a_row_may_be_called_by_its_ticker(void **state)
{
    (void)state;
    cvr_input input = accepted((variation){
        .overrides = {"market.assets=t.csv", "market.assets.GOLD.spot=7"},
        .csv = "Ticker,Name,spot,vol\nINDEX,Broad Index,100,0.2\nGOLD,Troy Ounce,1900,0.15"});
    const cvr_asset *held = &input.book.assets[input.book.trades[1].holdings->asset];
    assert_string_equal(held->name, "Troy Ounce");
    assert_true(held->spot == 7);
    cvr_input_free(&input);
}

static void what_could_change_the_answer_is_refused(void **state)
{
    (void)state;
    static const refusal refusals[] = {
        {TRADES(HEADER ",Status\n" T1 ",Live\n" T2 ",Cancelled"), "t.csv:3: ", "remove the rows"},
        {TRADES(HEADER ",Remark\n" T1 ",\n" T2 ",Terminated"), "t.csv:3: ", "remove the rows"},
        {TRADES(HEADER ",IsActive\n" T1 ",1\n" T2 ",0"), "t.csv:3: ", "remove the rows"},
        {TRADES(HEADER ",Currency\n" T1 ",USD\n" T2 ",JPY"), "t.csv:3: ", "market.currencies"},
        {TRADES(HEADER ",Denomination\n" T1 ",USD\n" T2 ",JPY"),
         "t.csv:3: ", "JPY would be taken as USD"},
        {ASSETS("name,spot,vol\nINDEX,$100,0.2\nGOLD,£1900,0.15"),
         "t.csv:3: ", "£ would be taken as $"},
        {{"strike: 95", "strike: EUR 95", {"market.currency=USD"}},
         "case.yaml:13: ",
         "EUR would be taken as USD"},
        {TRADES(HEADER ",Sign\n" T1 ",1\n" T2_UNSIGNED ",-1"), "t.csv:3: ", "'side'"},
        {TRADES(HEADER ",Comment\n" T1 ",booked late\n" T2_UNSIGNED ",Short"),
         "t.csv:3: ", "'side'"},
        {TRADES(HEADER ",B/S\n" T1 ",B\n" T2_UNSIGNED ",X"), "t.csv:3: ", "long or short"},
        {TRADES(HEADER ",B/S\n" T1 ",B\n" T2 ",B"), "t.csv:3: ", "ambiguous"},
        {TRADES(HEADER ",Leverage\n" T1 ",1\n" T2 ",3"), "t.csv:3: ", "multiply"},
        {TRADES(HEADER ",Lot Size\n" T1 ",1\n" T2 ",100"), "t.csv:3: ", "multiply"},
        {TRADES(HEADER ",Exercise\n" T1 ",European\n" T2 ",American"),
         "t.csv:3: ", "only European"},
        {TRADES(HEADER ",Put/Call\n" T1 ",Put"), "t.csv:2: ", "does not go with"},
        {TRADES(HEADER ",Knock-out\n" T1 ",120"), "t.csv:2: ", "barrier_type"},
        {TRADES(HEADER ",CSA no\n" T1 ",A\nT2,ACME,put,GOLD,1,1,1,B"),
         "t.csv:1: ", "'netting_set'"},
        {TRADES(HEADER ",Nettable\n" T1 ",N"), "t.csv:2: ", "of its own"},
        {PARTIES("name,spread,unit,lgd,spread_vol\nACME,0.9,%,1,0\nBIRCH,0.1,%,1,0"),
         "t.csv:2: ", "put the unit"},
        {PARTIES(
             "name,tenor,spread,lgd,spread_vol\nACME,1y,1%,1,0\nBIRCH,1y,1%,1,0\nACME,2y,1%,0.5,0"),
         "t.csv:4: ", "one lgd"},
        {PARTIES("name,spread,recovery\nACME,1%,0.4\nBIRCH,1%,0.4"),
         "t.csv:1: ", "defaults: {counterparties: {spread_vol:"},
        {PARTIES("name,spread,spread_vol\nACME,1%,0.4\nBIRCH,1%,0.4"),
         "t.csv:2: ", "defaults: {counterparties: {recovery:"},
        {WITH("defaults.parties.lgd=1"), "--set defaults", "unknown table 'parties'"},
        {WITH("defaults.trades.quantty=1"), "--set defaults", "did you mean 'quantity'"},
        {PAIRS(",INDEX,GOLD\nINDEX,#DIV/0!,0.4\nGOLD,0.4,1"),
         "t.csv:2: ", "'#DIV/0!' is not a number"},
        {PAIRS("name,INDEX,GOLD\nINDEX,one,0.4\nGOLD,0.4,1"), "t.csv:2: ", "'one' is not a number"},
        {PAIRS(",INDEX,GLOD\nINDEX,1,0.4\nGLOD,0.4,1"), "t.csv:2: ", "did you mean 'GOLD'"},
        {PAIRS("GOLD,INDEX,\n0.4,1,INDEX\n1,0.4,GOLD"), "t.csv:", ""},
        {TRADES(HEADER ",Product\n" T1 ",Listed Option\n" T2 ",Asian Option"),
         "t.csv:3: ", "asian_put needs a value for fixings"},
        {TRADES(HEADER ",Product\n" T1 ",Barrier Option"),
         "t.csv:2: ", "needs a value for barrier"},
        {TRADES(HEADER ",Product\n" T1 ",American Option"), "t.csv:2: ", "only European"},
        {SHEET("hedges", SWAP ",Day Count\n" PAYER ",ACT/360"),
         "t.csv:2: ", "head it with the key"},
        {SHEET("hedges", SWAP ",Amortising\n" PAYER ",Y"), "t.csv:2: ", "could change the answer"},
        {SHEET("hedges", SWAP ",Multiplier\n" PAYER ",2"), "t.csv:2: ", "swap has no multiplier"},
        {SHEET("hedges", "type,currency,side,Notional (USD),fixed_rate,maturity\n" PAYER),
         "t.csv:2: ", "would be taken as EUR"},
        {SHEET("hedges", "type,receive_currency,receive_notional,pay_currency,pay_notional,"
                         "maturity,Spread\nXCCY,EUR,1,USD,1,5y,20bp"),
         "t.csv:2: ", "which leg"},
        {SHEET("netting_sets", "name,threshold,mpor,Currency\nCSA,500,2w,EUR"),
         "t.csv:2: ", "EUR would be taken as USD"},
        {SHEET("netting_sets", "name,threshold,mpor,Haircut\nCSA,500,2w,2%"),
         "t.csv:2: ", "could change the answer"},
        {SHEET("market.currencies", "name,curve,fx,Vol\nUSD,4%,,1%\nEUR,2%,1.15,"),
         "t.csv:2: ", "head it with the key"},
        {SHEET("market.currencies.USD.curve", "tenor,zero,Compounding\n1y,4%,Annual"),
         "t.csv:2: ", "continuously"},
        {TRADES(HEADER ",Position\n" T1 ",1500\n" T2_UNSIGNED ",-2000"),
         "t.csv:3: ", "their signs"},
        {PAIRS(",SPX,XAU\nSPX,1,0.4\nXAU,0.4,1"), "t.csv:2: ", "unknown name 'SPX'"},
        {PAIRS(",INDEX,GOLD,ACME\nINDEX,1,0.87,0.5\nGOLD,0.87,1,0.87\nACME,0.5,0.87,1"),
         "t.csv:2: ", "eigenvalue is -0.0055, short of 0; 'repair_correlations: true'"},
        {PAIRS("INDEX,GOLD,1\nGOLD,ACME,1\nINDEX,ACME,-1"), "t.csv:1: ", "eigenvalue is -1,"},
        {{"type: call", "type: asian_call, fixings: 10001"}, "case.yaml:13: ", "at least 1 and"},
    };
    assert_refused(refusals, COUNT(refusals));
}

static void a_likely_slip_is_read_as_documented_with_a_warning(void **state)
{
    (void)state;
#define SET(terms)                                                                                 \
    WITH("netting_sets=[{name: N, threshold: 0, " terms "}]", "trades.0.netting_set=N")
    static const struct {
        variation written;
        const char *words;
        variation documented;
    } slips[] = {
        {WITH("market.assets.0.dividend=0.45"), "read as 45%",
         WITH("market.assets.0.dividend=45%")},
        {WITH("market.assets.0.drift=0.8"), "read as 80%", WITH("market.assets.0.drift=80%")},
        {ASSETS("name,spot,vol,drift,dividend\nINDEX,100,0.2,0.05,NaN\nGOLD,1900,0.15,0.02"),
         "dividend is NaN"},
        {PAYER_WITH("float_spread: 0.1"), "read as 10%", PAYER_WITH("float_spread: 10%")},
        {PAYER_WITH("float_period: 3"), "write 3d, 3m", PAYER_WITH("float_period: 3y")},
        {RATES("market.currencies.EUR.curve=0.5"), "read as 50%",
         RATES("market.currencies.EUR.curve=50%")},
        {WITH("market.rate=0.75"), "read as 75%", WITH("market.rate=75%")},
        {WITH("counterparties.0.spread=0.9"), "read as 90%", WITH("counterparties.0.spread=90%")},
        {SET("margin_period: 5"), "read as years", SET("margin_period: 5y")},
        {SET("margin_period: 1"), "write 1d", SET("margin_period: 1y")},
        {WITH("risk.horizon=10"), "read as years", WITH("risk.horizon=10y")},
        {WITH("risk.horizon=1"), "write 1d", WITH("risk.horizon=1y")},
        {{"[1000]", "[1,500]"}, "write 1500 for one", {"[1000]", "[1, 500]"}},
        {{"[1000]", "[9, -12,500.5]"}, "read as two", {"[1000]", "[9, -12, 500.5]"}},
        {TRADES(HEADER ",netting_set\n" T1 ",NA\n" T2 ","), "'NA' is read as the name",
         WITH("trades.0.netting_set=NA", "netting_sets=[{name: NA}]")},
        {WITH("trades.0.netting_set=None"), "leave it empty",
         WITH("trades.0.netting_set=None", "netting_sets=[{name: None}]")},
        {TRADES(HEADER ",Position\n" T1 ",\n" T2_UNSIGNED ",Short"), "no side"},
        {TRADES(HEADER ",L/S\n" T1 ",\n" T2_UNSIGNED ",S"), "no side"},
        {TRADES(HEADER "\n" T1 "\n#T3,ACME,put,GOLD,1,1,1\n" T2), "is skipped"},
        {PAIRS(",INDEX,ACME,XAU\nINDEX,1,-0.3,-0.1"),
         "lacks GOLD",
         {"    - [INDEX, GOLD, -0.1]\n", ""}},
    };
    for (size_t i = 0; i < COUNT(slips); i++) {
        cvr_input input = accepted(slips[i].written);
        cvr_input plain = accepted(slips[i].documented);
        if (input.warning_count != 1 || !strstr(input.warnings[0], slips[i].words))
            fail_msg("wanted %s, got %s", slips[i].words,
                     input.warning_count ? input.warnings[0] : "none");
        assert_true(input.book_digest == plain.book_digest && plain.warning_count == 0);
        assert_true(input.book.horizon == plain.book.horizon);
        assert_int_equal(input.book.request.threshold_count, plain.book.request.threshold_count);
        cvr_input_free(&input);
        cvr_input_free(&plain);
    }
}

/* The example of Higham, "Computing the nearest correlation matrix" (2002). */
static void a_repair_takes_the_nearest_matrix(void **state)
{
    (void)state;
    cvr_input input =
        accepted((variation)WITH("market.repair_correlations=true",
                                 "market.correlations=[[GOLD, INDEX, 1], [INDEX, ACME, 1]]"));
    const double nearest[] = {0.7607, 0.1573, 0.7607};
    assert_int_equal(input.book.correlation_count, COUNT(nearest));
    for (size_t i = 0; i < COUNT(nearest); i++)
        assert_true(fabs(input.book.correlations[i].value - nearest[i]) < 1e-4);
    assert_non_null(strstr(input.notes[0], "the largest change is 0.24"));
    cvr_input_free(&input);
    assert_true(digest_of((variation)WITH("market.repair_correlations=true")) ==
                digest_of((variation){0}));
}

/* X is the nearest to G only if G - X makes no acute angle with the way to any other valid matrix.
 */
static void any_matrix_can_be_repaired(void **state)
{
    (void)state;
    enum { LARGEST = 40 };
    static double given[LARGEST * LARGEST], fixed[LARGEST * LARGEST], root[LARGEST * LARGEST];
    for (size_t size = 3; size <= LARGEST; size++) {
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                given[i * size + j] = i == j ? 1 : sin((double)(i * j * size + i + j));
        cvr_arena arena = {0};
        assert_true(cvr_nearest_correlations(size, memcpy(fixed, given, sizeof given), &arena));
        cvr_arena_free(&arena);
        size_t ranks[2];
        assert_true(cvr_correlation_root(size, fixed, size / 2, root, ranks, ranks + 1));
        for (int other = 0; other < 20; other++) {
            double angle = 0;
            for (size_t at = 0; at < size * size; at++) {
                size_t row = at / size;
                double valid = cos(other * ((double)row - (double)(at % size)));
                angle += (given[at] - fixed[at]) * (valid - fixed[at]);
            }
            assert_true(angle < 1e-4);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_read_as_they_were_meant),
        cmocka_unit_test(a_row_may_be_called_by_its_ticker),
        cmocka_unit_test(what_could_change_the_answer_is_refused),
        cmocka_unit_test(a_likely_slip_is_read_as_documented_with_a_warning),
        cmocka_unit_test(a_repair_takes_the_nearest_matrix),
        cmocka_unit_test(any_matrix_can_be_repaired),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
