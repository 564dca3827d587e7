#include "io/input/schemas.h"

#include "finance/catalogue.h"

#include <string.h>

/* Amounts and negative rates are bounded so that the fourth power of any loss is finite. */
// clang-format off
#define WORD(key, flags, synonyms) {key, CVR_TEXT, flags, 0, 0, synonyms}
#define NAME(key, synonyms) WORD(key, CVR_REQUIRED | CVR_NAME, synonyms)
#define MONEY(key, highest, synonyms) {key, CVR_MONEY, 0, 0, highest, synonyms}
#define RATE(key, synonyms) {key, CVR_FRACTION, 0, -1, 1, synonyms, 0.2}
#define SPREAD(key, synonyms) {key, CVR_FRACTION, 0, -1, 1, synonyms, 0.05}
#define PERIOD(key, synonyms) {key, CVR_DURATION, 0, 1.0 / 365, CVR_LONGEST_YEARS, synonyms, 1}
/* Wide enough to read a curve in percent, and warn of it. */
#define ZERO_RATE(key, flags, synonyms) {key, CVR_FRACTION, flags, -1, 20, synonyms, 0.2}
/* This is the last field of its schema. */
#define TENOR {"tenor", CVR_TIME, CVR_TENOR | CVR_QUIET, 0, 0, "| term pillar maturity maturitydate"}
// clang-format on

static const cvr_field currency_fields[] = {
    [CURRENCY_NAME] = NAME("name", "currency ccy | code"),
    [CURRENCY_CURVE] = ZERO_RATE("curve", CVR_REQUIRED | CVR_CURVE, "zero zerorate | rate"),
    [CURRENCY_MEAN_REVERSION] = {"mean_reversion", CVR_FRACTION, 0, -0.1, 5, "reversion | kappa",
                                 1},
    [CURRENCY_RATE_VOL] = {"rate_vol", CVR_FRACTION, CVR_CURVE | CVR_ALWAYS, 0, 0.2,
                           "ratevolatility irvol", 0.1},
    [CURRENCY_FX] = {"fx", CVR_AMOUNT, 0, 1e-15, 1e18, "fxrate fxspot | spot exchangerate"},
    [CURRENCY_FX_VOL] = {"fx_vol", CVR_FRACTION, CVR_CURVE, 0, 5, "fxvolatility", 1},
    [CURRENCY_FX_DRIFT] = {"fx_drift", CVR_FRACTION, CVR_SMALL, -2, 2, "", 0.5},
    TENOR,
};

static const cvr_field index_fields[] = {
    [INDEX_NAME] = NAME("name", "index indexname"),
    [INDEX_CURRENCY] = WORD("currency", CVR_REQUIRED, "ccy"),
    [INDEX_CURVE] = ZERO_RATE("curve", CVR_REQUIRED | CVR_CURVE, "zero zerorate | rate"),
    TENOR,
};

static const cvr_field point_fields[] = {
    [POINT_TENOR] = {"tenor", CVR_TIME, CVR_REQUIRED, 0, CVR_LONGEST_TENOR,
                     "| maturitydate maturity pillardate pillar term time years date"},
    [POINT_ZERO] = ZERO_RATE("zero", 0, "zerorate | spotrate zeroyield rate yield"),
    [POINT_DISCOUNT] = {"discount", CVR_AMOUNT, CVR_ABOVE, 0, 1e18, "discountfactor df"},
    [POINT_NAME] = WORD("name", 0, "curve curvename curveid | index currency ccy"),
};

static const cvr_field holiday_fields[] = {
    [HOLIDAY_CURRENCY] = WORD("currency", CVR_REQUIRED, "ccy | calendar"),
    [HOLIDAY_DATE] = {"date", CVR_TIME, CVR_REQUIRED, 0, 0, "holidaydate | holiday day"},
};

static const cvr_field asset_fields[ASSET_FIELDS] = {
    [ASSET_NAME] =
        NAME("name", "asset assetname underlying ticker | symbol ric isin assetid id security"),
    [ASSET_SPOT] = {"spot", CVR_MONEY, CVR_REQUIRED, 1e-15, 1e18,
                    "spotprice price | last lastprice pxlast close adjclose"},
    [ASSET_VOL] = {"vol", CVR_FRACTION, CVR_REQUIRED, 0, 5,
                   "volatility | impliedvol impliedvolatility iv sigma", 3},
    [ASSET_DRIFT] = {"drift", CVR_FRACTION, CVR_SMALL | CVR_ALWAYS, -2, 2, "", 0.5},
    [ASSET_DIVIDEND] = {"dividend", CVR_FRACTION, CVR_ALWAYS, -0.25, 1,
                        "dividendyield divyield div", 0.15},
    [ASSET_CURRENCY] = WORD("currency", 0, "ccy"),
    [ASSET_MODEL] = WORD("model", 0, ""),
};

static const cvr_field pair_fields[] = {
    [PAIR_FIRST] = NAME("first", "name1 driver1 asset1 a"),
    [PAIR_SECOND] = NAME("second", "name2 driver2 asset2 b"),
    [PAIR_VALUE] = {"correlation", CVR_FRACTION, CVR_REQUIRED | CVR_ROUNDED, -1, 1,
                    "value corr rho"},
};

static const cvr_field party_fields[] = {
    [PARTY_NAME] =
        NAME("name", "counterparty counterpartyname | cpty ticker entity referenceentity issuer "
                     "company shortname counterpartyid id redcode lei"),
    [PARTY_SPREAD] = {"spread", CVR_FRACTION, CVR_REQUIRED | CVR_SMALL | CVR_CURVE, 0, 10,
                      "creditspread cdsspread | parspread cds mid", 0.5},
    [PARTY_RECOVERY] = {"recovery", CVR_FRACTION, 0, 0, 0.9999, "recoveryrate | rr rec recrate"},
    [PARTY_LGD] = {"lgd", CVR_FRACTION, 0, 0.0001, 1, "lossgivendefault"},
    [PARTY_SPREAD_VOL] = {"spread_vol", CVR_FRACTION, CVR_REQUIRED, 0, 5, "spreadvolatility"},
    [PARTY_LOADING] = {"loading", CVR_FRACTION, CVR_ALWAYS, -1, 1, "factorloading creditloading"},
    [PARTY_HAZARD_VOL] = {"hazard_vol", CVR_FRACTION, CVR_ALWAYS, 0, 2, "hazardvolatility"},
    [PARTY_BOOTSTRAP] = WORD("bootstrap", 0, ""),
    TENOR,
};

static const cvr_field set_fields[] = {
    [SET_NAME] = NAME("name", "nettingset nettingsetid | nettingsetname nettingagreement agreement "
                              "agreementid csa csaid id"),
    [SET_THRESHOLD] =
        MONEY("threshold", 1e100, "| counterpartythreshold cptythreshold thresholdreceive"),
    [SET_MARGIN_PERIOD] = {"margin_period", CVR_DURATION, 0, 0, 5, "marginperiodofrisk mpor", 0.5},
    [SET_TWO_WAY] = WORD("two_way", 0, "bilateral"),
    [SET_BANK_THRESHOLD] = MONEY("bank_threshold", 1e100, "ourthreshold ownthreshold thresholdpay"),
    [SET_MINIMUM_TRANSFER] =
        MONEY("minimum_transfer", 1e100, "mta minimumtransferamount mintransfer"),
    [SET_INDEPENDENT_AMOUNT] = MONEY("independent_amount", 1e100, "ia independentamountheld"),
    [SET_INITIAL_MARGIN] = {"initial_margin", CVR_FRACTION, 0, 0, 0.9999, "im imconfidence"},
    [SET_CURRENCY] = WORD("currency", 0, "ccy"),
};

static const cvr_field trade_fields[] = {
    [TRADE_ID] = NAME("id", "tradeid | dealid tradeno tradenumber traderef dealno dealnumber "
                            "hedgeid trade deal uti ref"),
    [TRADE_COUNTERPARTY] = NAME(
        "counterparty", "counterpartyname cpty | counterpartyid cptyname cptyid client customer"),
    [TRADE_NETTING_SET] =
        WORD("netting_set", CVR_NAME,
             "nettingsetid nettingsetname | nettingagreement nettingagreementid nettinggroup "
             "nettingid netting netset masteragreement masteragreementid agreementid"),
    [TRADE_TYPE] =
        WORD("type", CVR_REQUIRED, "tradetype | producttype instrumenttype product instrument"),
    [TRADE_ASSET] = WORD("asset", CVR_MAPPED | CVR_NAME,
                         "underlying | underlier underlyingsymbol underlyingticker ticker symbol "
                         "currencypair ccypair"),
    [TRADE_STRIKE] = {"strike", CVR_MONEY, 0, -1e18, 1e18,
                      "strikeprice | exerciseprice strikerate"},
    [TRADE_MATURITY] =
        {"maturity", CVR_TIME, CVR_REQUIRED | CVR_MAY_PASS, 0, CVR_LONGEST_YEARS,
         "maturitydate expiry expirydate | enddate terminationdate end expiration expirationdate"},
    [TRADE_QUANTITY] = {"quantity", CVR_AMOUNT, 0, -1e18, 1e18, "qty | position contracts units"},
    [TRADE_MULTIPLIER] = {"multiplier", CVR_AMOUNT, CVR_ABOVE, 0, 1e9,
                          "contractmultiplier contractsize | mult pointvalue"},
    [TRADE_SIDE] = WORD("side", CVR_DESCRIBES, "longshort buysell direction"),
    [TRADE_OPTION_TYPE] = WORD("option_type", CVR_QUIET, ""),
    [TRADE_FIXINGS] = {"fixings", CVR_WHOLE, 0, 1, CVR_MAX_FIXINGS, ""},
    [TRADE_BARRIER] = MONEY("barrier", 1e18, "barrierlevel"),
    [TRADE_BARRIER_TYPE] = WORD("barrier_type", 0, ""),
    [TRADE_CURRENCY] = WORD("currency", CVR_DESCRIBES,
                            "ccy | notionalcurrency notionalccy tradecurrency tradeccy"),
    [TRADE_NOTIONAL] = {"notional", CVR_MONEY, CVR_MAPPED | CVR_DESCRIBES, -1e18, 1e18,
                        "notionalamount | nominal principal"},
    [TRADE_START] = {"start", CVR_TIME, CVR_DESCRIBES | CVR_QUIET, -CVR_LONGEST_YEARS,
                     CVR_LONGEST_YEARS, "| startdate effectivedate effective"},
    [TRADE_FIXED_RATE] = RATE("fixed_rate", "| fixedlegrate swaprate couponrate coupon rate"),
    [TRADE_FIXED_PERIOD] =
        PERIOD("fixed_period", "fixedfrequency fixedfreq fixedlegfrequency fixedtenor"),
    [TRADE_FIXED_DAY_COUNT] =
        WORD("fixed_day_count", CVR_DESCRIBES, "fixedlegdaycount fixeddcf fixedbasis"),
    [TRADE_FLOAT_SPREAD] = SPREAD("float_spread", "floatingspread | spread"),
    [TRADE_FLOAT_PERIOD] = PERIOD(
        "float_period",
        "floatingperiod floatfrequency floatingfrequency floatfreq floatlegfrequency floattenor"),
    [TRADE_FLOAT_DAY_COUNT] = WORD("float_day_count", CVR_DESCRIBES,
                                   "floatingdaycount floatlegdaycount floatdcf floatbasis"),
    [TRADE_INDEX] =
        WORD("index", CVR_DESCRIBES | CVR_QUIET, "floatindex floatingindex floatingrateindex"),
    [TRADE_LAST_FIXING] = RATE("last_fixing", "currentfixing"),
    [TRADE_ROLL] = WORD("roll", CVR_DESCRIBES, "businessdayconvention bdc"),
    [TRADE_SETTLEMENT] =
        WORD("settlement", CVR_DESCRIBES | CVR_QUIET, "settlementtype | settlementmethod delivery"),
    [TRADE_RECEIVE_CURRENCY] =
        WORD("receive_currency", 0, "receiveccy recccy | buycurrency buyccy boughtcurrency"),
    [TRADE_RECEIVE_NOTIONAL] =
        MONEY("receive_notional", 1e18, "receiveamount recnotional | buyamount boughtamount"),
    [TRADE_RECEIVE_RATE] = RATE("receive_rate", "recrate receivefixedrate"),
    [TRADE_RECEIVE_SPREAD] = SPREAD("receive_spread", "recspread"),
    [TRADE_RECEIVE_INDEX] = WORD("receive_index", 0, "recindex"),
    [TRADE_RECEIVE_LAST_FIXING] = RATE("receive_last_fixing", ""),
    [TRADE_PAY_CURRENCY] = WORD("pay_currency", 0, "payccy | sellcurrency sellccy soldcurrency"),
    [TRADE_PAY_NOTIONAL] = MONEY("pay_notional", 1e18, "payamount | sellamount soldamount"),
    [TRADE_PAY_RATE] = {"pay_rate", CVR_FRACTION, CVR_QUIET, -1, 1, "payfixedrate", 0.2},
    [TRADE_PAY_SPREAD] = SPREAD("pay_spread", ""),
    [TRADE_PAY_INDEX] = WORD("pay_index", 0, ""),
    [TRADE_PAY_LAST_FIXING] = RATE("pay_last_fixing", ""),
    [TRADE_REFERENCE] =
        WORD("reference", CVR_DESCRIBES | CVR_NAME, "referenceentity refentity | entity issuer"),
    [TRADE_COUPON] = RATE("coupon", "couponrate runningcoupon"),
};

static bool has_key(const cvr_schema *schema, const char *key)
{
    for (size_t i = 0; i < schema->count; i++)
        if (strcmp(schema->fields[i].key, key) == 0)
            return true;
    return false;
}

/* Each model in the catalogue may bring keys. Their ranges are the model's, and are set on reading.
 */
static const cvr_schema *asset_schema(cvr_arena *arena)
{
    cvr_schema *schema = CVR_NEW(arena, cvr_schema, 1);
    cvr_field *fields = CVR_NEW(arena, cvr_field, CVR_MAX_FIELDS);
    if (!schema || !fields)
        return NULL;
    memcpy(fields, asset_fields, sizeof asset_fields);
    *schema = (cvr_schema){
        .what = "an asset", .fields = fields, .count = ASSET_FIELDS, .table = "assets"};
    for (size_t i = 0; cvr_model_kind(i); i++)
        for (size_t p = 0; p < CVR_MAX_PARAMETERS && schema->count < CVR_MAX_FIELDS; p++) {
            const char *key = cvr_model_kind(i)->parameters[p].key;
            if (key && !has_key(schema, key))
                fields[schema->count++] = (cvr_field){.key = key, .kind = CVR_FRACTION};
        }
    return schema;
}

/* A hedge has a trade's keys and a CDS's, but needs no id and no counterparty. */
static const cvr_schema *hedge_schema(cvr_arena *arena)
{
    cvr_schema *schema = CVR_NEW(arena, cvr_schema, 1);
    cvr_field *fields = CVR_NEW(arena, cvr_field, CVR_COUNT(trade_fields));
    if (!schema || !fields)
        return NULL;
    memcpy(fields, trade_fields, sizeof trade_fields);
    fields[TRADE_ID].flags = CVR_NAME;
    fields[TRADE_COUNTERPARTY].flags = fields[TRADE_NETTING_SET].flags = CVR_DESCRIBES;
    *schema = (cvr_schema){
        .what = "a hedge", .fields = fields, .count = CVR_COUNT(trade_fields), .table = "hedges"};
    return schema;
}

const cvr_schema *cvr_curve_schema(void)
{
    static const cvr_schema schema = {"a point of a curve", point_fields, CVR_COUNT(point_fields),
                                      .table = "curve"};
    return &schema;
}

const cvr_schema *cvr_table_schema(cvr_reader *reader, const char *key)
{
    static const cvr_schema schemas[] = {
        {"a currency", currency_fields, CVR_COUNT(currency_fields), .table = "currencies"},
        {"an index", index_fields, CVR_COUNT(index_fields), .table = "indices"},
        {"a holiday", holiday_fields, CVR_COUNT(holiday_fields), .table = "holidays"},
        {"a correlation", pair_fields, CVR_COUNT(pair_fields), true, .table = "correlations"},
        {"a counterparty", party_fields, CVR_COUNT(party_fields), .table = "counterparties"},
        {"a netting set", set_fields, CVR_COUNT(set_fields), .table = "netting_sets"},
        {"a trade", trade_fields, TRADE_REFERENCE, .table = "trades"},
    };
    for (size_t i = 0; i < CVR_COUNT(schemas); i++)
        if (cvr_folds_alike(key, schemas[i].table))
            return &schemas[i];
    if (cvr_is_one_of(key, "hedges"))
        return hedge_schema(&reader->scratch);
    return cvr_is_one_of(key, "assets") ? asset_schema(&reader->scratch) : NULL;
}
